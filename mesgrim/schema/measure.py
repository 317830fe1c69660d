"""The unit and range of a numeric field, and the check of numbers against them."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.files import convert, has_dimension
from mesgrim.files.suggestions import quote

NOISE = 1e-6
_OVERFLOW = 10**300  # A whole number in YAML may be too large for a float.
_NESTED = ("period", "draw", "time")
LARGEST = 1e15  # Beyond this, solvers take a number for infinity.


@dataclass(frozen=True)
class Measure:
    """What a numeric field takes.

    Attributes
    ----------
    unit, also
        The unit that values are converted to, and another that means the same here, such as t and t/yr.
    low, high, above, below
        The range; `above` and `below` leave out its ends.
    varies
        ``never``, by ``edge``, or by ``node`` and then also by ``period``, ``draw`` and ``time``, up to the one named.
    needs_unit
        Whether a bare number other than 0 is refused.
    zero_if_left_out
        Whether a node that is not named gets 0 instead of being refused.
    if_too_high
        A further fix for a value above the range.
    """

    unit: str = ""
    low: float = -LARGEST
    high: float = LARGEST
    above: bool = False
    below: bool = False
    varies: str = "node"
    also: str | None = None
    needs_unit: bool = False
    zero_if_left_out: bool = False
    if_too_high: str = ""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {**handler(schema), "unit": self.unit, "range": self.range, "varies": self.varies}

    @property
    def range(self) -> str:
        """The range in words."""
        low = f"{'above' if self.above else 'at least'} {self.low:g}" if self.low > -LARGEST else ""
        high = f"{'below' if self.below else 'at most'} {self.high:g}" if self.high < LARGEST else ""
        return " and ".join(filter(None, (low, high))) or "any finite number"

    def varies_by(self, dim: str) -> bool:
        """Tell whether values may differ by ``period``, ``draw`` or ``time``."""
        return self.varies in _NESTED[_NESTED.index(dim) :]

    def unbounded(self) -> "Measure":
        """Return the range of a number that is yet to be scaled: only its sign is bounded."""
        return replace(self, low=0 if self.low >= 0 else -LARGEST, high=LARGEST, above=False, below=False)

    def number(self, value: object) -> float:
        """Convert a number, or text with a unit. The fault that may be raised has no place."""
        if isinstance(value, bool) or not isinstance(value, Real | str):
            raise InputError(Fault("", "", f"{quote(value)} is not a number.", self.example()))
        if isinstance(value, str) and value.strip().lower() in ("inf", ".inf"):
            return math.inf
        if isinstance(value, Real):
            number = float(min(max(value, -_OVERFLOW), _OVERFLOW)) if isinstance(value, int) else float(value)
            if number and self.needs_unit:
                fix = f"Write '{number:g} {self.unit}' or '{number:g} M{self.unit}'."
                if (per_kw := self.unit.replace("/MW", "/kW")) != self.unit:
                    fix = f"Write '{number:g} {per_kw}' or '{number:g} {self.unit}': they differ by a factor of 1000."
                raise InputError(Fault("", "", f"The cost {number:g} has no unit.", fix))
            return number
        if self.also is not None and has_dimension(value, self.also):
            return convert(value, self.also)
        return convert(value, self.unit, require_unit=self.needs_unit and str(value).strip() not in ("0", "0.0"))

    def example(self) -> str:
        """Say what to write instead."""
        return f"Write a number in {self.unit}, such as '5 {self.unit}'." if self.unit else "Write a number."

    def outside(self, values: np.ndarray) -> np.ndarray:
        """Mark NaN, and values that are out of range by more than rounding noise."""
        high_enough = values > self.low if self.above else values >= self.low - NOISE
        low_enough = values < self.high if self.below else values <= self.high + NOISE
        return ~(high_enough & low_enough) | (np.isfinite(values) & (np.abs(values) > LARGEST))

    def refusal(self, value: float) -> tuple[str, str]:
        """Return the problem with a value that is out of range, and the fix."""
        if not abs(value) <= LARGEST:
            what = "The value is missing or not a number." if math.isnan(value) else f"{value:g} is too large."
            return what, self.example()
        problem = f"{f'{value:.10g} {self.unit}'.strip()} is out of range: it must be {self.range}."
        other = f" {self.if_too_high}".rstrip() if value > self.high else ""
        if value >= 1 and self.high < 100 and not self.outside(np.array(value / 100)):
            return problem, f"If it is a percentage, write {value / 100:g}.{other}"
        return problem, f"Write a value that is {self.range}.{other}"
