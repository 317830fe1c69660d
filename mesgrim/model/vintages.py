"""What is built in each period, how long it stands, and whole units."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.terms import Data, Term

_ROUNDING = 1e-9


def alive(data: Data) -> xr.Variable:
    """Mark the periods in which each ``vintage`` stands: from its own, until its lifetime has passed."""
    if "period" not in data:
        return xr.Variable("vintage", [True])
    age = xr.Variable("period", data["period"].values) - xr.Variable("vintage", data["period"].values)
    return (age >= 0) & (age < as_vintage(data["asset_lifetime"]))


def as_vintage(array: xr.Variable) -> xr.Variable:
    """Read the period of `array` as the one in which something is built."""
    return xr.Variable(["vintage" if dim == "period" else dim for dim in array.dims], array.values)


def standing(data: Data, built: xr.Variable) -> xr.Variable:
    """Give what stands in each period of all that is `built`."""
    return as_vintage(built).where(alive(data), 0).sum("vintage")


def most_built(data: Data) -> xr.Variable:
    """Give the most that can be built of each asset in a period."""
    most = data["asset_max_build"].where(data["asset_sized"], 0)
    return (_units_in(data, most) * data["asset_unit_size"]).where(data["asset_whole_units"], most)


def add_building(builder: Builder, capacity: xr.Variable) -> None:
    """Add ``built`` in MW or MWh, ``units`` for what comes whole, and ``standing_capacity``, which adds them up.

    Without periods a capacity needs neither, unless it comes in whole units or may retire.
    """
    data, dims = builder.data, ("asset", *builder.periods)
    most, whole = most_built(data), data["asset_whole_units"]
    counted = whole | data["asset_may_retire"] | bool(builder.periods)
    builder.add_variable("built", dims, where=(most > 0) & ~whole & counted, upper=most)
    builder.add_variable("units", dims, where=(most > 0) & whole, upper=_units_in(data, most).fillna(0), integer=True)
    vintages = [
        Term(-as_vintage(size) * alive(data), as_vintage(labels)) for size, labels in new_capacity(data, builder.labels)
    ]
    if "closed" in builder.labels:
        vintages.append(Term(1, builder.labels["closed"]))
    where = (data["asset_sized"] & counted) | data["asset_may_retire"]
    builder.add_rows(
        "standing_capacity", dims, [Term(1, capacity), *vintages], "=", data["asset_existing"], where=where
    )


def new_capacity(data: Data, labels: Data) -> list[tuple[xr.Variable, xr.Variable]]:
    """Give the variables of building, each with the MW or MWh that one of it stands for."""
    sizes = {"built": xr.Variable((), 1.0), "units": data["asset_unit_size"].fillna(0)}
    return [(size, labels[name]) for name, size in sizes.items() if name in labels]


def _units_in(data: Data, capacity: xr.Variable) -> xr.Variable:
    units = capacity / data["asset_unit_size"]
    return units.copy(data=np.floor(units.values + _ROUNDING))
