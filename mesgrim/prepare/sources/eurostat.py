"""Eurostat's population, capacities, output and household heating, from replies in JSON-stat."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.prepare.sources.countries import Country
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source

_EUROSTAT = Publisher("eurostat", "Eurostat", "CC BY 4.0", 1.0, no_data_statuses=(400, 404))
_API = "https://ec.europa.eu/eurostat/api/dissemination/statistics/1.0/data"
_PRODUCTS = {
    "RA300": "wind",
    "RA310": "wind_onshore",
    "RA320": "wind_offshore",
    "RA420": "solar",
    "RA100": "hydro",
    "N9000": "nuclear",
    "C0000": "coal",
    "G3000": "gas",
    "O4000": "oil",
    "R5000_W6000": "biomass",
    "RA200": "geothermal",
    "CF": "all_fuels",
}
_FOSSIL_FUELS = ("G3000", "O4000", "SFF_P1000_S2000")
_TJ_PER_TWH = 3600


def read_json_stat(path: Path, *dimensions: str) -> pd.Series:
    """Give the values by `dimensions`, which must be all that vary."""
    reply = json.loads(path.read_bytes())
    values = reply["value"] if isinstance(reply["value"], dict) else dict(enumerate(reply["value"]))
    values = {int(position): float(value) for position, value in values.items() if value is not None}
    if not values:
        raise NoDataError("there are no figures for this country and year")
    labels = {}
    for name, positions in zip(reply["id"], np.unravel_index(list(values), reply["size"]), strict=True):
        index = reply["dimension"][name]["category"]["index"]
        labels[name] = np.array(index if isinstance(index, list) else sorted(index, key=index.get))[positions]
    series = pd.DataFrame(labels).assign(value=list(values.values())).set_index(list(dimensions))["value"]
    if series.index.has_duplicates:
        raise ValueError(f"several values for one {' and '.join(dimensions)}")
    return series


def _table(what: str, table: str, name: str, query: str, read: Callable[[Path], Any]) -> Source[Any]:
    url = f"{_API}/{table}?format=JSON&lang=EN&{query}"
    return Source(publisher=_EUROSTAT, what=what, path=f"open/eurostat/{table}_{name}.json", url=url, read=read)


def population(country: Country) -> tuple[Source[pd.Series], ...]:
    """Give people by NUTS code, in a year that has the codes of the outlines."""
    year = 2019 if country.code == "GB" else 2021

    def read_list(path: Path) -> pd.Series:
        people = pd.read_csv(path, dtype=str, keep_default_na=False).set_index("nuts_code")["population"]
        return pd.to_numeric(people.str.strip(), errors="coerce").dropna().groupby(level=0).first()

    query = f"sex=T&age=TOTAL&unit=NR&time={year}"
    return (
        _table("Population", "demo_r_pjanaggr3", str(year), query, lambda path: read_json_stat(path, "geo")),
        Source(
            publisher=_EUROSTAT,
            what="A list of population, of unstated year",
            path="open/eurostat/nuts_europe_population.csv",
            url=None,
            read=read_list,
        ),
    )


def capacities(country: Country, year: int) -> Source[pd.DataFrame]:
    """Give MW by kind of plant at the `start` and the `end` of the year."""

    def read(path: Path) -> pd.DataFrame:
        table = read_json_stat(path, "siec", "time").unstack().reindex(list(_PRODUCTS)).rename(_PRODUCTS)
        if str(year) not in table:
            raise NoDataError(f"there are no figures for {year}")
        table = table.reindex(columns=[str(year - 1), str(year)]).set_axis(["start", "end"], axis=1)
        on_land = table.loc["wind"] - table.loc["wind_offshore"].fillna(0)
        table.loc["wind_onshore"] = table.loc["wind_onshore"].where(table.loc["wind_onshore"] > 0, on_land)
        return table[table["end"] > 0].drop("wind", errors="ignore")  # 0 also stands for "not reported"

    query = f"geo={country.nuts}&time={year - 1}&time={year}&unit=MW&plant_tec=CAP_NET_ELC&operator=TOTAL"
    return _table(f"National capacities of {year}", "nrg_inf_epc", f"{country.code}_{year}", query, read)


def capacities_before(country: Country, year: int) -> Source[pd.DataFrame]:
    """Give what stood at the start of a year, for the whole of it. Eurostat is a year or more behind."""
    before = capacities(country, year - 1)
    return replace(before, read=lambda path: before.read(path).assign(start=lambda table: table["end"]))


def output(country: Country, year: int) -> Source[pd.Series]:
    """Give the gross TWh of `wind` and `solar`."""

    def read(path: Path) -> pd.Series:
        return read_json_stat(path, "siec").reindex(["RA300", "RA420"]).rename(_PRODUCTS).dropna() / 1e3

    query = f"geo={country.nuts}&time={year}&unit=GWH&nrg_bal=GEP"
    return _table("Yearly output", "nrg_bal_peh", f"{country.code}_{year}", query, read)


def heating_fuel(country: Country) -> Source[pd.Series]:
    """Give the TWh of gas, oil and coal that households burn for space and water heating, by year."""

    def read(path: Path) -> pd.Series:
        used = read_json_stat(path, "siec", "nrg_bal", "time")
        reported = used.groupby("time").sum() > 0  # 0 also stands for "not reported"
        if not reported.any():
            raise NoDataError("there are no figures for this country")
        fossil = used.where(used.index.isin(_FOSSIL_FUELS, level="siec"), 0.0).groupby("time").sum()
        return fossil[reported].rename(int) / _TJ_PER_TWH

    query = f"geo={country.nuts}&unit=TJ&nrg_bal=FC_OTH_HH_E_SH&nrg_bal=FC_OTH_HH_E_WH"
    return _table("Household heating", "nrg_d_hhq", country.code, query, read)
