"""Read the weather of one site, as PVGIS and the Dutch Offshore Wind Atlas (DOWA) give it."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, content, limits, read_stamps, read_table, stamp_columns
from mesgrim.prepare.record import Record
from mesgrim.prepare.tables import factor_to, hours_of_year, is_leap_day, numbers_within, unexpected_notes

# For each quantity: the headers that stand for it, its range, and its unit.
_QUANTITIES = {
    "ghi": (r"G\(h\)|ghi.*", (0, 1500), "W/m2"),
    "dni": (r"Gb\(n\)|dni.*", (0, 1500), "W/m2"),
    "dhi": (r"Gd\(h\)|dhi.*", (0, 1500), "W/m2"),
    "temperature": (r"T2m|temperature.*", (-90, 60), "degrees Celsius"),
    "wind_speed": (r"WS(\d+)m|wind_speed_(\d+)m.*", (0, 100), "m/s"),
    "pressure": (r"SP|pressure.*", (50_000, 110_000), "Pa"),
}
_EXAMPLES = {
    "ghi": "G(h)",
    "dni": "Gb(n)",
    "dhi": "Gd(h)",
    "temperature": "T2m",
    "wind_speed": "WS10m",
    "pressure": "SP",
}
_PVGIS_STAMP = re.compile(r"\d{8}:\d{4}")
_PVGIS_ROW = re.compile(r'^"?\d{8}:\d{4}"?[,;\t].*\n?', re.MULTILINE)
_PVGIS_FACTS = {"lat": "Latitude", "lon": "Longitude", "offset": "Irradiance Time Offset"}
_DOWA = {"wind_speed": "wspeed", "temperature": "ta", "pressure": "p"}


@dataclass(frozen=True)
class Weather:
    """The rows of a weather file, in its order.

    Attributes
    ----------
    values
        A column per quantity. The index holds the instants in UTC, or row numbers if the file has no stamps.
    wind_height
        Of the wind speed, in m.
    lon, lat
        In degrees, if the file states them.
    """

    values: pd.DataFrame
    wind_height: float = 10.0
    lon: float | None = None
    lat: float | None = None


def read_weather(path: Path, quantities: Sequence[str], record: Record, *, near_height: float = 10.0) -> Weather:
    """Read `quantities` from a table or from a DOWA netCDF file; of several winds, that nearest `near_height` (m)."""
    if path.suffix.lower() == ".nc" and path.is_file():
        record.read(path)
        return _read_dowa(path, quantities, near_height)
    table = _read_without_legend(path)
    headers, faults = {}, []
    for quantity in quantities:
        found = [match for column in table.columns if (match := re.fullmatch(_QUANTITIES[quantity][0], column, re.I))]
        if found:
            headers[quantity] = min(found, key=lambda match: abs(_height(match) - near_height))
        else:
            fix = f"Add {_EXAMPLES[quantity]}, in {_QUANTITIES[quantity][2]}."
            faults.append(table.fault(None, None, f"There is no column for {quantity}.", fix))
    if faults or not len(table):
        raise InputError(faults or table.fault(None, None, "The table has no rows.", "Give a row for each hour."))
    values = pd.DataFrame({quantity: _numbers(table, match[0], quantity) for quantity, match in headers.items()})
    facts = _stated(table.preamble)
    if (instants := _instants(table)) is not None:
        values.index = instants + pd.Timedelta(hours=facts.get("offset", 0.0))
    record.read(path, unexpected_notes(table))
    height = _height(headers["wind_speed"]) if "wind_speed" in headers else 10.0
    return Weather(values, height, facts.get("lon"), facts.get("lat"))


def _numbers(table: Table, header: str, quantity: str) -> np.ndarray:
    _, within, unit = _QUANTITIES[quantity]
    # PVGIS's own headers, such as G(h), have brackets that hold no unit. Kelvin and hPa fall outside the range.
    convertible = header.casefold() != _EXAMPLES[quantity].casefold() and quantity not in ("temperature", "pressure")
    factor = factor_to(unit, table, header) if convertible else 1.0
    return numbers_within(table, header, within, f"Give {unit}.", factor=factor)


def _height(header: re.Match[str]) -> float:
    return float(header[header.lastindex]) if header.lastindex else 0.0


def _read_without_legend(path: Path) -> Table:
    """Read a table. A download from PVGIS explains its columns below the last row, and that is left out."""
    data = content.read_bytes(path, str(path), limit=limits.TABLE_BYTES) if path.suffix.lower() == ".csv" else b""
    if not _PVGIS_STAMP.search(data[:10_000].replace(b"\0", b"").decode("latin-1")):
        return read_table(path)
    text, notes = content.decode(data, str(path))
    if not (ends := [row.end() for row in _PVGIS_ROW.finditer(text)]):
        return read_table(path)
    with tempfile.TemporaryDirectory() as folder:
        (rows := Path(folder) / path.name).write_text(text[: ends[-1]], encoding="utf-8")
        table = read_table(rows, label=str(path), expect=("time(UTC)" if "time(UTC)" in text else "time",))
    table.notes += notes
    return table


def _stated(preamble: Sequence[str]) -> dict[str, float]:
    text = "\n".join(preamble)
    found = {name: re.search(rf"^{label}.*:\s*(-?\d+\.?\d*)", text, re.M) for name, label in _PVGIS_FACTS.items()}
    return {name: float(match[1]) for name, match in found.items() if match}


def _instants(table: Table) -> pd.DatetimeIndex | None:
    """Give the stamp of each row in the file's order, as a typical year takes its months from different years."""
    first = table.columns[0]
    if first.casefold().startswith("time") and _PVGIS_STAMP.fullmatch((texts := table.text(first))[0]):
        stamps = pd.to_datetime(texts, format="%Y%m%d:%H%M", errors="coerce", utc=True)
        if stamps.hasnans:
            row = int(stamps.isna().argmax())
            raise InputError(table.fault(row, first, f"{texts[row]!r} is not a time.", "Write it as in 20150131:2300."))
        return stamps
    if not stamp_columns(table):
        return None
    sorted_stamps = read_stamps(table, allow_gaps=True)
    return sorted_stamps.index[np.argsort(sorted_stamps.order)].tz_localize("UTC")


def _read_dowa(path: Path, quantities: Sequence[str], near_height: float) -> Weather:
    fix = "Give DOWA's time series of one grid point, with wspeed, ta and p by time and height."
    limits.check_netcdf(path, values=limits.TABLE_CELLS)
    try:
        with xr.open_dataset(path) as dataset:
            level = dataset[[_DOWA[quantity] for quantity in quantities]].sel(height=near_height, method="nearest")
            columns = {quantity: level[_DOWA[quantity]].squeeze().transpose("time").values for quantity in quantities}
            values = pd.DataFrame(
                columns, pd.DatetimeIndex(level["time"].values).round("min").tz_localize("UTC"), dtype=float
            )
            height = float(level["height"])
    except (OSError, KeyError, ValueError) as error:
        raise InputError(Fault(str(path), "", f"This is not such a file ({error}).", fix)) from error
    if "temperature" in values:
        values["temperature"] -= 273.15
    for quantity in quantities:
        if (wrong := ~values[quantity].between(*_QUANTITIES[quantity][1])).any():
            place = f"{_DOWA[quantity]} at {wrong.idxmax():%Y-%m-%d %H:%M}"
            raise InputError(Fault(str(path), place, "The value is missing or out of range.", fix))
    return Weather(values, height)


def hours_of(index: pd.Index, year: int | None, source: str, record: Record) -> pd.DatetimeIndex:
    """Give each row its hour in UTC: its own, or else the same date and hour in `year`, without a leap day."""
    own = index.floor("h") if isinstance(index, pd.DatetimeIndex) else None
    if own is not None and year is None and (np.diff(own.tz_localize(None).to_numpy()) == np.timedelta64(1, "h")).all():
        return own
    if year is None:
        problem = "The rows have no stamps." if own is None else "The stamps do not run on, as in a typical year."
        raise InputError(Fault(source, "", problem, "Give --year, to lay the rows on the hours of that year."))
    hours = hours_of_year(year)
    if len(index) != len(hours):
        hours = hours[~is_leap_day(hours)]
    if len(index) != len(hours) or (own is not None and (own.strftime("%m%d%H") != hours.strftime("%m%d%H")).any()):
        problem = f"The {len(index):,} rows are not the hours of one year, in order from 1 January 00:00."
        raise InputError(Fault(source, "", problem, "Give one whole year, or leave out --year."))
    if own is None or not own.equals(hours):
        record.note(f"{source}: the rows were laid on the hours of {year}.")
    return hours
