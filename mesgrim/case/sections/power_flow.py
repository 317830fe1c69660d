"""The reactances of networks that obey Kirchhoff's voltage law."""

import math

import numpy as np

from mesgrim.case.cycles import ends_by_carrier, short_cycles
from mesgrim.case.sections.assets import CapacityFields, CapacityValues
from mesgrim.case.values.fields import GatheredArrays
from mesgrim.case.values.reading import Reading
from mesgrim.files.suggestions import listed
from mesgrim.schema.families.networks import Network


def read_reactances(fields: CapacityFields, network: Network) -> np.ndarray | float:
    """Give the reactance of each edge; it is infinite where the flow is controllable."""
    reading, keys = fields.reading, fields.keys
    if not network.power_flow:
        if fields.given("reactance"):
            reading.note((*keys, "reactance"), "this has no effect without power_flow: true.")
        return math.inf
    if network.one_way:
        problem = "Under power flow, the reactances decide which way an edge carries."
        reading.conflict((*keys, "one_way"), problem, "Put the one-way edges in a network of their own.")
    reactance = fields.numbers("reactance")
    for row in np.flatnonzero(np.isnan(reactance))[:1]:
        fix = "Give the edges a column reactance, on one base. Write inf for an edge whose flow is controllable."
        reading.conflict((*keys, "power_flow"), f"There is no reactance for {fields.describe(row)}.", fix)
    return np.where(np.isnan(reactance), math.inf, reactance)


def may_stay_unbuilt(capacities: CapacityValues) -> np.ndarray:
    """Mark the edges of which nothing exists in some period, while they may be built."""
    return (
        ((capacities.existing + capacities.min_capacity == 0) & (capacities.most > 0)).any(1)
        & capacities.sized
        & capacities.max_build.any(1)
    )


def warn_of_unbuilt_edges(reading: Reading, arrays: GatheredArrays, unbuilt: list[bool]) -> None:
    """Name the edges in cycles that may stay `unbuilt`. They would still force equal angles on their ends."""
    rows, chosen = arrays.rows, np.isfinite(arrays.rows["edge_reactance"])
    if not (chosen & np.array(unbuilt, bool)).any():
        return
    cycles = short_cycles(ends_by_carrier(rows["edge_carrier"], rows["edge_from"], rows["edge_to"], chosen))
    edges = sorted({edge for cycle in cycles for edge in cycle if unbuilt[edge]})
    for network in dict.fromkeys(rows["edge_network"][edge] for edge in edges):
        own = [f"{rows['edge_from'][at]}-{rows['edge_to'][at]}" for at in edges if rows["edge_network"][at] == network]
        reading.note(
            ("networks", network, "power_flow"),
            f"{listed(own)} may be built from nothing, and the voltage law holds there even if nothing is built. That "
            "can force an edge to be built, or hold back the others. Compare with a run that has max_capacity 0 there.",
        )
