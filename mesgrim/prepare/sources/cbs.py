"""The Dutch capacities and output of Statistics Netherlands (CBS)."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.prepare.sources.maps import RES_REGIONS
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source

_CBS = Publisher("cbs", "Statistics Netherlands (CBS)", "CC BY 4.0", 1.0)
_RENEWABLES = {"E006637": "wind_onshore", "E006638": "wind_offshore", "E006590": "solar"}
_ALL_SECTORS, _WITH_AND_WITHOUT_HEAT = "E007022", "E007102"
_GAS_PLANTS = ["E007114", "E007115", "E007116"]  # engines, turbines and combined cycles
_BALANCE = {
    "Aardgas_8": "gas",
    "Kolen_6": "coal",
    "Kernenergie_4": "nuclear",
    "WindenergieOpLand_13": "wind_onshore",
    "WindenergieOpZee_14": "wind_offshore",
    "Zonnestroom_15": "solar",
    "NettoProductieTotaal_3": "total",
}


def _rows(path: Path, year: int) -> pd.DataFrame:
    """Give the rows of one year, from a whole reply, or from its rows alone as JSON or CSV."""
    if path.read_bytes().lstrip()[:1] in (b"{", b"["):
        reply = json.loads(path.read_bytes())
        rows = pd.DataFrame(reply["value"] if isinstance(reply, dict) else reply)
    else:
        rows = pd.read_csv(path)
    rows = rows.rename(columns={"Periods": "Perioden"})
    rows = rows[rows["Perioden"] == f"{year}JJ00"].map(lambda cell: cell.strip() if isinstance(cell, str) else cell)
    if rows.empty:
        raise NoDataError(f"there are no figures for {year}")
    return rows


def _table(what: str, table: str, read: Callable[[Path], Any], suffix: str = "json", query: str = "") -> Source[Any]:
    url = f"https://opendata.cbs.nl/ODataApi/odata/{table}/TypedDataSet{query}"
    path = f"open/cbs/{table}_full_data.{suffix}"
    return Source(publisher=_CBS, what=what, path=path, url=url, megabytes=1, read=read)


def _renewables(path: Path, year: int, column: str) -> pd.Series:
    return _rows(path, year).set_index("BronTechniek")[column][list(_RENEWABLES)].rename(_RENEWABLES).astype(float)


def capacities(year: int) -> Source[pd.DataFrame]:
    """Give MW of wind and solar at the `start` and the `end` of the year."""

    def read(path: Path) -> pd.DataFrame:
        column = "OpgesteldElektrischVermogenEindeJaar_8"
        return pd.DataFrame({"start": _renewables(path, year - 1, column), "end": _renewables(path, year, column)})

    return _table("Wind and solar capacity", "82610NED", read)


def output(year: int) -> Source[pd.Series]:
    """Give the net TWh of wind and solar."""
    column = "NettoElektriciteitsproductie_3"
    return _table("Wind and solar output", "82610NED", lambda path: _renewables(path, year, column).dropna() / 1e3)


def gas_capacity(year: int) -> Source[float]:
    """Give the MW of all gas plants at the end of the year."""

    def read(path: Path) -> float:
        rows = _rows(path, year).set_index(["Sectors", "CombinedHeatAndPowerCHP", "InstallationTypes"])
        return float(rows["ElectricalPower_17"].xs((_ALL_SECTORS, _WITH_AND_WITHOUT_HEAT))[_GAS_PLANTS].sum())

    # The service refuses a reply of 10,000 rows or more, which the whole table is.
    return _table("Gas capacity", "37823eng", read, "csv", f"?$filter=Sectors%20eq%20%27{_ALL_SECTORS}%27")


def regional_capacities(year: int) -> Source[pd.DataFrame]:
    """Give MW of onshore wind and solar by RES region. CBS leaves a region without any blank."""

    def read(path: Path) -> pd.DataFrame:
        table = _rows(path, year).pivot(index="RegioS", columns="BronEnTechniek")["OpgesteldElektrischVermogen_1"]
        return table.rename(columns=_RENEWABLES).loc[list(RES_REGIONS), ["wind_onshore", "solar"]].fillna(0.0)

    return _table("Wind and solar by region", "85004NED", read)


def balance(year: int) -> Source[pd.Series]:
    """Give the net TWh by source, to compare results with."""

    def read(path: Path) -> pd.Series:
        return _rows(path, year)[list(_BALANCE)].iloc[0].rename(_BALANCE).astype(float) / 1e3

    return _table("The electricity balance", "84575NED", read)
