"""Capacity variables: existing plus new, within the potential."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.case import NO_ASSET
from mesgrim.model.builder import Builder
from mesgrim.model.closing import closable
from mesgrim.model.terms import ABSENT, Data, lesser
from mesgrim.model.vintages import add_building, most_built, standing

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
        return Capacities(pick(self.labels, asset, ABSENT), *(pick(x, asset, np.inf) for x in (self.lower, self.upper)))


def add_capacities(builder: Builder) -> Capacities:
    """Add ``capacity``, ``energy_capacity`` and ``line_capacity``, as they stand in each period. A design fixes all."""
    data, design = builder.data, builder.design
    shut = xr.Variable((), 0.0) if design is None else design.closed
    lower, upper = _bounds(data) if design is None else (_capacity_of(data, design.size, shut),) * 2
    by_technology = xr.Variable(("technology", "node"), np.concatenate([data[name].values for name in _RATED_IN_MW]))
    layout = {
        "capacity": by_technology,
        "energy_capacity": data["store_energy_asset"],
        "line_capacity": data["edge_asset"],
    }

    labels = np.full(tuple(builder.sizes(("asset", *builder.periods)).values()), ABSENT, np.int32)
    for name, asset in layout.items():
        limited, dims = asset != NO_ASSET, (*map(str, asset.dims), *builder.periods)
        added = builder.add_variable(
            name, dims, where=limited, lower=pick(lower, asset, 0), upper=pick(upper, asset, 0)
        )
        labels[asset.values[limited.values]] = added.values[limited.values]
    capacity = builder.labels["asset_capacity"] = xr.Variable(("asset", *builder.periods), labels)

    if retires := data["asset_may_retire"].values.any():
        most = closable(data) if design is None else shut
        builder.add_variable("closed", ("asset", *builder.periods), where=most > 0, lower=shut, upper=most)
    if design is None and (builder.periods or data["asset_whole_units"].values.any() or retires):
        add_building(builder, capacity)
    elif design is not None and builder.periods:
        built = design.size
        builder.add_variable("built", ("asset", "period"), where=built > 0, lower=built, upper=built)
    return Capacities(capacity, lower, upper)


def _bounds(data: Data) -> tuple[xr.Variable, xr.Variable]:
    existing, most = data["asset_existing"], data["asset_max_capacity"]
    if np.isfinite(data["asset_max_build"].values).any():
        most = lesser(most, existing + standing(data, most_built(data)))
    lower, upper = existing, most.where(data["asset_sized"], existing)
    if data["asset_may_retire"].values.any():
        lower = (lower - closable(data)).clip(min=0)
    if data["asset_min_capacity"].values.any():
        # Where too little can be built, as in a myopic period, it is ``standing_capacity`` that cannot hold.
        lower = lower.clip(min=data["asset_min_capacity"])
        upper = upper.clip(min=lower)
    return lower, upper


def _capacity_of(data: Data, design: xr.Variable, closed: xr.Variable) -> xr.Variable:
    return (data["asset_existing"] - closed).clip(min=0) + standing(data, design) if "period" in data else design


def pick(by_asset: xr.Variable, asset: xr.Variable, otherwise: float) -> xr.Variable:
    """Index the dimension ``asset``; the number -1 finds `otherwise`."""
    by_asset = by_asset.transpose(..., "asset")
    padding = np.full((*by_asset.shape[:-1], 1), otherwise, by_asset.dtype)
    padded = np.concatenate([by_asset.values, padding], axis=-1)
    return xr.Variable((*by_asset.dims[:-1], *asset.dims), padded[..., asset.values])
