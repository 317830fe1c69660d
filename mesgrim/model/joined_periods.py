"""Levels that run on from one period into the next, by the flows of a single round of steps."""

import numpy as np
import xarray as xr

from mesgrim.model.capacities import pick
from mesgrim.model.terms import Data, spread


def handed_on(data: Data, level: xr.Variable) -> tuple[xr.Variable, xr.Variable]:
    """Give the last `level` that each period of a store with ``joins_periods`` opens with, and mark where there is one.

    Periods in which the store can have no capacity are skipped. A cyclic store's first follows on its last.
    """
    sizes = {dim: data[dim].size for dim in ("store", "node", "period")}
    most = data["asset_max_capacity"].where(data["asset_sized"], data["asset_existing"])
    stands = spread(pick(most, data["store_energy_asset"], np.inf) > 0, sizes)
    latest = np.maximum.accumulate(np.where(stands, np.arange(sizes["period"]), -1), axis=2)
    before = np.concatenate([np.full_like(latest[..., :1], -1), latest[..., :-1]], axis=2)
    before = np.where((before < 0) & spread(data["store_cyclic"], sizes), latest[..., -1:], before)
    places = {dim: xr.Variable(dim, np.arange(sizes[dim])) for dim in ("store", "node")}
    last = level.isel(time=-1).isel(places | {"period": xr.Variable(tuple(sizes), before)})
    return last, xr.Variable(tuple(sizes), stands & (before >= 0)) & data["store_joins_periods"]
