"""Measured load, flows and day-ahead prices, as hourly means with NaN in their gaps, and the capacity behind them."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.prepare.sources import dispa_set
from mesgrim.prepare.sources.countries import Country, code_of
from mesgrim.prepare.sources.hourly import by_hour
from mesgrim.prepare.sources.maps import PYPSA_ARCHIVE
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source

_ENERGY_CHARTS = Publisher("energy-charts", "Energy-Charts.info", "CC BY 4.0", 30.0, no_data_statuses=(400, 404))
_ENTSO_E = Publisher("entsoe", "ENTSO-E", "none stated")
_NESO = Publisher("neso", "NESO", "NESO Open Data Licence")
_MW_PER_GW = 1000
_LARGEST_FLOW_GW = 50
_FIRST_YEAR_APART = 2019  # Germany and Austria were one bidding zone until October 2018

_API = "https://api.energy-charts.info"
# Of several names for one kind, the last that a reply has counts.
_INSTALLED = {"Wind onshore": "wind_onshore", "Wind offshore": "wind_offshore", "Nuclear": "nuclear"}
_INSTALLED |= dict.fromkeys(("Solar", "Solar gross", "Solar DC", "Solar net", "Solar AC"), "solar")

Hourly = Source[pd.DataFrame]


def _place(country: Country) -> str:
    return f"country={'uk' if country.code == 'GB' else country.code.lower()}"


def _charts(what: str, endpoint: str, place: str, year: int, read: Callable[[dict[str, Any]], pd.DataFrame]) -> Hourly:
    def read_reply(path: Path) -> pd.DataFrame:
        reply = json.loads(path.read_bytes())
        if not reply["unix_seconds"]:
            raise NoDataError(f"it has nothing for {year}")
        return by_hour(read(reply).set_axis(pd.to_datetime(reply["unix_seconds"], unit="s")), year)

    return Source(
        publisher=_ENERGY_CHARTS,
        what=what,
        path=f"open/energy-charts/{endpoint}_{place.partition('=')[2]}_{year}.json",
        url=f"{_API}/{endpoint}?{place}&start={year}-01-01T00:00Z&end={year}-12-31T23:59Z",
        megabytes={"public_power": 5, "cbpf": 2}.get(endpoint, 0.2),
        read=read_reply,
    )


def _public_power(what: str, kind: str, column: str, country: Country, year: int) -> Hourly:
    def read(reply: dict[str, Any]) -> pd.DataFrame:
        types = {entry["name"]: entry["data"] for entry in reply["production_types"]}
        if kind not in types:
            raise NoDataError(f"it has no series {kind!r}")
        return pd.DataFrame({column: types[kind]}, dtype=float)

    return _charts(what, "public_power", _place(country), year, read)


def _dutch(what: str, country: Country, year: int, pick: Callable[[pd.DataFrame], pd.DataFrame]) -> list[Hourly]:
    def read(path: Path) -> pd.DataFrame:
        return by_hour(pick(pd.read_csv(path, index_col=0)), year)

    path = "open/entsoe/electricity_data_nl_2022_2024_hourly.csv"
    return [Source(publisher=_ENTSO_E, what=what, path=path, url=None, read=read)] if country.code == "NL" else []


def load(country: Country, year: int) -> list[Hourly]:
    """Give MW in the column `load`."""

    def read_archive(path: Path) -> pd.DataFrame:
        table = pd.read_csv(path, index_col=0)
        if country.code not in table and len(table.columns) > 1:
            raise NoDataError(f"it has no column {country.code}")
        return by_hour(table.get(country.code, table.iloc[:, 0]).to_frame("load"), year)

    publisher = _NESO if country.code == "GB" else _ENTSO_E
    name = f"electricity_demand_{publisher.key}_raw.csv"
    archive = Source(
        publisher=publisher,
        what="Load in the archive of PyPSA-Eur",
        path=f"open/{publisher.key}/{name}",
        url=f"{PYPSA_ARCHIVE}/{publisher.key}_electricity_demand/2026-02-02/{name}",
        megabytes=4 if country.code == "GB" else 30,
        read=read_archive,
    )
    return [
        *([] if country.code == "GB" else [_public_power("Load", "Load", "load", country, year)]),
        *_dutch("Dutch load", country, year, lambda table: table["Load"].to_frame("load")),
        archive,
        *dispa_set.load(country, year),
    ]


def capacities(country: Country, year: int) -> Source[pd.DataFrame]:
    """Give MW of wind, solar and nuclear power at the `start` and the `end` of the year."""

    def read(path: Path) -> pd.DataFrame:
        reply = json.loads(path.read_bytes())
        types = {entry["name"]: entry["data"] for entry in reply["production_types"] or ()}
        known = {kind: types[name] for name, kind in _INSTALLED.items() if name in types}
        table = pd.DataFrame(known, reply["time"], dtype=float).reindex([str(year - 1), str(year)]) * _MW_PER_GW
        table = table.set_axis(["start", "end"]).T.query("end > 0")
        if table.empty:
            raise NoDataError(f"it has nothing for {year}")
        return table

    return Source(
        publisher=_ENERGY_CHARTS,
        what="Wind, solar and nuclear capacity",
        path=f"open/energy-charts/installed_power_{country.code.lower()}.json",
        url=f"{_API}/installed_power?{_place(country)}&time_step=yearly",
        read=read,
    )


def rivers(country: Country, year: int) -> list[Hourly]:
    """Give the output of run-of-river plants, in any unit, in the column `river`."""
    measured = _public_power("Run-of-river output", "Hydro Run-of-River", "river", country, year)
    return [measured, *dispa_set.availability(country, year)]


def flows(country: Country, year: int) -> list[Hourly]:
    """Give the net import in MW, by the code of each neighbour."""

    def read(reply: dict[str, Any]) -> pd.DataFrame:
        series = {code_of(entry["name"]): entry["data"] for entry in reply["countries"] if entry["name"] != "sum"}
        gigawatts = pd.DataFrame(series, range(len(reply["unix_seconds"])), dtype=float)
        if (gigawatts.abs() > _LARGEST_FLOW_GW).any(axis=None):
            raise ValueError("the flows are too large to be in GW")
        return gigawatts * _MW_PER_GW

    def net(table: pd.DataFrame) -> pd.DataFrame:
        neighbours = ("BE", "DE", "DK", "GB", "NO")
        return pd.DataFrame({one: table[f"Flow_{one}_to_NL"] - table[f"Flow_NL_to_{one}"] for one in neighbours})

    measured = _charts("Flows across borders", "cbpf", _place(country), year, read)
    return [measured, *_dutch("Dutch flows across borders", country, year, net)]


def prices(country: Country, year: int) -> list[Hourly]:
    """Give EUR/MWh in the column `price`, for a country whose prices are open."""

    def read(reply: dict[str, Any]) -> pd.DataFrame:
        if reply["unit"].replace(" ", "") != "EUR/MWh":
            raise ValueError(f"the unit is {reply['unit']}")
        return pd.DataFrame({"price": reply["price"]}, dtype=float)

    zone = "DE-AT-LU" if country.price_zone in ("DE-LU", "AT") and year < _FIRST_YEAR_APART else country.price_zone
    return [
        *([_charts(f"Prices of {zone}", "price", f"bzn={zone}", year, read)] if zone else []),
        *_dutch("Dutch prices", country, year, lambda table: table["Price"].to_frame("price")),
    ]
