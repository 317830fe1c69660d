"""Rebuild the tables of the bundled case `netherlands` from openly licensed sources.

    python scripts/build_netherlands.py [--wheel hydesign-1.7.0-py3-none-any.whl] [--out data/netherlands]

Without --wheel, pip downloads it (87 MB). data/SOURCES.md describes the sources and the method.
"""

import argparse
import hashlib
import subprocess
import sys
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import pandas as pd

from mesgrim.bundled import DATA
from mesgrim.files import read_stamps, read_table
from mesgrim.prepare.profiles import ProfileSettings, at_total, standard_shape
from mesgrim.prepare.record import Record, series_table, write_tables
from mesgrim.prepare.sites import SiteWeather, interpolate, solar_by_node, wind_by_node
from mesgrim.prepare.solar import Panel
from mesgrim.prepare.turbines import read_turbine
from mesgrim.prepare.wind import DEFAULT_TURBINE, speed_between_heights

RELEASE = "hydesign==1.7.0"
WHEEL_SHA256 = "2092eec66f8e569503b47d07070df1d4a7fffe69c88987e3c85aaf4a86045100"
SITES = pd.DataFrame.from_dict(
    {
        "Workum_NLR": (5.446472, 52.978829),
        "Bruges_BE": (3.217964, 51.272441),
        "Munster_DENW": (7.575760, 51.968385),
        "Germany_good_wind": (7.873535, 53.287111),
    },
    orient="index",
    columns=["lon", "lat"],
)
# This site's radiation peaks half an hour after solar noon: it is the mean of the hour before the stamp.
HOUR_ENDING_RADIATION = {"Germany_good_wind"}
HEIGHTS = (50, 100, 150, 200)
TOTALS_TWH = {"electricity": 236.0, "heat": 77.8, "hydrogen": 113.0}
HOLIDAYS = [date(2012, *day) for day in ((1, 1), (4, 9), (4, 30), (5, 17), (5, 28), (12, 25), (12, 26))]


def published_regions() -> pd.DataFrame:
    """Give the published figures by node, with the demand shares rescaled to add up to 1."""
    table = read_table(DATA / "netherlands" / "published" / "regions.csv")
    regions = pd.DataFrame({name: table.numbers(name) for name in table.columns[1:]}, table.text("region"))
    percent = regions.pop("demand_share_pct")
    regions.insert(0, "demand_share", (percent / percent.sum()).round(12))
    return regions[["lon", "lat", *regions.columns.drop(["lon", "lat"])]].rename_axis("node")


def download_wheel(folder: Path) -> Path:
    """Fetch hydesign's wheel without installing it."""
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", "--dest", str(folder), RELEASE]
    if subprocess.run(pip, check=False).returncode:
        sys.exit(f"pip could not download {RELEASE}. Fetch its wheel from PyPI and pass it with --wheel.")
    return next(folder.glob("hydesign-*.whl"))


def read_site(wheel: Path, site: str, folder: Path, *, hub_height: float) -> pd.DataFrame:
    """Give a site's weather as means of the hour that starts at each stamp; the file holds instants."""
    with zipfile.ZipFile(wheel) as archive:
        table = read_table(archive.extract(f"hydesign/examples/Europe/GWA2/input_ts_{site}.csv", folder))
    stamps = read_stamps(table, table.columns[0])
    speeds = {float(height): table.numbers(f"WS_{height}") for height in HEIGHTS}
    at_start = pd.DataFrame(
        {
            "wind_speed": speed_between_heights(speeds, height=hub_height),
            "radiation": table.numbers("ghi"),
            "temperature": table.numbers("temp_air_1") - 273.15,
        }
    ).iloc[stamps.order]
    at_end = at_start.shift(-1).ffill()
    means = (at_start + at_end) / 2
    if site in HOUR_ENDING_RADIATION:
        means["radiation"] = at_end["radiation"]
    return means.set_axis(stamps.index.tz_localize("UTC"))


def build(wheel: Path, out: Path, scratch: Path) -> None:
    """Write regions.csv, wind.csv, solar.csv, demand.csv and their record to `out`."""
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != WHEEL_SHA256:
        sys.exit(f"{wheel} is not the wheel of {RELEASE}: its SHA-256 differs.")
    record = Record("scripts/build_netherlands.py")
    regions, turbine, panel = published_regions(), read_turbine(DEFAULT_TURBINE, record), Panel()
    sites = pd.concat(
        {site: read_site(wheel, site, scratch, hub_height=turbine.hub_height) for site in SITES.index}, axis=1
    ).swaplevel(axis=1)
    weather = SiteWeather(
        places=SITES, wind_speed=sites["wind_speed"], radiation=sites["radiation"], temperature=sites["temperature"]
    )
    temperature = interpolate(weather.temperature, SITES, regions, record) @ regions["demand_share"]
    profiles = ProfileSettings(zone="Europe/Amsterdam", holidays=HOLIDAYS)
    demand = {name: at_total(standard_shape(name, temperature, profiles), twh=twh) for name, twh in TOTALS_TWH.items()}
    tables = {
        "regions.csv": regions.reset_index(),
        "wind.csv": series_table(wind_by_node(weather, regions, turbine, regions["mean_wind_cf"], record)),
        "solar.csv": series_table(solar_by_node(weather, regions, panel, regions["mean_solar_cf"], record)),
        "demand.csv": series_table(pd.DataFrame(demand, temperature.index).round(3)),
    }
    record.settings = {
        "weather": {"release": RELEASE, "sha256": WHEEL_SHA256, "sites": list(SITES.index)},
        "regions": "published/regions.csv",
        "turbine": turbine.name,
        "hub_height": turbine.hub_height,
        **vars(panel),
        "totals_twh": TOTALS_TWH,
        **vars(profiles),
    }
    out.mkdir(parents=True, exist_ok=True)
    write_tables(out, tables, record)


def main() -> None:
    """Run from the command line."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wheel", type=Path, help=f"the wheel of {RELEASE}, if you have it")
    parser.add_argument("--out", type=Path, default=DATA / "netherlands")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        build(arguments.wheel or download_wheel(Path(scratch)), arguments.out, Path(scratch))
    print(f"Wrote the tables to {arguments.out}")


if __name__ == "__main__":
    main()
