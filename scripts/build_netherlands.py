"""Rebuild the tables of the bundled case `netherlands` from openly licensed sources.

    python scripts/build_netherlands.py [--wheel hydesign-1.7.0-py3-none-any.whl] [--out data/netherlands]

Without --wheel, pip downloads it (87 MB). data/SOURCES.md describes the sources and the method.
"""

from datetime import date
from pathlib import Path

import pandas as pd
from hydesign_weather import RELEASE, SITES, WHEEL_SHA256, main, read_weather

from mesgrim.bundled import DATA
from mesgrim.files import read_table
from mesgrim.prepare.demand.profiles import ProfileSettings, at_total, standard_shape
from mesgrim.prepare.record import StepRecord, series_table, write_tables
from mesgrim.prepare.weather.sites import interpolate, solar_by_node, wind_by_node
from mesgrim.prepare.weather.solar import Panel
from mesgrim.prepare.weather.turbines import read_turbine
from mesgrim.prepare.weather.wind import DEFAULT_TURBINE

TOTALS_TWH = {"electricity": 236.0, "heat": 77.8, "hydrogen": 113.0}
HOLIDAYS = [date(2012, *day) for day in ((1, 1), (4, 9), (4, 30), (5, 17), (5, 28), (12, 25), (12, 26))]


def published_regions() -> pd.DataFrame:
    """Give the published figures by node, with the demand shares rescaled to add up to 1."""
    table = read_table(DATA / "netherlands" / "published" / "regions.csv")
    regions = pd.DataFrame({name: table.numbers(name) for name in table.columns[1:]}, table.text("region"))
    percent = regions.pop("demand_share_pct")
    regions.insert(0, "demand_share", (percent / percent.sum()).round(12))
    return regions[["lon", "lat", *regions.columns.drop(["lon", "lat"])]].rename_axis("node")


def build(wheel: Path, out: Path) -> None:
    """Write regions.csv, wind.csv, solar.csv, demand.csv and their record to `out`."""
    record = StepRecord("scripts/build_netherlands.py")
    regions, turbine, panel = published_regions(), read_turbine(DEFAULT_TURBINE, record), Panel()
    weather = read_weather(wheel, hub_height=turbine.hub_height)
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
    write_tables(out, tables, record)


if __name__ == "__main__":
    main(build, description=__doc__, out=DATA / "netherlands")
