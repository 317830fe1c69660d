"""The one time axis that all series of a case share: leap days, gaps, and moves to another year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Stamps
from mesgrim.files.zones import find_zone
from mesgrim.schema.case_file import Time
from mesgrim.schema.limits import MAX_STEPS

HOUR = pd.Timedelta(hours=1)
MISSING = -1
_YEAR_OF_LISTS = 2001


@dataclass(frozen=True)
class Axis:
    """The stamps of one series under the case's rules, and the row of its table for each, or `MISSING`."""

    label: str
    index: pd.DatetimeIndex
    rows: np.ndarray
    step: pd.Timedelta | None
    zoned: bool

    def __str__(self) -> str:
        step = f" of {self.step / HOUR:g} h" if self.step is not None else ""
        return f"{self.index[0]:%Y-%m-%d %H:%M} to {self.index[-1]:%Y-%m-%d %H:%M} ({len(self.index)} steps{step})"


class Timeline:
    """Takes its axis from the first series, and refuses any other that differs."""

    def __init__(self, rules: Time, notes: list[str]) -> None:
        self.rules, self.notes = rules, notes
        self.axis: Axis | None = None
        self.listed: tuple[str, int] | None = None
        self._offset = _leap_day_offset(rules.zone)

    def adopt(self, label: str, stamps: Stamps) -> Axis:
        """Apply the rules to the stamps of a series, and check them against the other series."""
        index, rows = self._without_gaps(label, stamps)
        index, rows = self._with_leap_rule(label, index, rows, stamps.step)
        axis = Axis(label, self._moved(label, index), rows, stamps.step, stamps.zoned)
        if self.axis is None:
            self._check_length(label, len(index))
            self.axis = axis
        elif not axis.index.equals(self.axis.index):
            problem = f"The series covers {axis}, but {self.axis.label} covers {self.axis}."
            raise InputError(Fault(label, "", problem, self._how_to_align(axis, self.axis)))
        elif axis.zoned != self.axis.zoned:
            bare, other = (self.axis, axis) if axis.zoned else (axis, self.axis)
            self.notes.append(
                f"{bare.label}: the stamps have no offset, unlike those of {other.label}, and were taken as UTC. "
                "Set time.zone if they are local time."
            )
        return axis

    def adopt_list(self, label: str, length: int) -> None:
        """Check a series without stamps against the other series."""
        self._check_length("", length)
        self.listed = self.listed or (label, length)

    def stamps_and_length(self, *, represents: float, step_length: float | None) -> tuple[pd.DatetimeIndex, float]:
        """Return the start of each step and their length in hours. With no series there is one step."""
        if self.axis is not None:
            if self.axis.step is None:
                return self.axis.index, step_length or represents
            if step_length is not None and not np.isclose(step_length, self.axis.step / HOUR):
                problem = f"The series covers {self.axis}, but time.step_length is {step_length:g} h."
                raise InputError(Fault(self.axis.label, "", problem, "Remove time.step_length; --step averages rows."))
            return self.axis.index, self.axis.step / HOUR
        count = self.listed[1] if self.listed else 1
        hours = step_length or (1.0 if self.listed else represents)
        return self._from_new_year(np.arange(count) * hours, "time.step_length"), hours

    def stamps_for(self, lengths: np.ndarray) -> pd.DatetimeIndex:
        """Return the start of each step, given the hours of each or of all. Without stamps, they follow each other."""
        if self.axis is not None:
            return self.axis.index
        hours = np.broadcast_to(lengths, self.listed[1] if self.listed else 1)
        return self._from_new_year(hours.cumsum() - hours, "time.lengths")

    def _from_new_year(self, hours: np.ndarray, key: str) -> pd.DatetimeIndex:
        if hours[-1] > 60 * 8760:
            raise InputError(Fault("", key, "The series spans over 60 years.", "Use shorter steps."))
        seconds = np.round(hours * 3600)
        return pd.Timestamp(self.rules.year or _YEAR_OF_LISTS, 1, 1) + pd.to_timedelta(seconds, unit="s")

    def fill(self, values: np.ndarray) -> np.ndarray:
        """Fill the NaN in one series by the case's rule; at either end, with the nearest value."""
        known = np.flatnonzero(~np.isnan(values))
        if self.rules.fill_gaps == "zero":
            return np.where(np.isnan(values), 0.0, values)
        if self.rules.fill_gaps == "previous":
            return values[known[np.maximum(np.searchsorted(known, np.arange(len(values)), "right") - 1, 0)]]
        when = np.arange(len(values))
        if self.rules.lengths is not None and self.axis is not None:
            when = np.asarray((self.axis.index - self.axis.index[0]) / HOUR)
        return np.interp(when, when[known], values[known])

    def _check_length(self, file: str, length: int) -> None:
        other = (self.axis.label, len(self.axis.index)) if self.axis else self.listed
        if not 0 < length <= MAX_STEPS:
            problem = f"The series has {length:,} steps; it may have 1 to {MAX_STEPS:,}."
            raise InputError(Fault(file, "", problem, "Give a series within that length."))
        if other and other[1] != length:
            problem = f"The series has {length} steps, but {other[0]} has {other[1]}."
            raise InputError(Fault(file, "", problem, "Give every series the same steps."))

    def _on_leap_day(self, index: pd.DatetimeIndex) -> np.ndarray:
        local = index + self._offset
        return np.asarray((local.month == 2) & (local.day == 29))

    def _without_gaps(self, label: str, stamps: Stamps) -> tuple[pd.DatetimeIndex, np.ndarray]:
        index, step = stamps.index, stamps.step
        count = len(index) if step is None else (index[-1] - index[0]) // step + 1
        if not 0 < count <= MAX_STEPS:
            self._check_length(label, count)
        if count == len(index) or not self.rules.fill_gaps:
            return index, np.asarray(stamps.order)
        full = pd.date_range(index[0], periods=count, freq=step, unit="ns")
        rows = np.full(count, MISSING)
        if (at := full.get_indexer(index)).min() < 0:
            problem = f"The stamp {index[at.argmin()]} is not a whole number of steps after the first."
            raise InputError(Fault(label, "", problem, "Give the series evenly spaced stamps."))
        rows[at] = stamps.order
        keep = ~self._on_leap_day(full) | self._on_leap_day(index).any()
        return full[keep], rows[keep]

    def _with_leap_rule(
        self, label: str, index: pd.DatetimeIndex, rows: np.ndarray, step: pd.Timedelta | None
    ) -> tuple[pd.DatetimeIndex, np.ndarray]:
        leap = self._on_leap_day(index)
        if self.rules.leap_day == "drop" and leap.any():
            if leap.all():
                raise InputError(Fault(label, "", "The series lies wholly on 29 February.", "Use time.leap_day: keep."))
            self.notes.append(f"{label}: 29 February ({leap.sum()} steps) was dropped, as time.leap_day asks.")
            return index[~leap], rows[~leap]
        if self.rules.leap_day != "drop" and step is not None and (np.diff(index) > step).any():
            if self.rules.leap_day == "keep":
                problem = "The series has no 29 February, which time.leap_day says to keep."
                raise InputError(Fault(label, "", problem, "Add the day, or set time.leap_day: drop."))
            self.notes.append(f"{label}: 29 February is absent; 1 March follows 28 February.")
        return index, rows

    def _moved(self, label: str, index: pd.DatetimeIndex) -> pd.DatetimeIndex:
        year = self.rules.year
        if year is None or year == (was := _year_of(index)):
            return index
        if index[-1].year + year - was > 2260:
            raise InputError(
                Fault(label, "", f"Moved to {year}, the series ends after 2260.", "Choose an earlier year.")
            )
        moved = index + self._offset + pd.DateOffset(years=year - was) - self._offset
        if self.rules.leap_day != "drop" and not np.array_equal(np.diff(moved), np.diff(index)):
            problem = f"The series cannot move from {was} to {year}, as only one of them has a 29 February."
            raise InputError(Fault(label, "", problem, "Set time.leap_day: drop."))
        self.notes.append(f"{label}: moved from {was} to {year}, as time.year asks; weekdays are not kept.")
        return moved

    def _how_to_align(self, one: Axis, other: Axis) -> str:
        fixes = []
        if one.step and other.step and min(one.step, other.step) < HOUR == max(one.step, other.step):
            return "Give every series the same steps. `mesgrim prepare demand` and `prices` make hourly means."
        if _year_of(one.index) != _year_of(other.index):
            fixes.append(f"time.year: {_year_of(other.index)} to move all series to one year")
        if self._on_leap_day(one.index).any() != self._on_leap_day(other.index).any():
            fixes.append("time.leap_day: drop to leave out 29 February")
        if one.zoned != other.zoned:
            fixes.append("time.zone if the stamps without an offset are local time")
        return "Give every series the same stamps" + (f", or set {' and '.join(fixes)}." if fixes else ".")


def _leap_day_offset(zone: str | None) -> pd.Timedelta:
    """Return how far a zone is ahead of UTC on 29 February, which is a local day."""
    return pd.Timedelta(pd.Timestamp("2020-02-29", tz=find_zone(zone or "UTC")).utcoffset())


def _year_of(index: pd.DatetimeIndex) -> int:
    """Return the year in which a series starts. East of Greenwich, a local year starts on 31 December UTC."""
    return int(min(index[0] + 14 * HOUR, index[-1]).year)
