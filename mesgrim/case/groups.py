"""Limits on the sum of the flows of a group of technologies."""

import numpy as np

from mesgrim.case.fields import Arrays, chosen_nodes, enabled
from mesgrim.case.keys import Keys
from mesgrim.case.reading import Reading
from mesgrim.case.schema import Group
from mesgrim.case.values import read_without_nodes
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote

_AT_NODES = ("source", "sink", "converter")
_SECTIONS = ("sources", "sinks", "converters", "networks")


def add_groups(reading: Reading, arrays: Arrays) -> None:
    """Add the groups. The technologies must have been added; one that is switched off counts for nothing."""
    for name, group in enabled(reading.spec.groups):
        keys = ("groups", name)
        _check_members(reading, keys, group)
        nodes = np.array(chosen_nodes(reading, keys, group.nodes), str)

        arrays.labels["group"].append(name)
        limit = read_without_nodes(reading, (*keys, "max_flow"), group.max_flow, group.measure("max_flow"), 0.0)
        arrays.add_blocks(group_max_flow=limit)
        at = np.isin(arrays.labels["node"], nodes)
        for kind in _AT_NODES:
            arrays.add(**{f"group_{kind}s": np.outer([each in group.technologies for each in arrays.labels[kind]], at)})
        edges = zip(*(arrays.rows[each] for each in ("edge_network", "edge_from", "edge_to")), strict=True)
        arrays.add(group_edges=[of in group.technologies and (one in nodes or to in nodes) for of, one, to in edges])


def _check_members(reading: Reading, keys: Keys, group: Group) -> None:
    known = [name for section in _SECTIONS for name in getattr(reading.spec, section)]
    for position, name in enumerate(group.technologies):
        if name not in known and not any((section, name) in reading.damaged for section in _SECTIONS):
            problem = f"{quote(name)} is not a source, sink, converter or network."
            reading.refuse((*keys, "technologies", position), problem, did_you_mean(name, known))
