"""Sources: primary supply, up to what is available. The rest is curtailed for free."""

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.terms import Term


def add_sources(builder: Builder, capacities: Capacities) -> list[Term]:
    """Add ``supply`` in MW and ``supply_limit``, and return their part in the balance."""
    data = builder.data
    supply = add_limited(
        builder,
        "supply",
        ("source", "node"),
        where=data["source_at"],
        capacity=capacities.of(data["source_asset"]),
        per_capacity=data["source_availability"],
    )
    return [Term(1, supply, into={"carrier": builder.position("carrier", data["source_carrier"])})]
