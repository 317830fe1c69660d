"""Limits on the sum of the flows of a group of technologies."""

import numpy as np

from mesgrim.case.values.carrier_units import common_unit, in_unit, unit_of_technology
from mesgrim.case.values.fields import GatheredArrays, chosen_nodes, enabled
from mesgrim.case.values.forms import read_without_nodes
from mesgrim.case.values.reading import Reading

_AT_NODES = ("source", "sink", "converter")


def add_groups(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the groups. The technologies must have been added; one that is switched off counts for nothing."""
    for name, group in enabled(reading.spec.groups):
        keys = ("groups", name)
        for position, member in enumerate(group.technologies):
            reading.check_has_flow((*keys, "technologies", position), member)
        nodes = np.array(chosen_nodes(reading, keys, group.nodes), str)

        arrays.labels["group"].append(name)
        unit = common_unit(reading, keys, (unit_of_technology(reading, each) for each in group.technologies))
        measure = in_unit(group.measure("max_flow"), unit)
        limit = read_without_nodes(reading, (*keys, "max_flow"), group.max_flow, measure, 0.0)
        arrays.add_blocks(group_max_flow=limit)
        at = np.isin(arrays.labels["node"], nodes)
        for kind in _AT_NODES:
            arrays.add(**{f"group_{kind}s": np.outer([each in group.technologies for each in arrays.labels[kind]], at)})
        edges = zip(*(arrays.rows[each] for each in ("edge_network", "edge_from", "edge_to")), strict=True)
        arrays.add(group_edges=[of in group.technologies and (one in nodes or to in nodes) for of, one, to in edges])
