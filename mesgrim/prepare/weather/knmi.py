"""Read KNMI's hourly station files, from the download page or from the selection form."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, read_table
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.tables import numbers_within

# Column: our name, the factor to our unit, the possible range in KNMI's unit, and that unit.
_QUANTITIES = {
    "FH": ("wind", 0.1, (0, 700), "0.1 m/s"),
    "FX": ("gust", 0.1, (0, 900), "0.1 m/s"),
    "T": ("temperature", 0.1, (-600, 600), "0.1 degrees Celsius"),
    "Q": ("radiation", 1e4 / 3600, (0, 500), "J/cm2"),
}
COLUMNS = [name for name, *_ in _QUANTITIES.values()]
_YEARS = (1900, 2100)
_STATION_LINE = re.compile(r"\W*([0-9]{3}):?\s+(-?[0-9]{1,3}\.[0-9]+)\s+(-?[0-8]?[0-9]\.[0-9]+)\s")


def read_knmi(paths: Sequence[Path], record: StepRecord) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Read observations and the station coordinates that the files state.

    Returns
    -------
    observations
        By station and start of the hour in UTC: wind and gust (m/s at 10 m), radiation (W/m2), and the temperature
        at the end of the hour (degrees Celsius). What was not measured is NaN.
    places
        `lon` and `lat` by station.
    """
    frames, places = [], {}
    for path in _files(paths):
        table = read_table(path, expect=("STN", "YYYYMMDD"))
        frames.append(_observations(table))
        for line in table.preamble:
            if match := _STATION_LINE.match(line):
                places[str(int(match[1]))] = (float(match[2]), float(match[3]))
        record.read(path, [note for note in table.notes if "taken as the header" not in note])
    observations = _merged(pd.concat(frames), paths)
    return observations, pd.DataFrame(list(places.values()), list(places), ["lon", "lat"], dtype=float)


def _files(paths: Sequence[Path]) -> list[Path]:
    """Replace each folder by the files in it."""
    files = [file for path in paths for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])]
    if not files:
        raise InputError(Fault(str(paths[0]), "", "The folder is empty.", "Put KNMI's hourly files in it."))
    return files


def _observations(table: Table) -> pd.DataFrame:
    hour = table.find("HH") or table.find("H")
    if hour is None or not len(table):
        fix = "Download KNMI's hourly data (uurgegevens), with the columns STN, YYYYMMDD and HH."
        raise InputError(table.fault(None, None, "This holds no hourly observations.", fix))
    station = _whole(table, table.find("# STN") or "STN", (1, 99_999), "Give KNMI's station number.")
    hour_ending = _whole(table, hour, (1, 24), "KNMI numbers the hours 1 to 24, by their end. Keep its numbers.")
    starts = _days(table) + pd.to_timedelta(hour_ending - 1, unit="h")
    values = {name: np.full(len(table), np.nan) for name in COLUMNS}
    for column, (name, factor, limits, unit) in _QUANTITIES.items():
        if table.find(column):
            fix = f"Keep {column} as KNMI gives it: whole numbers of {unit}, and blank where it is missing."
            values[name] = _whole(table, column, limits, fix, allow_blank=True) * factor
    index = pd.MultiIndex.from_arrays([station.astype(int).astype(str), starts], names=["station", "time"])
    return pd.DataFrame(values, index)


def _whole(table: Table, column: str, limits: tuple[int, int], fix: str, *, allow_blank: bool = False) -> np.ndarray:
    """Give a column of whole numbers; a fraction shows that someone has changed its unit."""
    values = numbers_within(table, column, limits, fix, allow_blank=allow_blank)
    if (fraction := values % 1 > 0).any():
        row = int(fraction.argmax())
        raise InputError(table.fault(row, column, f"{values[row]:g} is not a whole number.", fix))
    return values


def _days(table: Table) -> pd.DatetimeIndex:
    fix = "Write it as in 20150131."
    numbers = _whole(table, "YYYYMMDD", (_YEARS[0] * 10_000, _YEARS[1] * 10_000), fix).astype(int)
    parts = pd.DataFrame({"year": numbers // 10_000, "month": numbers // 100 % 100, "day": numbers % 100})
    days = pd.DatetimeIndex(pd.to_datetime(parts, errors="coerce", utc=True)).as_unit("ns")
    if days.hasnans:
        row = int(days.isna().argmax())
        raise InputError(table.fault(row, "YYYYMMDD", f"{numbers[row]} is not a date.", fix))
    return days


def _merged(observations: pd.DataFrame, paths: Sequence[Path]) -> pd.DataFrame:
    """Join rows of the same station and hour, as overlapping downloads give, unless they disagree."""
    if not observations.index.has_duplicates:
        return observations.sort_index()
    groups = observations.groupby(["station", "time"])
    lowest = groups.min()
    if (differ := (groups.max() > lowest).any(axis=1)).any():
        station, start = differ.idxmax()
        place = f"station {station}, {start:%Y%m%d} hour {start.hour + 1}"
        files = ", ".join(dict.fromkeys(map(str, paths)))
        raise InputError(Fault(files, place, "This hour occurs twice, with different values.", "Keep one download."))
    return lowest
