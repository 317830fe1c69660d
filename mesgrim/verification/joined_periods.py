"""Levels that run on from one period into the next, restated."""

import numpy as np
import xarray as xr

from mesgrim.verification.evidence import Evidence


def with_joined_periods(saved: Evidence, last: xr.Variable, opening: xr.Variable) -> xr.Variable:
    """Replace the `opening` of each store with ``joins_periods`` by the `last` level of its period before."""
    opening = opening.transpose(*last.dims).copy()
    room = saved["asset_max_capacity"].where(saved["asset_sized"], saved["asset_existing"])
    has_room = saved.of_asset(room, "store_energy_asset", np.inf) * xr.ones_like(saved["period"]) > 0
    for site in map(tuple, np.argwhere(saved["store_joins_periods"].values)):
        periods = np.flatnonzero(has_room.values[site])
        opening.values[site] = 0
        opening.values[site][periods[1:]] = last.values[site][periods[:-1]]
        if saved["store_cyclic"].values[site]:
            opening.values[site][periods[:1]] = last.values[site][periods[-1:]]
    return opening
