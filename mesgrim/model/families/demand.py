"""Demand that may go unserved, and surplus that may be dumped."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import Data


def add_rows(builder: Builder, _: Capacities) -> None:
    """Add ``unserved`` and ``dumped``, in MW."""
    dims = ("carrier", "node", *builder.steps)
    most = builder.data["demand_load"]
    if (share := builder.if_used("demand_shift_share")) is not None:
        most = most * (1 + share)
    if (unbounded := builder.if_used("demand_unserved_unbounded")) is not None:
        most = most.where(~unbounded, np.inf)
    builder.add_variable("unserved", dims, where=builder.data["demand_may_go_unserved"] & (most > 0), upper=most)
    if (dumps := builder.if_used("carrier_may_dump")) is not None:
        builder.add_variable("dumped", dims, where=dumps)


def ports(data: Data) -> Iterator[Port]:
    """Count what goes unserved as supply, and what is dumped as use."""
    may_fail = has_demand(data) & data["demand_may_go_unserved"].any("node")
    yield Port("unserved", "supply", "unserved", data["carrier"], where=may_fail)
    if data["carrier_may_dump"].values.any():
        yield Port("dumped", "use", "dumped", data["carrier"], where=data["carrier_may_dump"])


def charges(data: Data) -> Iterator[Charge]:
    """Earn on the load less what goes unserved, and pay for the latter."""
    if (revenue := data["demand_revenue"]).values.any():
        yield Charge("demand_load", "demand", "revenue", -revenue)
        yield Charge("unserved", "demand", "revenue", revenue)
    if data["demand_may_go_unserved"].values.any():
        yield Charge("unserved", "unserved", "variable", data["demand_unserved_cost"])


def has_demand(data: Data) -> xr.Variable:
    """Mark the carriers that have a demand."""
    load = data["demand_load"]
    return load.any(load.dims[1:]) | data["demand_unserved_unbounded"].any("node")
