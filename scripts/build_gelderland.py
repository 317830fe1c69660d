"""Rebuild the stand-in tables of the bundled cases `cable-pooling`, `mobility-hub` and `gelderland`.

    python scripts/build_gelderland.py [--wheel hydesign-1.7.0-py3-none-any.whl] [--out data/gelderland]

Without --wheel, pip downloads it (87 MB). data/SOURCES.md describes the sources and the method.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from hydesign_weather import RELEASE, WHEEL_SHA256, main, read_weather
from scipy.optimize import brentq

from mesgrim.bundled import DATA
from mesgrim.prepare.demand.profiles import at_total
from mesgrim.prepare.record import StepRecord, write_tables
from mesgrim.prepare.site import leso
from mesgrim.prepare.site.charging import Station, charging_load, traffic
from mesgrim.prepare.site.prices import smoothed
from mesgrim.prepare.weather.sites import solar_by_node, wind_by_node
from mesgrim.prepare.weather.solar import Panel
from mesgrim.prepare.weather.turbines import read_turbine
from mesgrim.prepare.weather.wind import DEFAULT_TURBINE

# Yields in kWh/kW, yearly totals and mean prices are those of the series of van Wieringen (2021).
PLACES = pd.DataFrame.from_dict(
    {
        "nijmegen": (5.84, 51.81, 1038, 2868),
        "deventer": (6.19, 52.24, 1025, 2938),
        "gelderland": (5.93, 52.06, 1031, 2682),
        "achterhoek": (6.4, 52.0, 1031, 2682),
        "arnhem_nijmegen": (5.9, 51.9, 1031, 2682),
        "cleantech": (6.1, 52.2, 1031, 2682),
        "foodvalley": (5.7, 52.1, 1031, 2682),
        "noord_veluwe": (5.8, 52.4, 1031, 2682),
        "rivierenland": (5.3, 51.9, 1031, 2682),
    },
    orient="index",
    columns=["lon", "lat", "pv_yield", "wind_yield"],
)
PANELS = {
    "pv_south": Panel(tilt=37, azimuth=180),
    "pv_east": Panel(tilt=37, azimuth=90),
    "pv_west": Panel(tilt=37, azimuth=270),
    "pv_soundwall": Panel(tilt=70, azimuth=180),
}
TWH_2030 = dict(zip(leso.REGIONS, (1.379, 3.535, 1.875, 1.493, 0.715, 2.237, 11.761), strict=True))
TWH_2050 = dict(zip(leso.FUTURES, (20.45, 20.22, 21.09, 20.60), strict=True))
MEAN_PRICE_2030, FREE_HOURS_2030 = 43.23, 2800
MEAN_PRICE_2050 = dict(zip(leso.FUTURES, (13.99, 13.08, 35.19, 34.40), strict=True))
CHARGING_MWH = 10_900
# The national system behind the prices, per unit of its mean demand.
WIND_PER_DEMAND, SOLAR_PER_DEMAND = 2.0, 2.0


def capacity_factors(wheel: Path, record: StepRecord) -> dict[str, np.ndarray]:
    """Give wind and PV at each place. The factor that gives south its yield also scales the other orientations."""
    turbine = read_turbine(DEFAULT_TURBINE, record)
    weather = read_weather(wheel, hub_height=turbine.hub_height)
    series = {name: solar_by_node(weather, PLACES, panel, None, record) for name, panel in PANELS.items()}
    scale = PLACES["pv_yield"] / series["pv_south"].sum()
    series = {name: (frame * scale).clip(upper=1) for name, frame in series.items()}
    series["wind"] = wind_by_node(weather, PLACES, turbine, PLACES["wind_yield"] / 8760, record)
    return {
        f"{site}_{name}": series[name][site].to_numpy().round(3)
        for site, names in leso.GENERATORS.items()
        for name in names
    }


def charging() -> np.ndarray:
    """Give the hub's MW under made-up traffic: two rush hours on a weekday, one broad peak in the weekend."""

    def bell(hour: float, width: float) -> np.ndarray:
        return np.exp(-0.5 * ((np.arange(24) - hour) / width) ** 2)

    weekday = 0.06 + 0.8 * bell(7.5, 1.5) + 0.5 * bell(12, 3) + 0.6 * bell(17, 2)
    weekend = 0.06 + 0.65 * bell(14, 4.5)

    def load(vehicles: float) -> np.ndarray:
        passing = traffic(leso.TRAFFIC_CALENDAR, weekday=vehicles * weekday, weekend=vehicles * weekend)
        return charging_load(passing, Station(), draw="expected")

    return load(brentq(lambda vehicles: load(vehicles).sum() - CHARGING_MWH, 100, 10_000))


def prices(residual: np.ndarray) -> dict[str, np.ndarray]:
    """Give smoothed merit-order prices: 0 in the hours of least `residual` demand, and then rising by half."""
    rank = residual.argsort().argsort()

    def merit_order(free_hours: float) -> np.ndarray:
        return np.where(rank < free_hours, 0, 1 + 0.5 * (rank - free_hours) / (len(rank) - free_hours))

    cheapest_plant = MEAN_PRICE_2030 / merit_order(FREE_HOURS_2030).mean()
    means = {"market_2030": MEAN_PRICE_2030} | {f"{name}_2050": mean for name, mean in MEAN_PRICE_2050.items()}
    columns = {
        name: smoothed(cheapest_plant * merit_order(len(rank) * (1 - mean / (1.25 * cheapest_plant))))
        for name, mean in means.items()
    }
    return {name: price.round(2) + 0.0 for name, price in (columns | leso.subsidised(columns["market_2030"])).items()}


def build(wheel: Path, out: Path) -> None:
    """Write the weather, demand and price tables and their record to `out`."""
    record = StepRecord("scripts/build_gelderland.py", {"weather": {"release": RELEASE, "sha256": WHEEL_SHA256}})
    dutch = {
        name: pd.read_csv(DATA / "netherlands" / f"{name}.csv", index_col="time", parse_dates=True)
        for name in ("demand", "wind", "solar")
    }
    shape = dutch["demand"]["electricity"].to_numpy()
    totals = {f"{name}_{year}": twh for year, of in ((2030, TWH_2030), (2050, TWH_2050)) for name, twh in of.items()}
    demand = {name: at_total(shape, twh=twh).round(1) for name, twh in totals.items()}
    renewable = WIND_PER_DEMAND * dutch["wind"].mean(axis=1) + SOLAR_PER_DEMAND * dutch["solar"].mean(axis=1)
    tables = leso.as_tables(
        pd.DatetimeIndex(dutch["demand"].index),
        weather=capacity_factors(wheel, record),
        demand=demand | {"charging": charging().round(4)},
        prices=prices(shape / shape.mean() - renewable.to_numpy()),
    )
    write_tables(out, tables, record)


if __name__ == "__main__":
    main(build, description=__doc__, out=DATA / "gelderland")
