"""Bring a measured series to the hours of one year."""

import pandas as pd

from mesgrim.prepare.sources.source import NoDataError
from mesgrim.prepare.tables import hours_of_year

_LEAST_COVERAGE = 0.9


def by_hour(values: pd.DataFrame, year: int) -> pd.DataFrame:
    """Give hourly means, with NaN in the gaps, of the columns that cover nearly all the year. Naive stamps are UTC."""
    stamps = pd.to_datetime(values.index, utc=True, format="ISO8601").as_unit("ns")
    hourly = values.astype(float).groupby(stamps.floor("h")).mean().reindex(hours_of_year(year))
    coverage = hourly.notna().mean()
    if not (coverage >= _LEAST_COVERAGE).any():
        raise NoDataError(f"it covers {max(coverage, default=0):.0%} of {year}")
    return hourly.loc[:, coverage >= _LEAST_COVERAGE]
