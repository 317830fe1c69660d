"""The reactances of networks that obey Kirchhoff's voltage law."""

import math
from collections import defaultdict
from itertools import compress

import numpy as np

from mesgrim.case.cycles import ends_by_carrier, short_cycles
from mesgrim.case.sections.assets import CapacityFields, CapacityValues
from mesgrim.case.values.fields import GatheredArrays
from mesgrim.case.values.reading import Reading
from mesgrim.files.suggestions import listed
from mesgrim.schema.families.networks import Network

_WARNINGS = {
    "unbuilt": "may be built from nothing, and the voltage law holds there even if nothing is built. That can force an "
    "edge to be built, or hold back the others. Compare with a run that has max_capacity 0 there.",
    "closed": "may retire, and the voltage law holds there even if all of it closes. That can keep an edge open, or "
    "hold back the others. Compare with a run without that edge.",
}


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


def ways_to_nothing(capacities: CapacityValues) -> list[str]:
    """Say of each edge how it may come to have no capacity while it could have some, if it may."""
    optional = capacities.min_capacity == 0
    unbuilt = (optional & (capacities.existing == 0) & (capacities.most > 0)).any(1)
    unbuilt &= capacities.sized & capacities.max_build.any(1)
    closed = (optional & (capacities.existing > 0)).any(1) & capacities.may_retire
    return np.select([unbuilt, closed], list(_WARNINGS), "").tolist()


def warn_of_empty_edges(reading: Reading, arrays: GatheredArrays, ways: list[str]) -> None:
    """Name the edges in cycles that have `ways` to no capacity. They would still force equal angles on their ends."""
    rows, chosen = arrays.rows, np.isfinite(arrays.rows["edge_reactance"])
    if not any(compress(ways, chosen)):
        return
    cycles = short_cycles(ends_by_carrier(rows["edge_carrier"], rows["edge_from"], rows["edge_to"], chosen))
    named: dict[tuple[str, str], list[str]] = defaultdict(list)
    for at in sorted({edge for cycle in cycles for edge in cycle if ways[edge]}):
        named[rows["edge_network"][at], ways[at]].append(f"{rows['edge_from'][at]}-{rows['edge_to'][at]}")
    for (network, way), edges in named.items():
        reading.note(("networks", network, "power_flow"), f"{listed(edges)} {_WARNINGS[way]}")
