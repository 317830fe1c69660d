"""The national series of 2016 in the database of the model Dispa-SET."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.prepare.sources.countries import Country
from mesgrim.prepare.sources.hourly import by_hour
from mesgrim.prepare.sources.source import Publisher, Source, on_github

_DISPA_SET = Publisher("dispa-set", "Dispa-SET", "EUPL 1.2")
_COMMIT = "b30cc1a4a16b51ef2a1b33b1647647766180864f"
_YEAR = 2016
_TECHNOLOGIES = {"WTON": "wind_onshore", "WTOF": "wind_offshore", "PHOT": "solar", "HROR": "river"}


def _file(what: str, name: str, folder: str, country: Country, read: Callable[[Path], Any]) -> Source[Any]:
    url = on_github("energy-modelling-toolkit/Dispa-SET", _COMMIT, f"Database/{folder}/{country.nuts}/1h/{_YEAR}.csv")
    path = f"open/dispa-set/{name}_{country.nuts}_{_YEAR}.csv"
    return Source(publisher=_DISPA_SET, what=what, path=path, url=url, megabytes=0.5, read=read)


def load(country: Country, year: int) -> list[Source[pd.DataFrame]]:
    """Give MW in the column `load`; for other years there is no source."""

    def read(path: Path) -> pd.DataFrame:
        return by_hour(pd.read_csv(path, index_col=0, header=None).set_axis(["load"], axis=1), year)

    return [_file("Load", "load", "TotalLoadValue", country, read)] if year == _YEAR else []


def availability(country: Country, year: int) -> list[Source[pd.DataFrame]]:
    """Give the national capacity factors of wind, solar and, where they are sound, rivers."""

    def read(path: Path) -> pd.DataFrame:
        factors = pd.read_csv(path, index_col=0).reindex(columns=list(_TECHNOLOGIES)).rename(columns=_TECHNOLOGIES)
        hourly = by_hour(factors.replace(np.inf, np.nan), year).clip(0, 1)
        return hourly.loc[:, hourly.sum() > 0]

    what = "National capacity factors"
    return [_file(what, "availability", "AvailabilityFactors", country, read)] if year == _YEAR else []
