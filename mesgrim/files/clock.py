"""Read a column of stamps as the times that a clock showed, deciding between day-first and month-first."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import InputError
from mesgrim.files.dates import Date, Stamp, parse_stamp
from mesgrim.files.suggestions import quote
from mesgrim.files.table import Table

DAY = 86400
STAMP_FIX = "Write stamps as in 2015-01-31 23:00."
_EPOCH = dt.date(1970, 1, 1).toordinal()
_YEARS = range(1700, 2250)  # pandas counts nanoseconds in 64 bits
_SERIAL_OF_EPOCH = 25569


def read_clock(table: Table, column: str, cells: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's clock time in seconds since 1970, and its seconds ahead of UTC (NaN where not stated)."""
    if (plain := _plain_iso(cells)) is not None:
        return plain
    texts = cells.to_pylist()
    if (counted := _counted_time(table, column, texts)) is not None:
        return counted
    parsed = [parse_stamp(text) for text in texts]
    if wrong := [row for row, stamp in enumerate(parsed) if stamp is None]:
        problem = f"{quote(texts[wrong[0]])} is not a date and time." if texts[wrong[0]] else "The stamp is missing."
        raise table.refusal(wrong, column, problem, STAMP_FIX)
    stamps = [stamp for stamp in parsed if stamp is not None]
    offsets = np.array([stamp.offset for stamp in stamps], dtype=float)
    if table.origin.moment is None and any(stamp.seconds == DAY for stamp in stamps):
        table.note("24:00 was read as 00:00 of the next day; a stamp marks the start of its step, not the end.")
    if short := next((stamp.date for stamp in stamps if stamp.date.short_year), None):
        table.note(f"a year of two digits was read as {short.year}.")
    return _choose_reading(table, column, texts, stamps), offsets


def as_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    """Turn whole seconds since 1970 into stamps."""
    return pd.DatetimeIndex(seconds.astype("datetime64[s]")).as_unit("ns")


def _plain_iso(cells: pa.Array) -> tuple[np.ndarray, np.ndarray] | None:
    """Convert the whole column at once, if it is in ISO 8601 and all in UTC or all without offsets."""
    in_utc = pc.all(pc.match_substring_regex(cells, r"(Z|\+00:?00)$")).as_py()
    with suppress(pa.ArrowInvalid):
        nanoseconds = np.array(pc.cast(cells, pa.timestamp("ns", "UTC" if in_utc else None)).cast(pa.int64()))
        # The years are read from the text, as older versions of pyarrow let the nanoseconds wrap around.
        if all(int(stamp[:4]) in _YEARS for stamp in pc.min_max(cells).as_py().values()):
            return (nanoseconds + 500_000_000) // 1_000_000_000, np.full(len(cells), 0.0 if in_utc else np.nan)
    return None


def _counted_time(table: Table, column: str, texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray] | None:
    """Read a spreadsheet's day numbers, or Unix time, from 1954 to before numbers that could be 19000101."""
    try:
        numbers = np.array([float(text.replace(",", ".")) for text in texts])
    except ValueError:
        return None
    low, high = numbers.min(), numbers.max()
    if low >= 20_000 and high < 80_000:
        table.note(f"the numbers in column {column!r} were read as a spreadsheet's dates.")
        minutes = np.round((numbers - _SERIAL_OF_EPOCH) * 1440).astype(np.int64)
        return 60 * minutes, np.full(len(texts), np.nan)
    for per_second in (1, 1000):
        if low >= 1e9 * per_second and high < 1.9e9 * per_second:
            table.note(f"the numbers in column {column!r} were read as Unix time.")
            return np.round(numbers / per_second).astype(np.int64), np.zeros(len(texts))
    return None


def _midnight(date: Date, day_first: bool) -> float:
    month, day = (date.day, date.month) if date.unsure and not day_first else (date.month, date.day)
    try:
        return DAY * (dt.date(date.year, month, day).toordinal() - _EPOCH) if date.year in _YEARS else np.nan
    except ValueError:
        return np.nan


def _reading(stamps: Sequence[Stamp], day_first: bool) -> np.ndarray:
    """Return the clock times, with NaN for dates that do not exist when read this way."""
    midnights = {date: _midnight(date, day_first) for date in {stamp.date for stamp in stamps}}
    return np.array([midnights[stamp.date] + stamp.seconds for stamp in stamps], dtype=float)


def _choose_reading(table: Table, column: str, texts: Sequence[str], stamps: Sequence[Stamp]) -> np.ndarray:
    readings = {day_first: _reading(stamps, day_first) for day_first in (True, False)}
    day_first = table.dialect.day_first
    if day_first is None:
        day_first = _infer_order(table, column, texts, readings)
    seconds = readings[day_first]
    if len(wrong := np.flatnonzero(np.isnan(seconds))):
        order = f", read {'day' if day_first else 'month'} first" if stamps[wrong[0]].date.unsure else ""
        problem = f"{quote(texts[wrong[0]])} is no date between {_YEARS[0]} and {_YEARS[-1]}{order}."
        raise table.refusal(wrong, column, problem, STAMP_FIX)
    unsure = np.array([stamp.date.unsure for stamp in stamps])
    if unsure.any() and not unsure.all() and (np.diff(seconds) < -DAY).any() and (np.diff(seconds) > DAY).any():
        problem = "The dates are spelt in two ways and jump about; a spreadsheet may have swapped days and months."
        raise table.refusal([int(unsure.argmax())], column, problem, f"Go back to the original file. {STAMP_FIX}")
    return seconds.astype(np.int64)


def _infer_order(table: Table, column: str, texts: Sequence[str], readings: dict[bool, np.ndarray]) -> bool:
    if np.array_equal(readings[True], readings[False], equal_nan=True):
        return True
    impossible = {order: int(np.isnan(seconds).sum()) for order, seconds in readings.items()}
    unbroken = {order: _is_unbroken(seconds) for order, seconds in readings.items()}
    row = int(np.argmax(readings[True] != readings[False]))
    if any(impossible.values()):
        day_first = impossible[True] <= impossible[False]
    elif unbroken[True] != unbroken[False]:
        day_first = unbroken[True]
    elif "." in texts[row][:3]:  # nowhere is 01.02.2024 the second of January
        day_first = True
    else:
        raise _ambiguous(table, column, texts[row], row, readings)
    table.note(f"dates were read {'day' if day_first else 'month'} first.")
    return day_first


def _is_unbroken(seconds: np.ndarray) -> bool:
    """Tell whether steps of less than a day follow each other closely. Daily and monthly stamps prove nothing."""
    steps = np.diff(np.unique(seconds))
    return len(steps) > 0 and bool(steps.max() < DAY)


def _ambiguous(table: Table, column: str, text: str, row: int, readings: dict[bool, np.ndarray]) -> InputError:
    one, other = (dt.date.fromordinal(_EPOCH + int(readings[order][row] // DAY)) for order in (True, False))
    problem = f"{quote(text)} may be {one:%d %B} or {other:%d %B}, and no other date in the file settles it."
    fix = f"Add a first line '# dates: day-first' or '# dates: month-first'. Or: {STAMP_FIX}"
    return table.refusal([row], column, problem, fix)
