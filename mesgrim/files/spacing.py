"""Check that stamps follow each other in even steps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from mesgrim.errors import InputError
from mesgrim.files.clock import DAY, as_index
from mesgrim.files.offsets import CLOCK_FIX
from mesgrim.files.suggestions import quote
from mesgrim.files.table import Table


@dataclass(frozen=True)
class Spacing:
    """Checks the steps between sorted stamps; `rows` gives the table's row for each."""

    table: Table
    name: str
    cells: pa.Array
    seconds: np.ndarray
    clock: np.ndarray
    rows: np.ndarray
    zoned: bool

    def check(self, allow_gaps: bool, uneven: bool = False) -> pd.Timedelta | None:
        """Return the commonest step, or refuse repeats, uneven steps and gaps together. If `uneven`, only repeats."""
        steps = np.diff(self.seconds)
        lengths, counts = np.unique(steps[steps > 0], return_counts=True)
        step = int(lengths[counts.argmax()]) if len(lengths) and not uneven else None
        errors = []
        if len(at := np.flatnonzero(steps == 0)):
            problem = f"repeats the stamp of {self.table.place(self.rows[at[0]])}."
            errors.append(self._refusal(at, problem, "Keep one row for each step."))
        if step is not None:
            if step > 1000 * DAY:
                raise self._refusal(np.array([0]), "comes years after the stamp before it.", "Check the dates.")
            if len(at := np.flatnonzero(steps % step)):
                problem = f"comes {_span(steps[at[0]])} after the stamp before it, but most steps are {_span(step)}."
                errors.append(self._refusal(at, problem, "Use steps of one length, or give the case time.lengths."))
            gaps = (steps > step) & (steps % step == 0) & ~self._skips_leap_day(steps, step)
            if not allow_gaps and len(at := np.flatnonzero(gaps)):
                first = f"{as_index(self.seconds[at[:1]] + step)[0]:%Y-%m-%d %H:%M}{' UTC' * self.zoned}"
                problem = (
                    f"follows a gap: {steps[at[0]] // step - 1:,} step(s) of {_span(step)} are missing from {first}."
                )
                errors.append(self._refusal(at, problem, "Add the missing rows, or ask for gaps to be filled."))
        if errors:
            raise InputError(fault for error in errors for fault in error.faults)
        return None if step is None else pd.Timedelta(seconds=step)

    def _skips_leap_day(self, steps: np.ndarray, step: int) -> np.ndarray:
        skips = np.zeros(len(steps), dtype=bool)
        at = np.flatnonzero(steps == step + DAY)
        for seconds in (self.seconds, self.clock):
            first, last = as_index(seconds[at] + step), as_index(seconds[at + 1] - step)
            skips[at] |= (first.month == 2) & (first.day == 29) & (last.month == 2) & (last.day == 29)
        return skips

    def _refusal(self, at: np.ndarray, problem: str, fix: str) -> InputError:
        rows, stamp = self.rows[at + 1], as_index(self.clock[at[:1] + 1])[0]
        if not self.zoned and stamp.month in (3, 4, 9, 10, 11) and stamp.hour <= 4:
            fix = f"{fix} This may be a clock change. {CLOCK_FIX}"
        return self.table.refusal(rows, self.name, f"{quote(self.cells[rows[0]].as_py())} {problem}", fix)


def _span(seconds: int) -> str:
    return f"{seconds / 3600:g} h" if seconds >= 3600 else f"{seconds / 60:g} min"
