"""The sources that run on the weather, and what it offers them."""

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.results.arrays import Arrays, ratio

# EUR/MWh. Wear costs less than this and fuel more: what a dearer source does not supply is saved, not lost.
_NEXT_TO_FREE = 10.0
# t/MWh. Some cases count the making of a turbine or a panel, which emits less than this. Fossil fuel emits more.
_OF_MAKING = 0.1


def runs_on_weather(arrays: Arrays, case: Case) -> xr.Variable:
    """Mark the sources that have a profile and burn no fuel.

    Whether an availability varies tells nothing: that of a gas plant may, and longer steps even out that of wind.
    """

    def anywhere(holds: xr.Variable) -> xr.Variable:
        holds = holds & arrays.source_at
        return holds.any([dim for dim in holds.dims if dim != "source"])

    has_profile = anywhere(arrays.source_availability != 1) | np.isin(arrays.source.values, case.hidden_profiles)
    burns_fuel = anywhere(arrays.source_variable_cost > _NEXT_TO_FREE) | anywhere(arrays.source_emissions > _OF_MAKING)
    return has_profile & ~burns_fuel


def capacity_factors(case: Case) -> pd.DataFrame:
    """Give the mean availability in the last period, by node and source that runs on the weather; NaN if absent."""
    arrays = Arrays(case.data).split("period")
    factors = {}
    for at in np.flatnonzero(runs_on_weather(arrays, case).values):
        present, availability = (each.isel(source=at) for each in (arrays.source_at, arrays.source_availability))
        mean = ratio(arrays.yearly(present * availability, per="node"), arrays.yearly(present, per="node"))
        factors[arrays.names("source")[at]] = mean[:, -1] if case.periods else mean
    return pd.DataFrame(factors, index=arrays.names("node"), dtype=float)
