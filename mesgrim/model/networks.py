"""Networks: controllable flows one way or either way along an edge, with losses, under one capacity."""

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.terms import Term


def add_networks(builder: Builder, capacities: Capacities) -> list[Term]:
    """Add ``flow``, in MW as sent, and ``flow_limit``, and return their part in the balance."""
    data = builder.data
    flow = add_limited(
        builder,
        "flow",
        ("edge", "direction"),
        where=~data["edge_one_way"] | builder.is_first("direction"),
        capacity=capacities.of(data["edge_asset"]),
        per_capacity=data["edge_availability"],
    )
    carrier = builder.position("carrier", data["edge_carrier"])
    ends = [builder.position("node", data[end]) for end in ("edge_from", "edge_to")]
    sender, receiver = xr.Variable.concat(ends, "direction"), xr.Variable.concat(ends[::-1], "direction")
    return [
        Term(-1, flow, into={"carrier": carrier, "node": sender}),
        Term(data["edge_efficiency"], flow, into={"carrier": carrier, "node": receiver}),
    ]
