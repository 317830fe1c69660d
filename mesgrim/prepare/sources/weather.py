"""Hourly weather: ERA5 at any place through Open-Meteo, and the Dutch stations of KNMI."""

import json
import re
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.sources.hourly import by_hour
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source
from mesgrim.prepare.tables import HOUR
from mesgrim.prepare.weather.knmi import read_knmi

# A year at one place counts as up to 13 of the 600 calls that are allowed in a minute.
_OPEN_METEO = Publisher(
    "open-meteo", "Open-Meteo, from Copernicus ERA5", "CC BY 4.0; the service is for non-commercial use", 1.5
)
_KNMI = Publisher("knmi", "KNMI", "CC BY 4.0", 0.5)
_UNITS = {"wind_speed_100m": "m/s", "shortwave_radiation": "W/m²", "temperature_2m": "°C"}


def open_meteo(year: int, *, lon: float, lat: float, at_sea: bool) -> Source[pd.DataFrame]:
    """Give the means of each hour: `wind` (m/s at 100 m), `radiation` (W/m2) and `temperature` (degrees Celsius)."""

    def read(path: Path) -> pd.DataFrame:
        reply = json.loads(path.read_bytes())
        if (units := {name: reply["hourly_units"][name] for name in _UNITS}) != _UNITS:
            raise ValueError(f"the units are {', '.join(units.values())}")
        stamps = pd.to_datetime(reply["hourly"]["time"]) - pd.Timedelta(seconds=reply["utc_offset_seconds"])
        at_start = pd.DataFrame({name: reply["hourly"][name] for name in _UNITS}, stamps, dtype=float)
        at_start.columns = pd.Index(["wind", "radiation", "temperature"])
        at_end = at_start.set_axis(stamps - HOUR)
        # Wind and temperature are instants, and radiation is the mean of the hour before its stamp.
        hourly = by_hour(((at_start + at_end) / 2).assign(radiation=at_end["radiation"]), year)
        if len(hourly.columns) < len(_UNITS):
            raise NoDataError(f"it has only {' and '.join(hourly)}")
        return hourly

    cell = "sea" if at_sea else "land"
    return Source(
        publisher=_OPEN_METEO,
        what="Weather",
        path=f"open/open-meteo/era5_{year}_{lat:.2f}_{lon:.2f}_{cell}.json",
        url=f"https://archive-api.open-meteo.com/v1/archive?latitude={lat:.2f}&longitude={lon:.2f}"
        f"&start_date={year}-01-01&end_date={year + 1}-01-01&models=era5&wind_speed_unit=ms&timezone=GMT"
        f"&cell_selection={cell}&hourly={','.join(_UNITS)}",
        megabytes=0.3,
        read=read,
    )


def knmi_station(station: str, year: int) -> Source[tuple[Path, pd.DataFrame]]:
    """Give the file of the station's decade, and what it measured in nearly all of the year."""

    def read(path: Path) -> tuple[Path, pd.DataFrame]:
        with zipfile.ZipFile(path) as archive:
            text = archive.read(archive.namelist()[0])
        # Reading one year is ten times quicker than reading the decade.
        text = re.sub(rb"(?m)^ *\d+,(?!%d)\d{8},.*\n?" % year, b"", text)
        if not re.search(rb"(?m)^ *\d+,", text) and b"YYYYMMDD" in text:
            raise NoDataError(f"it has nothing for {year}")
        with tempfile.TemporaryDirectory() as scratch:
            (one_year := Path(scratch, f"{path.stem}.txt")).write_bytes(text)
            return path, by_hour(read_knmi([one_year], StepRecord("knmi"))[0].loc[station], year)

    first = (year - 1) // 10 * 10 + 1
    name = f"uurgeg_{station}_{first}-{first + 9}.zip"
    url = f"https://cdn.knmi.nl/knmi/map/page/klimatologie/gegevens/uurgegevens/{name}"
    return Source(publisher=_KNMI, what="Station weather", path=f"open/knmi/{name}", url=url, megabytes=1.5, read=read)


def knmi_extract(year: int) -> Source[tuple[Path, set[str]]]:
    """Give a local file with one year of many stations, and their numbers."""

    def read(path: Path) -> tuple[Path, set[str]]:
        return path, set(pd.read_csv(path, usecols=["STN"], dtype=str)["STN"])

    path = f"timeseries/knmi/knmi_{year}_all_stations.csv.gz"
    return Source(publisher=_KNMI, what=f"Station weather of {year}", path=path, url=None, read=read)
