"""What stores and networks cost to run, beside wear."""

from collections.abc import Iterator

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.families.networks import each_way
from mesgrim.model.records import Charge
from mesgrim.model.terms import Data


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add nothing: these are costs alone."""


def charges(data: Data) -> Iterator[Charge]:
    """Pay for flows and levels. What is spilled is the inflow on offer, less that which is taken."""
    store, net = data["store"], data["store_net_cost"]
    spill = data["store_spill_cost"] * bool(data["store_inflow"].values.any())
    for variable, technology, eur in (
        ("discharge", store, data["store_variable_cost"] + net),
        ("charge", store, -net),
        ("level", store, data["store_level_cost"]),
        ("store_inflow", store, spill),
        ("inflow", store, -spill),
        ("flow", data["edge_network"], each_way(data, "edge_variable_cost", "edge_back_cost")),
    ):
        if eur.values.any():
            yield Charge(variable, technology, "variable", eur)
