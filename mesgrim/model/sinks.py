"""Sinks: exports and other outlets that take a carrier at a price."""

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.terms import Term


def add_sinks(builder: Builder, capacities: Capacities) -> list[Term]:
    """Add ``intake`` in MW and ``intake_limit``, and return their part in the balance."""
    data = builder.data
    intake = add_limited(
        builder,
        "intake",
        ("sink", "node"),
        where=data["sink_at"],
        capacity=capacities.of(data["sink_asset"]),
        per_capacity=data["sink_availability"],
    )
    return [Term(-1, intake, into={"carrier": builder.position("carrier", data["sink_carrier"])})]
