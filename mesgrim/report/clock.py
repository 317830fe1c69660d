"""The axis along which the steps of a result are drawn."""

from typing import Any

import numpy as np
import pandas as pd

from mesgrim.results.arrays import Arrays

_MOST_MARKS = 12


class Clock:
    """Stamps if the steps follow on each other, otherwise the hours modelled, end to end.

    `edges` has the start of each step and the end of the last. `breaks` has the steps at which a range begins.
    """

    def __init__(self, arrays: Arrays) -> None:
        self.starts, self.hours = arrays.time.values, arrays.step_hours.values
        self.ends = self.starts + (self.hours * 3.6e12).round().astype("timedelta64[ns]")
        first, rows = arrays.step_first_row.values, arrays.step_rows.values
        self.breaks = np.append(0, np.flatnonzero(first[1:] != first[:-1] + rows[:-1]) + 1)
        self.elapsed = np.append(0, self.hours.cumsum())
        self.edges = np.append(self.starts, self.ends[-1])
        self.axis: dict[str, Any] = {"x_label": "Time, UTC"}
        if self.breaks.size > 1:
            self.edges = self.elapsed
            marked = self.breaks[:: -(-self.breaks.size // _MOST_MARKS)]
            marks = [(self.edges[step], _day(self.starts[step])) for step in marked]
            self.axis = {"x_label": f"The {self.edges[-1]:,g} h modelled, end to end", "marks": marks}

    def dates(self, steps: slice) -> str:
        """Write the days that some steps cover."""
        first, last = _day(self.starts[steps.start]), _day(self.ends[steps.stop - 1] - np.timedelta64(1, "s"))
        return first if first == last else f"{first} to {last}"

    def days(self) -> list[tuple[float, str]]:
        """Label where each day begins, if the axis does not tell."""
        days = self.starts.astype("datetime64[D]")
        firsts = np.flatnonzero(np.append(True, days[1:] != days[:-1])) if "marks" in self.axis else ()
        return [(float(self.edges[step]), _day(self.starts[step])) for step in firsts]

    def blocks(self, hours: float) -> np.ndarray:
        """Give the first step of each block of so many hours."""
        return np.unique((self.elapsed[:-1] + 1e-6) // hours, return_index=True)[1]

    def means(self, values: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """Average the last axis, of steps, over the blocks that begin at `starts`."""
        return np.add.reduceat(values * self.hours, starts, axis=-1) / np.add.reduceat(self.hours, starts)


def held(values: np.ndarray) -> np.ndarray:
    """Repeat the last value along the last axis, to hold it until the end of its step."""
    return np.concatenate([values, values[..., -1:]], axis=-1)


def _day(stamp: np.datetime64) -> str:
    return f"{pd.Timestamp(stamp):%d %b}".lstrip("0")
