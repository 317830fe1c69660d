"""Sinks: exports and other outlets that take a carrier at a price."""

from collections.abc import Iterator

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import Data


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``intake`` in MW and ``intake_limit``."""
    data = builder.data
    add_limited(
        builder,
        "intake",
        ("sink", "node"),
        where=data["sink_at"],
        capacity=capacities.of(data["sink_asset"]),
        per_capacity=data["sink_availability"],
    )


def ports(data: Data) -> Iterator[Port]:
    """Use the sink's carrier."""
    yield Port("intake", "use", data["sink"], data["sink_carrier"])


def charges(data: Data) -> Iterator[Charge]:
    """Earn on what is taken."""
    yield Charge("intake", data["sink"], "revenue", -data["sink_price"])
