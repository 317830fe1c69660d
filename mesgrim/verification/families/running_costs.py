"""The running costs of stores and networks, restated."""

from collections.abc import Iterator

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families.networks import by_direction
from mesgrim.verification.records import Cost, Tied


def checks(_: Evidence) -> Iterator[Check]:
    """Check nothing: the table of costs is checked as a whole."""
    return iter(())


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices counts these costs."""
    return {}


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book each cost that the case has."""
    stores = saved.text("store")
    for array, variable, sign in (
        ("store_variable_cost", "discharge", 1),
        ("store_net_cost", "discharge", 1),
        ("store_net_cost", "charge", -1),
        ("store_level_cost", "level", 1),
        ("store_spill_cost", "store_inflow", 1),
        ("store_spill_cost", "inflow", -1),
    ):
        if saved.uses(array) and variable in saved:
            yield Cost(variable, sign * saved[array], stores, "variable")
    if saved.uses("edge_variable_cost", "edge_back_cost"):
        eur = by_direction(saved, "edge_variable_cost", "edge_back_cost")
        yield Cost("flow", eur, saved.text("edge_network"), "variable")
