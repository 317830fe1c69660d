"""The list of power plants of powerplantmatching, and national figures on hydro and nuclear power."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.prepare.sources.countries import Country
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source, on_github

_MATCHING = Publisher("plants", "powerplantmatching 0.6.1", "CC BY 4.0")
_PYPSA_EUR = Publisher("pypsa-eur", "PyPSA-Eur", "CC BY 4.0")
_COLUMNS = {
    "Name": "name",
    "Fueltype": "fuel",
    "Technology": "kind",
    "Set": "use",
    "Capacity": "capacity",
    "DateIn": "built",
    "DateOut": "last_year",
    "lon": "lon",
    "lat": "lat",
}
_TWH_A_YEAR_PER_GW = 8.76


def in_pypsa_eur(path: str) -> str:
    """Give the address of a file among the data of PyPSA-Eur."""
    return on_github("PyPSA/pypsa-eur", "a5408e9db5402c53345d7339fffb52afe96d6e43", f"data/{path}")


def _figures(what: str, name: str, read: Callable[[Path], Any]) -> Source[Any]:
    return Source(publisher=_PYPSA_EUR, what=what, path=f"open/pypsa-eur/{name}", url=in_pypsa_eur(name), read=read)


def _row(table: pd.DataFrame, label: str) -> pd.Series:
    if label not in table.index:
        raise NoDataError(f"it has no row for {label}")
    return pd.to_numeric(table.loc[label], errors="coerce").dropna()


def plant_list(country: Country) -> Source[pd.DataFrame]:
    """Give the country's plants by their id, with those that have closed or are planned."""

    def read(path: Path) -> pd.DataFrame:
        table = pd.read_csv(path, index_col="id")
        return table.loc[table["Country"] == country.name, list(_COLUMNS)].rename(columns=_COLUMNS)

    return Source(
        publisher=_MATCHING,
        what="Power plants",
        path="open/powerplantmatching/powerplants.csv",
        url=on_github("PyPSA/powerplantmatching", "36fc7bddaaa55f60a7872f35065008ef5263ce99", "powerplants.csv"),
        megabytes=3.4,
        read=read,
    )


def hydro(country: Country) -> Source[pd.Series]:
    """Give the `storage` of all reservoirs and the `inflow` of a mean year, in TWh."""

    def read(path: Path) -> pd.Series:
        row = _row(pd.read_csv(path, index_col="Country"), country.code)
        return pd.Series({"storage": row["E_store[TWh]"], "inflow": row["InflowHourlyAvg[GWh]"] * _TWH_A_YEAR_PER_GW})

    return _figures("Hydro storage", "hydro_capacities.csv", read)


def hydro_output(country: Country, year: int) -> Source[float]:
    """Give the TWh of hydro power in the year, without pumped storage."""

    def read(path: Path) -> float:
        table = pd.read_csv(path, skiprows=2, index_col=1)
        row = _row(table.set_axis(table.index.str.strip()), country.name)
        if str(year) not in row:
            raise NoDataError(f"there is no figure for {year}")
        return float(row[str(year)])

    return _figures("Yearly hydro output, from the EIA", "eia_hydro_annual_generation.csv", read)


def nuclear_availability(country: Country) -> Source[pd.Series]:
    """Give the share of the time that nuclear plants could run, by year."""

    def read(path: Path) -> pd.Series:
        return _row(pd.read_csv(path, index_col="country"), country.code).rename(int)

    return _figures("Nuclear availability", "nuclear_p_max_pu.csv", read)
