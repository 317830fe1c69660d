"""Capacity variables: existing plus new, within the potential."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.case import NO_ASSET
from mesgrim.model.builder import Builder
from mesgrim.model.terms import ABSENT

# In the order of the dimension `technology`.
_RATED_IN_MW = ("source_asset", "sink_asset", "converter_asset", "store_power_asset")


@dataclass(frozen=True)
class Capacities:
    """The variable of each asset, and its bounds in MW or MWh. Equal bounds make a fixed capacity."""

    labels: xr.Variable
    lower: xr.Variable
    upper: xr.Variable

    def of(self, asset: xr.Variable) -> "Capacities":
        """Look up assets by number. ``NO_ASSET`` has no variable, and is fixed at infinity."""
        return Capacities(
            _pick(self.labels, asset, ABSENT), *(_pick(x, asset, np.inf) for x in (self.lower, self.upper))
        )


def add_capacities(builder: Builder, design: xr.Variable | None) -> Capacities:
    """Add ``capacity``, ``energy_capacity`` and ``line_capacity``; a `design` by asset fixes them all."""
    data = builder.data
    lower = data["asset_existing"] if design is None else design
    upper = data["asset_max_capacity"].where(data["asset_sized"], lower) if design is None else design
    by_technology = xr.Variable(("technology", "node"), np.concatenate([data[name].values for name in _RATED_IN_MW]))
    layout = {
        "capacity": by_technology,
        "energy_capacity": data["store_energy_asset"],
        "line_capacity": data["edge_asset"],
    }

    labels = np.full(data["asset"].shape, ABSENT, np.int32)
    for name, asset in layout.items():
        limited = asset != NO_ASSET
        added = builder.add_variable(
            name, list(map(str, asset.dims)), where=limited, lower=_pick(lower, asset, 0), upper=_pick(upper, asset, 0)
        )
        labels[asset.values[limited.values]] = added.values[limited.values]
    builder.labels["asset_capacity"] = xr.Variable("asset", labels)
    return Capacities(builder.labels["asset_capacity"], lower, upper)


def _pick(by_asset: xr.Variable, asset: xr.Variable, otherwise: float) -> xr.Variable:
    """Index the last dimension, ``asset``; the number -1 finds `otherwise`."""
    padding = np.full((*by_asset.shape[:-1], 1), otherwise, by_asset.dtype)
    padded = np.concatenate([by_asset.values, padding], axis=-1)
    return xr.Variable((*by_asset.dims[:-1], *asset.dims), padded[..., asset.values])
