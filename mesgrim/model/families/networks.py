"""Networks: controllable flows one way or either way along an edge, with losses, under one capacity."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.records import Port
from mesgrim.model.terms import Data


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``flow``, in MW as sent, and ``flow_limit``."""
    data = builder.data
    add_limited(
        builder,
        "flow",
        ("edge", "direction"),
        where=~data["edge_one_way"] | builder.is_first("direction"),
        capacity=capacities.of(data["edge_asset"]),
        per_capacity=each_way(data, "edge_availability", "edge_back_availability"),
    )


def ports(data: Data) -> Iterator[Port]:
    """Supply what arrives at the one end, and use what is sent at the other."""
    network, carrier, ends = data["edge_network"], data["edge_carrier"], [data["edge_from"], data["edge_to"]]
    sender, receiver = xr.Variable.concat(ends, "direction"), xr.Variable.concat(ends[::-1], "direction")
    efficiency = each_way(data, "edge_efficiency", "edge_back_efficiency")
    yield Port("flow", "supply", network, carrier, per_mw=efficiency, node=receiver)
    yield Port("flow", "use", network, carrier, node=sender)


def each_way(data: Data, there: str, back: str) -> xr.Variable:
    """Give an array of the edges by direction, if any edge has a value of its own for the way `back`."""
    own = data[back].notnull() & xr.Variable("direction", [False, True])
    return data[back].where(own, data[there]).transpose("edge", "direction", ...) if own.any() else data[there]
