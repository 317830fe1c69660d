"""Turn a table's time stamps into a sorted, evenly spaced index in UTC."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import InputError
from mesgrim.files.clock import DAY, read_clock
from mesgrim.files.dates import parse_stamp
from mesgrim.files.suggestions import quote
from mesgrim.files.table import Table
from mesgrim.files.zones import find_zone

_UTC_HEADERS = ("time utc", "time (utc)", "utc timestamp", "timestamp utc", "datetime utc", "datetime (utc)", "utc")
_OTHER_HEADERS = ("timestamp", "datetime", "date time", "date/time", "timestep", "timesteps", "snapshot", "date")
_CLOCK_FIX = "If the stamps are local time, declare their zone (such as Europe/Amsterdam) or give each its offset."


@dataclass(frozen=True)
class Stamps:
    """The time stamps of a table.

    Attributes
    ----------
    index
        The stamps in rising order, in UTC, without a zone attached.
    order
        The row of each, so that ``values[order]`` lines up with `index`.
    step
        The spacing, or None for a single row.
    zoned
        Whether offsets or a zone fixed the stamps. If not, they were taken as they stand.
    columns
        The headers that held the stamps.
    """

    index: pd.DatetimeIndex
    order: np.ndarray
    step: pd.Timedelta | None
    zoned: bool
    columns: tuple[str, ...]


def stamp_columns(table: Table, column: str = "time") -> tuple[str, ...]:
    """Return the header of the stamps, or those of a date and a time of day; nothing if the table has no stamps."""
    named, date = table.find(column), table.find("date")

    def is_stamp(*headers: str) -> bool:
        return len(table) > 0 and bool(parse_stamp(_joined(table, headers)[0].as_py()))

    if named is not None:
        return (date, named) if date not in (None, named) and date and is_stamp(date, named) else (named,)
    others = [found for name in (*_UTC_HEADERS, *_OTHER_HEADERS, "") if (found := table.find(name)) is not None]
    return next(((header,) for header in others if is_stamp(header)), ())


def read_stamps(table: Table, column: str = "time", *, zone: str | None = None, allow_gaps: bool = False) -> Stamps:
    """Read the stamps of a table. Repeated and unevenly spaced ones are refused.

    Parameters
    ----------
    column
        The header to look for first; see `stamp_columns`.
    zone
        The zone of stamps that have no offset: a name such as ``Europe/Amsterdam``, or an offset such as ``+01:00``.
    allow_gaps
        Whether whole steps may be missing. All of 29 February may always be.
    """
    headers = stamp_columns(table, column) or table.require(column)
    name = headers[-1]
    if not len(table):
        raise InputError(table.fault(None, None, "The table has a header but no rows.", "Add a row for each step."))
    if table.find(column) is None:
        table.note(f"the stamps were taken from {f'column {name!r}' if name else 'the unnamed first column'}.")
    cells = _joined(table, headers)
    clock, offsets = read_clock(table, name, cells)
    if name in table.match(_UTC_HEADERS).values():
        zone = "UTC"
    zoned = zone is not None or not np.isnan(offsets).any()
    seconds = clock - _complete_offsets(table, name, clock, offsets, zone)
    order = np.argsort(seconds, kind="stable")
    if (np.diff(order) < 0).any():
        table.note("the rows were sorted by time.")
    step = _Spacing(table, name, cells, seconds[order], clock[order], order, zoned).check(allow_gaps)
    return Stamps(_index(seconds[order]).rename("time"), order, step, zoned, headers)


def _joined(table: Table, headers: tuple[str, ...]) -> pa.Array:
    cells = table.column(headers[0]).cells
    if len(headers) == 1:
        return cells
    dates = pc.replace_substring_regex(cells, r" 00:00:00(\.0*)?$", "")  # a spreadsheet's date is a midnight
    return pc.binary_join_element_wise(dates, table.column(headers[1]).cells, " ")


def _index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]")).as_unit("ns")


def _complete_offsets(table: Table, name: str, clock: np.ndarray, offsets: np.ndarray, zone: str | None) -> np.ndarray:
    """Return each row's seconds ahead of UTC: as stated, or else those of the zone."""
    bare = np.isnan(offsets)
    if np.nan_to_num(offsets).any():
        table.note("stamps with offsets were converted to UTC.")
    if zone is None:
        if bare.any() and not bare.all():
            problem = "This stamp has no offset from UTC, while others have."
            raise table.refusal(np.flatnonzero(bare), name, problem, _CLOCK_FIX)
        return np.nan_to_num(offsets).astype(np.int64)
    local, tzinfo = _index(clock), find_zone(zone, file=table.file)
    both = [
        np.array(
            (local - local.tz_localize(tzinfo, ambiguous=flags, nonexistent="NaT").tz_convert(None)).total_seconds()
        )
        for flags in (np.ones(len(clock), dtype=bool), np.zeros(len(clock), dtype=bool))
    ]
    before, after = np.maximum(*both), np.minimum(*both)
    if len(skipped := np.flatnonzero(bare & np.isnan(before))):
        problem = f"{local[skipped[0]]} does not exist in {zone}: the clocks went forward."
        raise table.refusal(
            skipped, name, problem, "If the stamps ignore summer time, declare an offset such as +01:00."
        )
    second_time = _second_passes(table, name, clock, bare & (before != after))
    return np.where(bare, np.where(second_time, after, before), offsets).astype(np.int64)


def _second_passes(table: Table, name: str, clock: np.ndarray, doubled: np.ndarray) -> np.ndarray:
    """Mark the rows that come after the clocks went back. Only the order of the rows can tell."""
    steps = np.diff(clock[~doubled])
    rising, falling = (steps >= 0).all(), (steps <= 0).all()
    rows = np.flatnonzero(doubled)
    second_time = np.zeros(len(clock), dtype=bool)
    first_rows: dict[int, int] = {}
    for row in rows[::-1] if falling and not rising else rows:
        first = first_rows.setdefault(clock[row], row)
        second_time[row] = first != row
        if not (rising or falling) and table.row(first) != table.row(row):
            problem = f"The clocks went back, and the rows are unsorted: this or {table.place(first)} may be first."
            raise table.refusal([row], name, problem, "Sort the rows by time, or give each stamp its offset.")
    return second_time


@dataclass(frozen=True)
class _Spacing:
    """Checks the steps between sorted stamps; `rows` gives the table's row for each."""

    table: Table
    name: str
    cells: pa.Array
    seconds: np.ndarray
    clock: np.ndarray
    rows: np.ndarray
    zoned: bool

    def check(self, allow_gaps: bool) -> pd.Timedelta | None:
        """Return the commonest step, or refuse repeats, uneven steps and gaps together."""
        steps = np.diff(self.seconds)
        lengths, counts = np.unique(steps[steps > 0], return_counts=True)
        step = int(lengths[counts.argmax()]) if len(lengths) else None
        errors = []
        if len(at := np.flatnonzero(steps == 0)):
            problem = f"repeats the stamp of {self.table.place(self.rows[at[0]])}."
            errors.append(self._refusal(at, problem, "Keep one row for each step."))
        if step is not None:
            if step > 1000 * DAY:
                raise self._refusal(np.array([0]), "comes years after the stamp before it.", "Check the dates.")
            if len(at := np.flatnonzero(steps % step)):
                problem = f"comes {_span(steps[at[0]])} after the stamp before it, but most steps are {_span(step)}."
                errors.append(self._refusal(at, problem, "Use steps of one length."))
            gaps = (steps > step) & (steps % step == 0) & ~self._skips_leap_day(steps, step)
            if not allow_gaps and len(at := np.flatnonzero(gaps)):
                first = f"{_index(self.seconds[at[:1]] + step)[0]:%Y-%m-%d %H:%M}{' UTC' * self.zoned}"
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
            first, last = _index(seconds[at] + step), _index(seconds[at + 1] - step)
            skips[at] |= (first.month == 2) & (first.day == 29) & (last.month == 2) & (last.day == 29)
        return skips

    def _refusal(self, at: np.ndarray, problem: str, fix: str) -> InputError:
        rows, stamp = self.rows[at + 1], _index(self.clock[at[:1] + 1])[0]
        if not self.zoned and stamp.month in (3, 4, 9, 10, 11) and stamp.hour <= 4:
            fix = f"{fix} This may be a clock change. {_CLOCK_FIX}"
        return self.table.refusal(rows, self.name, f"{quote(self.cells[rows[0]].as_py())} {problem}", fix)


def _span(seconds: int) -> str:
    return f"{seconds / 3600:g} h" if seconds >= 3600 else f"{seconds / 60:g} min"
