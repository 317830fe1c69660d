"""Sources: primary supply, up to what is available. The rest is curtailed for free."""

from collections.abc import Iterator

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import Data


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``supply`` in MW and ``supply_limit``."""
    data = builder.data
    add_limited(
        builder,
        "supply",
        ("source", "node"),
        where=data["source_at"],
        capacity=capacities.of(data["source_asset"]),
        per_capacity=data["source_availability"],
    )


def ports(data: Data) -> Iterator[Port]:
    """Supply the source's carrier."""
    yield Port("supply", "supply", data["source"], data["source_carrier"])


def charges(data: Data) -> Iterator[Charge]:
    """Pay for what is supplied."""
    yield Charge("supply", data["source"], "variable", data["source_variable_cost"])
