"""Read the weather of one site: from PVGIS, an EPW file, the Dutch Offshore Wind Atlas (DOWA), or a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, read_stamps, read_table, stamp_columns
from mesgrim.files.origin import Origin
from mesgrim.files.stamps import read_moments
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.site import dowa
from mesgrim.prepare.stated_units import CELSIUS, in_unit
from mesgrim.prepare.tables import HOUR, YEAR_LENGTHS, Range, hours_of_year, is_leap_day, span


@dataclass(frozen=True)
class _Quantity:
    headers: str  # a pattern; its group is the height
    example: str
    limits: Range
    unit: str


_LIGHT = (0, 1500)
_QUANTITIES = {
    "ghi": _Quantity(r"G\(h\)|ghi.*", "G(h)", _LIGHT, "W/m2"),
    "dni": _Quantity(r"Gb\(n\)|dni.*", "Gb(n)", _LIGHT, "W/m2"),
    "dhi": _Quantity(r"Gd\(h\)|dhi.*", "Gd(h)", _LIGHT, "W/m2"),
    "on_plane": _Quantity(r"G\(i\)", "G(i)", (0, 1700), "W/m2"),
    "direct_on_plane": _Quantity(r"Gb\(i\)", "Gb(i)", _LIGHT, "W/m2"),
    "sky_on_plane": _Quantity(r"Gd\(i\)", "Gd(i)", _LIGHT, "W/m2"),
    "ground_on_plane": _Quantity(r"Gr\(i\)", "Gr(i)", _LIGHT, "W/m2"),
    "sun_height": _Quantity("H_sun", "H_sun", (-90, 90), "degrees"),
    "power": _Quantity("P", "P", (0, 1e12), "W"),
    "temperature": _Quantity(r"T2m(?: ?[\[(].*)?|temperature.*", "T2m", (-90, 60), CELSIUS),
    "wind_speed": _Quantity(r"WS(\d+)m(?: ?[\[(].*)?|wind_speed_(\d+)m.*", "WS10m", (0, 100), "m/s"),
    "pressure": _Quantity(r"SP(?: ?[\[(].*)?|(?:surface_)?pressure.*", "SP", (50_000, 110_000), "Pa"),
}
_FURTHEST_ZONE = 14 * HOUR


@dataclass(frozen=True)
class Weather:
    """The rows of a weather file that are wanted.

    Attributes
    ----------
    values
        A column per quantity. The index holds the instants in UTC, in the years that they were taken from.
    hours
        The hour that each row is written as.
    wind_height
        Of the wind speed, in m.
    """

    values: pd.DataFrame
    hours: pd.DatetimeIndex
    wind_height: float = 10.0
    origin: Origin = field(default_factory=Origin)


def is_dowa(path: Path) -> bool:
    """Tell whether a file is read as DOWA's, and not as a table."""
    return path.suffix.lower() == ".nc" and path.is_file()


def read_weather(
    path: Path, quantities: Sequence[str], record: StepRecord, *, near_height: float = 10.0, year: int | None = None
) -> Weather:
    """Read `quantities` from a table or from a DOWA netCDF file; of several winds, that nearest `near_height` (m)."""
    if not is_dowa(path):
        return weather_from(read_table(path), quantities, record, near_height=near_height, year=year)
    values, height = dowa.read_dowa(path, {name: _QUANTITIES[name].unit for name in quantities}, near_height)
    record.read(path)
    rows, hours = _wanted_rows(pd.DatetimeIndex(values.index), len(values), year, str(path), record)
    values = values.iloc[rows]
    for name in quantities:
        if (wrong := ~values[name].between(*_QUANTITIES[name].limits)).any():
            place = f"{dowa.VARIABLES[name]} at {wrong.idxmax():%Y-%m-%d %H:%M}"
            raise InputError(Fault(str(path), place, "The value is missing or out of range.", dowa.FIX))
    return Weather(values, hours, height)


def weather_from(
    table: Table, quantities: Sequence[str], record: StepRecord, *, near_height: float = 10.0, year: int | None = None
) -> Weather:
    """Do as `read_weather`, for a table that has been read."""
    headers, faults = {}, []
    for name in quantities:
        quantity = _QUANTITIES[name]
        if found := [match for column in table.columns if (match := re.fullmatch(quantity.headers, column, re.I))]:
            headers[name] = min(found, key=lambda match: abs(_height(match) - near_height))
        else:
            fix = f"Add {quantity.example}, in {quantity.unit}."
            faults.append(table.fault(None, None, f"There is no column for {name}.", fix))
    if faults or not len(table):
        raise InputError(faults or table.fault(None, None, "The table has no rows.", "Give a row for each hour."))
    instants = _instants(table)
    rows, hours = _wanted_rows(instants, len(table), year, table.file, record)
    columns = {name: _numbers(table, match[0], _QUANTITIES[name], rows) for name, match in headers.items()}
    record.read(Path(table.file), table.notes)
    height = _height(headers["wind_speed"]) if "wind_speed" in headers else 10.0
    return Weather(pd.DataFrame(columns, hours if instants is None else instants[rows]), hours, height, table.origin)


def _numbers(table: Table, header: str, quantity: _Quantity, rows: np.ndarray) -> np.ndarray:
    values, (low, high) = in_unit(quantity.unit, table, header)[0][rows], quantity.limits
    if len(wrong := np.flatnonzero(~((values >= low) & (values <= high)))):
        value = values[wrong[0]]
        problem = "The number is missing." if np.isnan(value) else f"{value:g} is outside {low:g} to {high:g}."
        raise table.refusal(rows[wrong], header, problem, f"Give {quantity.unit}, or state the unit in the header.")
    return values


def _height(header: re.Match[str]) -> float:
    return float(header[header.lastindex]) if header.lastindex else 0.0


def _instants(table: Table) -> pd.DatetimeIndex | None:
    """Give the stamp of each row in the file's order, as a typical year takes its months from different years."""
    if not stamp_columns(table):
        return None
    if table.origin.moment is not None:
        return read_moments(table).tz_localize("UTC")
    stamps = read_stamps(table, allow_gaps=True)
    if len(stamps.order) != len(table) or (stamps.step or HOUR) < HOUR:
        raise InputError(table.fault(None, None, "The rows are not an hour apart.", "Give a row for each hour."))
    return stamps.index[np.argsort(stamps.order)].tz_localize("UTC")


def _wanted_rows(
    instants: pd.DatetimeIndex | None, count: int, year: int | None, source: str, record: StepRecord
) -> tuple[np.ndarray, pd.DatetimeIndex]:
    """Give the rows to use and the hour of each: its own, or else the same date and hour in `year`."""
    own = None if instants is None else instants.floor("h").as_unit("ns")
    if year is None:
        if own is not None and count and (own[1:] - own[:-1] == HOUR).all():
            return np.arange(count), own
        problem = "The rows have no stamps." if own is None else "The stamps do not run on, as in a typical year."
        raise InputError(Fault(source, "", problem, "Give --year, to lay the rows on the hours of that year."))
    hours = hours_of_year(year)
    if own is not None and own[rows := np.flatnonzero(own.year == year)].equals(hours):
        return rows, hours
    if count != len(hours):
        hours = hours[~is_leap_day(hours)]
    ahead = 0 if own is None or count not in YEAR_LENGTHS else _hours_ahead(own[0])
    if count != len(hours) or (own is not None and not _same_dates(own + ahead * HOUR, hours)):
        runs = "" if own is None or not count else f" They run {span(own)}."
        problem = f"The {count:,} rows are not the hours of one year from 1 January 00:00, nor do they hold {year}."
        raise InputError(Fault(source, "", problem + runs, "Give a whole year, or leave out --year."))
    wraps = f" Their clock is UTC{ahead:+d}, so the ends wrap round." if ahead else ""
    record.note(f"{source}: the rows were laid on the hours of {year}.{wraps}")
    return np.roll(np.arange(count), -ahead), hours


def _hours_ahead(first: pd.Timestamp) -> int:
    """Give how far ahead of UTC a clock is whose year begins at `first`; 0 if there is no such clock."""
    new_year = (first + _FURTHEST_ZONE).replace(month=1, day=1, hour=0)
    return (new_year - first) // HOUR if abs(new_year - first) <= _FURTHEST_ZONE else 0


def _same_dates(one: pd.DatetimeIndex, other: pd.DatetimeIndex) -> bool:
    return all((getattr(one, part) == getattr(other, part)).all() for part in ("month", "day", "hour"))
