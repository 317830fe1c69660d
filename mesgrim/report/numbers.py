"""Numbers and units as people read them."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

MISSING = "–"
LEAST_RATE = 5e-4  # of prices, hours and starts, which do not depend on the size of a case
_KEY = re.compile(r"(?:^|(?<=,))[^,=]+=")
_SHORTEST_KEY = 5
_PREFIXES = {-1: "k", 0: "M", 1: "G", 2: "T", 3: "P"}
_MULTIPLES = {0: "", 2: "million ", 3: "billion "}


def number(value: Any, digits: int = 3) -> str:
    """Write `value` with at least `digits` significant digits, and all of its whole part."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.1e}"
    rounded = float(f"{value:.{digits}g}")
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def unit_for(values: ArrayLike, unit: str) -> tuple[float, str]:
    """Choose a multiple of `unit` (MW..., EUR... or t...) for `values`: give what to divide them by, and its name."""
    array = np.abs(np.asarray(values, float))
    largest = array[np.isfinite(array)].max(initial=0)
    power = math.floor(math.log10(largest) / 3) if largest else 0
    if unit.startswith("MW"):
        power = min(max(power, min(_PREFIXES)), max(_PREFIXES))
        return 1000.0**power, _PREFIXES[power] + unit[1:]
    power = max(each for each in _MULTIPLES if each <= max(power, 0))
    return 1000.0**power, _MULTIPLES[power] + unit


def split_amount(value: float | None, unit: str, digits: int = 3) -> tuple[str, str]:
    """Write `value` in the multiple of `unit` that suits it: give the figure and the unit."""
    divisor, name = unit_for(value or 0, unit)
    return number(None if value is None else value / divisor, digits), name


def amount(value: float | None, unit: str, digits: int = 3) -> str:
    """Write `value` with the multiple of `unit` that suits it."""
    return " ".join(split_amount(value, unit, digits))


def counted(count: int, one: str, many: str = "") -> str:
    """Write a count with its noun. `many` is for a plural that is not made with an s."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(parts: Iterable[str], most: int = 12) -> str:
    """Join words with commas and a last "and"; beyond `most` they are counted."""
    words = list(parts)
    words = words if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def round_down(value: float) -> float:
    """Give the largest of 1, 2 or 5 times a power of ten that `value` reaches."""
    power = 10.0 ** np.floor(np.log10(value))
    return power * next((digit for digit in (5, 2) if digit * power <= value), 1)


def shortened(name: str, most: int = 24) -> str:
    """Cut the middle out of a name that is too long for an axis.

    The runs of a grid are named ``key=value,key=value`` and differ only in the values, so their keys give way first.
    """
    if len(name) > most and (keys := _KEY.findall(name)):
        room = (most - len(_KEY.sub("", name))) // len(keys)
        name = _KEY.sub(lambda key: _end_of(key[0], room), name)
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-(most // 2) + 1 :]}"


def _end_of(key: str, room: int) -> str:
    if len(key) <= room:
        return key
    return f"…{key[1 - room :]}" if room >= _SHORTEST_KEY else ""
