"""Turn the series of van Wieringen (2021) into the tables of the bundled Gelderland cases.

The thesis pairs its series by row number, with no shift for the time zone or the weekday, and so does this.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import read_table
from mesgrim.prepare.record import StepRecord, series_table
from mesgrim.prepare.site.charging import Station, charging_load, read_day, traffic

HOURS = pd.date_range("2015-01-01", periods=8760, freq="h")
TRAFFIC_CALENDAR = pd.date_range("2022-01-01", periods=8760, freq="h")
REGIONS = ("achterhoek", "arnhem_nijmegen", "cleantech", "foodvalley", "noord_veluwe", "rivierenland", "gelderland")
FUTURES = ("regional", "national", "european", "international")
_GENERATORS = ("pv_south", "pv_east", "pv_west", "wind")
GENERATORS = dict.fromkeys((*REGIONS, "nijmegen"), _GENERATORS) | {"deventer": (*_GENERATORS, "pv_soundwall")}
_TRAFFIC_SEED = 49816317
_PRINTED_FLOOR = 28.0  # EUR/MWh

Columns = Mapping[str, np.ndarray]


def read_leso(folder: Path, record: StepRecord) -> dict[str, pd.DataFrame]:
    """Give the tables by file name. A series whose file is absent is left out, so a study needs only its own."""
    weather: dict[str, np.ndarray] = {}
    for site, generators in GENERATORS.items():
        weather |= _columns(folder / "ninja" / f"{site}.csv", generators, f"{site}_{{}}", record)
    if not weather:
        problem = "This folder has no capacity factors, such as ninja/gelderland.csv."
        raise InputError(Fault(str(folder), "", problem, "Lay it out as docs/exploration.md shows."))
    demand = _columns(folder / "demand" / "residual_demand_2030.csv", REGIONS, "{}_2030", record)
    demand |= _columns(folder / "demand" / "residual_demand_2050.csv", FUTURES, "{}_2050", record)
    days = [folder / "original" / f"{day}_deventer.csv" for day in ("weekday", "weekendday")]
    if any(day.is_file() for day in days):
        vehicles = traffic(TRAFFIC_CALENDAR, weekday=read_day(days[0], record), weekend=read_day(days[1], record))
        demand["charging"] = charging_load(vehicles, Station(), draw="restart", seed=_TRAFFIC_SEED)
    else:
        record.note("There are no traffic counts in original/.")
    prices = _columns(folder / "prices" / "price_2030.csv", ("price_eur_mwh",), "market_2030", record)
    prices |= _columns(folder / "prices" / "price_2050.csv", FUTURES, "{}_2050", record)
    if "market_2030" in prices:
        prices |= subsidised(prices["market_2030"])
    return as_tables(HOURS, weather=weather, demand=demand, prices=prices)


def subsidised(price: np.ndarray) -> dict[str, np.ndarray]:
    """Give the 2030 price, in EUR/MWh, under the floor that was run and under the one that was printed."""
    return {
        "floor_as_run": np.maximum(price, 55 - 0.65 * price.mean()),
        "floor_as_printed": np.maximum(price, _PRINTED_FLOOR),
    }


def as_tables(hours: pd.DatetimeIndex, **tables: Columns) -> dict[str, pd.DataFrame]:
    """Stamp each set of columns, and give it its file name."""
    return {f"{name}.csv.gz": series_table(pd.DataFrame(columns, hours)) for name, columns in tables.items()}


def _columns(path: Path, names: Sequence[str], renamed: str, record: StepRecord) -> dict[str, np.ndarray]:
    if not path.is_file():
        record.note(f"There is no {path.parent.name}/{path.name}.")
        return {}
    table = read_table(path)
    if len(table) != len(HOURS):
        problem = f"The series has {len(table):,} rows, and is paired by row number with others of {len(HOURS):,}."
        raise InputError(table.fault(None, None, problem, "Give one row for each hour of a year without a leap day."))
    columns = {renamed.format(name): table.numbers(at) for name, at in zip(names, table.require(*names), strict=True)}
    record.read(path, table.notes)
    return columns
