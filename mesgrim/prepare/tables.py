"""What several steps share: tables with a row per node, and the hours of a year."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, read_table
from mesgrim.prepare.record import StepRecord

HOUR = pd.Timedelta(hours=1)
YEAR_LENGTHS = (8760, 8784)  # hours
PLACE = {"lon": (-180.0, 180.0), "lat": (-90.0, 90.0)}
Range = tuple[float, float]


def numbers_within(table: Table, column: str, limits: Range, fix: str, *, allow_blank: bool = False) -> np.ndarray:
    """Give a column whose values must all lie within `limits`."""
    values = table.numbers(column, allow_blank=allow_blank)
    outside = (values < limits[0]) | (values > limits[1])
    if outside.any():
        row = int(outside.argmax())
        raise InputError(table.fault(row, column, f"{values[row]:g} is outside {limits[0]:g} to {limits[1]:g}.", fix))
    return values


def read_labelled(
    path: Path, label: str, columns: dict[str, Range], record: StepRecord, *, optional: dict[str, Range] | None = None
) -> pd.DataFrame:
    """Give `columns` of a table, and the `optional` ones if it has them all, by the names in its column `label`."""
    table = read_table(path, expect=(label,))
    if optional and all(map(table.find, optional)):
        columns = optional | columns
    table.require(label, *columns)
    names = table.text(label)
    if not names:
        raise InputError(table.fault(None, None, "The table has no rows.", f"Add a row per {label}."))
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(table.fault(names.index(repeated[0]), label, f"{repeated[0]!r} occurs again.", "Keep one."))
    fix = "Check the column and its unit."
    frame = pd.DataFrame({name: numbers_within(table, name, limits, fix) for name, limits in columns.items()}, names)
    record.read(path, table.notes)
    return frame


def fill_short_gaps(values: pd.DataFrame, longest: int) -> pd.DataFrame:
    """Interpolate the gaps of at most `longest` rows; one at either end takes the nearest value."""
    if not longest:
        return values
    gap_length = values.apply(lambda column: column.isna().groupby(column.notna().cumsum()).transform("sum"))
    return values.fillna(values.interpolate(limit_direction="both").where(gap_length <= longest))


def hours_of_year(year: int) -> pd.DatetimeIndex:
    """Give the start of every hour of a calendar year in UTC."""
    return pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h", tz="UTC", unit="ns")


def is_leap_day(hours: pd.DatetimeIndex) -> np.ndarray:
    """Mark the hours of 29 February."""
    return (hours.month == 2) & (hours.day == 29)


def in_year(frame: pd.DataFrame, year: int | None, source: str) -> pd.DataFrame:
    """Keep the hours of one calendar year in UTC, or all if `year` is None."""
    kept = frame if year is None else frame[pd.DatetimeIndex(frame.index).year == year]
    if not len(kept):
        problem = f"There are no hours in {year}: the data run {span(frame.index)}."
        raise InputError(Fault(source, "", problem, "Choose another --year."))
    return kept


def same_hours(series: dict[str, pd.DataFrame] | dict[str, pd.Series]) -> None:
    """Refuse series, named by their source, that cover different hours."""
    first, *others = series
    faults = [
        Fault(
            name,
            "",
            f"This runs {span(series[name].index)}, but {first} runs {span(series[first].index)}.",
            "Give series of the same hours, or pick a year that all of them cover with --year.",
        )
        for name in others
        if not series[name].index.equals(series[first].index)
    ]
    if faults:
        raise InputError(faults)


def span(hours: pd.Index) -> str:
    """Describe some hours for a message."""
    return f"from {hours.min():%Y-%m-%d %H:%M} to {hours.max():%Y-%m-%d %H:%M} UTC ({len(hours):,} hours)"
