"""Turn a table's time stamps into a sorted, evenly spaced index in UTC."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import InputError
from mesgrim.files import ranges
from mesgrim.files.clock import DAY, as_index, read_clock
from mesgrim.files.dates import parse_stamp
from mesgrim.files.offsets import CLOCK_FIX, complete_offsets, meaning_of
from mesgrim.files.spacing import Spacing
from mesgrim.files.table import Table, fold, split_header
from mesgrim.files.zones import is_zone

TYPICAL_YEAR = 2001  # any year without a leap day would do
_HOUR = 3600
_ZONED_HEADERS = {
    **dict.fromkeys(("time utc", "utc timestamp", "timestamp utc", "datetime utc", "utc"), "UTC"),
    "cet cest timestamp": "CET/CEST",
}
_OTHER_HEADERS = ("timestamp", "datetime", "date time", "date/time", "timestep", "timesteps", "snapshot", "date", "mtu")
_SECOND_CLOCKS = ("local time", "cet cest timestamp")


@dataclass(frozen=True)
class Stamps:
    """The time stamps of a table.

    Attributes
    ----------
    index
        The stamps in rising order, in UTC, without a zone attached.
    order
        The row of each, so that ``values[order]`` lines up with `index`. A row may be left out, or serve several steps.
    step
        The spacing, or None for a single row and for stamps that may be uneven.
    zoned
        Whether offsets or a zone fixed the stamps. If not, they were taken as they stand.
    columns
        The headers that held the stamps, and those that repeat them on another clock.
    typical
        Whether the months came from different years, and were laid on `TYPICAL_YEAR`.
    """

    index: pd.DatetimeIndex
    order: np.ndarray
    step: pd.Timedelta | None
    zoned: bool
    columns: tuple[str, ...]
    typical: bool = False


def stamp_columns(table: Table, column: str = "time") -> tuple[str, ...]:
    """Return the header of the stamps, or those of a date and a time of day; nothing if the table has no stamps."""
    named, date = table.find(column), table.find("date")

    def is_stamp(*headers: str) -> bool:
        return len(table) > 0 and bool(parse_stamp(ranges.without_label(_joined(table, headers)[:1])[0][0].as_py()))

    def with_date(header: str) -> tuple[str, ...]:
        return (date, header) if date and date != header and is_stamp(date, header) else (header,)

    if named is not None:
        return with_date(named)
    if table.origin.moment is not None and len(day_and_hour := table.match(("YYYYMMDD", "HH"))) == 2:
        return tuple(day_and_hour.values())
    zoned = sorted(filter(_zone_in, table.columns), key=lambda header: _zone_in(header) != "UTC")
    others = [(found,) for name in (*_OTHER_HEADERS, "") if (found := table.find(name)) is not None]
    return next((headers for headers in (*map(with_date, zoned), *others) if is_stamp(*headers)), ())


def _zone_in(header: str) -> str | None:
    """Return the zone that a header of stamps names, as ``MTU (CET/CEST)`` and ``utc_timestamp`` do."""
    name, zone = split_header(header)
    if zone and fold(name) in ("time", *_OTHER_HEADERS) and is_zone(zone):
        return "UTC" if zone.upper() == "UTC" else zone
    return _ZONED_HEADERS.get(fold(header))


def read_stamps(
    table: Table, column: str = "time", *, zone: str | None = None, allow_gaps: bool = False, uneven: bool = False
) -> Stamps:
    """Read the stamps of a table. Repeated and unevenly spaced ones are refused.

    Parameters
    ----------
    column
        The header to look for first; see `stamp_columns`.
    zone
        The zone of stamps that have no offset: a name such as ``Europe/Amsterdam``, or an offset such as ``+01:00``.
        A zone that the file names outranks it.
    allow_gaps
        Whether whole steps may be missing. All of 29 February may always be.
    uneven
        Whether any spacing will do.
    """
    # A header that names a zone is that of the stamps, so a bad first row is refused as such.
    headers = stamp_columns(table, column) or tuple(filter(_zone_in, table.columns))[:1] or table.require(column)
    name = headers[-1]
    if not len(table):
        raise InputError(table.fault(None, None, "The table has a header but no rows.", "Add a row for each step."))
    if table.find(column) is None and not (_zone_in(name) or table.origin.zone or fold(name) == "mtu"):
        table.note(f"the stamps were taken from {f'column {name!r}' if name else 'the unnamed first column'}.")
    cells = _joined(table, headers)
    clock, offsets, zoned = _clock_and_offsets(table, name, cells, zone)
    rows = np.flatnonzero(~np.isnan(offsets))
    if not len(rows):
        raise InputError(table.fault(None, name, "No row has a time that exists.", "Add a row for each step."))
    within = np.zeros(len(rows), dtype=np.int64)
    if ranges.are_ranges(cells) and not uneven:
        rows, within = ranges.in_equal_steps(cells, rows)
        if within.any():
            table.note("the ranges differ in length, so the value of a long one was repeated over the shortest step.")
    clock, ahead, typical = clock[rows] + within, offsets[rows].astype(np.int64), False
    if table.origin.moment is None:
        seconds = clock - ahead
    else:
        seconds, typical = _hours_of_weather(table, clock, round(table.origin.moment * _HOUR) - ahead)
    order = np.argsort(seconds, kind="stable")
    if (np.diff(order) < 0).any() and not typical:
        table.note("the rows were sorted by time.")
    step = Spacing(table, name, cells, seconds[order], clock[order], rows[order], zoned).check(allow_gaps, uneven)
    repeats = [each for each in table.columns if each not in headers and fold(each) in _SECOND_CLOCKS]
    return Stamps(as_index(seconds[order]).rename("time"), rows[order], step, zoned, (*headers, *repeats), typical)


def read_moments(table: Table) -> pd.DatetimeIndex:
    """Return the moment in UTC that each row of a weather download stands for, in the order and years of the file."""
    headers = stamp_columns(table) or table.require("time")
    clock, offsets, _ = _clock_and_offsets(table, headers[-1], _joined(table, headers), None)
    return as_index(clock - offsets.astype(np.int64) + round((table.origin.moment or 0) * _HOUR))


def _joined(table: Table, headers: tuple[str, ...]) -> pa.Array:
    cells = table.column(headers[0]).cells
    if len(headers) == 1:
        return cells
    dates = pc.replace_substring_regex(cells, r" 00:00:00(\.0*)?$", "")  # a spreadsheet's date is a midnight
    return pc.binary_join_element_wise(dates, table.column(headers[1]).cells, " ")


def _clock_and_offsets(
    table: Table, name: str, cells: pa.Array, declared: str | None
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Return each row's clock time and offset in seconds, and whether the offsets are known and not assumed."""
    cells, label = ranges.without_label(cells)
    label, as_ranges = label or _zone_in(name) or table.origin.zone, ranges.are_ranges(cells)
    clock, offsets = read_clock(table, name, ranges.starts(cells) if label and as_ranges else cells)
    bare, zone = np.isnan(offsets).any(), declared
    if label and bare:
        zone = meaning_of(label, table, name, clock, declared=declared, ranges=as_ranges)
    elif as_ranges and bare and zone is None:
        table.note(f"the ranges name no zone, and were taken as UTC. {CLOCK_FIX}")
    return clock, complete_offsets(table, name, clock, offsets, zone), zone is not None or not bare


def _hours_of_weather(table: Table, clock: np.ndarray, to_moment: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return the start of the hour in which each row's moment lies, and whether the rows are a typical year."""
    written, year = as_index(clock), pd.date_range(str(TYPICAL_YEAR), periods=8760, freq="h")
    typical = (
        len(written) == len(year)
        and written.year.nunique() > 1
        and all((getattr(written, part) == getattr(year, part)).all() for part in ("month", "day", "hour"))
    )
    if not typical:
        return (clock + to_moment) // _HOUR * _HOUR, False
    table.note("the months come from different years, and were read as one typical year.")
    into_year = (_HOUR * np.arange(len(year)) + clock % _HOUR + to_moment) % (365 * DAY)
    return int(year[0].timestamp()) + into_year // _HOUR * _HOUR, True
