"""Read the two kinds of table that several steps share: a row per node, and a row per hour."""

from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, convert, has_dimension, read_stamps, read_table
from mesgrim.files.table import split_header
from mesgrim.prepare.record import Record

HOUR = pd.Timedelta(hours=1)
YEAR_LENGTHS = (8760, 8784)  # hours
PLACE = {"lon": (-180.0, 180.0), "lat": (-90.0, 90.0)}
Range = tuple[float, float]


def numbers_within(
    table: Table, column: str, limits: Range, fix: str, *, allow_blank: bool = False, factor: float = 1.0
) -> np.ndarray:
    """Give a column times `factor`; its values must then all lie within `limits`."""
    values = table.numbers(column, allow_blank=allow_blank) * factor
    outside = (values < limits[0]) | (values > limits[1])
    if outside.any():
        row = int(outside.argmax())
        raise InputError(table.fault(row, column, f"{values[row]:g} is outside {limits[0]:g} to {limits[1]:g}.", fix))
    return values


def factor_to(unit: str, table: Table, header: str) -> float:
    """Give the factor from the unit that a column of hourly values states, if any, to `unit`."""
    stated = split_header(header)[1] or table.units.get(header)
    if stated in (None, unit):
        return 1.0
    for quantity in (f"1 {stated}", f"1 {stated}/h"):  # the kWh of an hour are its mean kW
        if has_dimension(quantity, unit):
            if (factor := convert(quantity, unit)) != 1:
                table.note(f"column {header!r} was converted from {stated} to {unit}.")
            return factor
    table.note(f"{stated!r} was not read as the unit of column {header!r}; its numbers were taken as {unit}.")
    return 1.0


def read_labelled(
    path: Path, label: str, columns: dict[str, Range], record: Record, *, optional: dict[str, Range] | None = None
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


def hourly_rows(table: Table) -> tuple[pd.DatetimeIndex, np.ndarray, list[str]]:
    """Give a table's hours in UTC, the order of rows that matches them, and its other columns."""
    stamps = read_stamps(table)
    if not len(stamps.index) or stamps.step not in (HOUR, None):
        raise InputError(table.fault(None, None, "The rows are not an hour apart.", "Give hourly values."))
    others = [column for column in table.columns if column not in stamps.columns]
    return stamps.index.tz_localize("UTC"), stamps.order, others


def read_hourly(text: str, limits: Range, fix: str, record: Record, *, unit: str | None = None) -> pd.DataFrame:
    """Read ``FILE`` or ``FILE:COLUMN``. Stamps without an offset are UTC, and mark the start of the hour.

    A column that states another unit than `unit` is converted, and its header then says so.
    """
    path, column = split_column(text)
    table = read_table(path)
    hours, order, columns = hourly_rows(table)
    if not columns:
        raise InputError(table.fault(None, None, "The table holds only times.", "Add a column of values."))
    values = {}
    for header in columns if column is None else table.require(table.find_beside_unit(column) or column):
        factor = 1.0 if unit is None else factor_to(unit, table, header)
        name = header if factor == 1 or header in table.units else f"{split_header(header)[0]} [{unit}]"
        if name in values:
            raise InputError(table.fault(None, header, f"Two columns are {name!r}.", "Keep one of them."))
        values[name] = numbers_within(table, header, limits, fix, factor=factor)[order]
    record.read(path, table.notes)
    return pd.DataFrame(values, hours)


def unexpected_notes(table: Table) -> list[str]:
    """Give what the reader assumed about a download that always has text above its header, apart from that."""
    return [note for note in table.notes if "taken as the header" not in note]


def split_column(text: str) -> tuple[Path, str | None]:
    """Split ``FILE[:COLUMN]``."""
    file, colon, column = text.rpartition(":")
    named = colon and not Path(text).exists() and Path(file.partition("#")[0]).is_file()
    return (Path(file), column) if named else (Path(text), None)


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
