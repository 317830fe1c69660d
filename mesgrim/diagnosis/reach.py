"""Where energy can get to, and where it is of use, along edges and through converters."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from mesgrim.diagnosis.system import System


@dataclass(frozen=True)
class Reach:
    """Marks by carrier and node: energy can arrive there, and it can go from there to a demand, sink or dump."""

    supplied: np.ndarray
    used: np.ndarray

    @classmethod
    def of(cls, system: System) -> "Reach":
        """Follow the ways forward from all supply, and backward from all use."""
        origins = system["demand_unserved_unbounded"].copy()
        np.logical_or.at(origins, system.carrier_of("source"), system.most_supply.any(-1))
        starts_filled = system.store_has_room & ~system["store_cyclic"]
        starts_filled &= np.nan_to_num(system["store_start_level"]) > 0
        np.logical_or.at(origins, system.carrier_of("store"), starts_filled)
        if system.worth(np.ones(len(system.carriers))) is None:  # a loop of converters makes energy
            origins[:] = True
        ends = system.series("demand_load").any(-1) | system["carrier_may_dump"][:, None]
        np.logical_or.at(ends, system.carrier_of("sink"), system.most_flow("sink").any(-1))
        # A store whose end is free keeps what it takes.
        np.logical_or.at(ends, system.carrier_of("store"), system.store_has_room & ~system["store_cyclic"])
        tails, heads = _ways(system)
        return cls(_spread(origins, tails, heads), _spread(ends, heads, tails))


def _ways(system: System) -> np.ndarray:
    """Return where each way begins and ends, as positions in an array by carrier and node."""
    count = len(system.nodes)
    edges = system.carrier_of("edge") * count + [system.positions(f"edge_{end}", "node") for end in ("from", "to")]
    ways = [edges[:, system.edge_can_carry], edges[::-1, system.edge_can_carry & ~system["edge_one_way"]]]
    for each in system.outputs:
        runs = system.most_input[each.converter].any(-1) & each.efficiency.any(-1)
        for taken, ratio in system.inputs[each.converter]:
            ways.append(np.array([[taken], [each.supplied]]) * count + np.flatnonzero(runs & ratio.any(-1)))
    ring = np.array([np.arange(count), np.roll(np.arange(count), 1)])
    ways += [carrier * count + ring for carrier in np.flatnonzero(system["carrier_pooled"])]
    return np.concatenate(ways, axis=1)


def _spread(marked: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
    root, first = marked.size, np.flatnonzero(marked)
    ways = np.append(tails, np.full(len(first), root)), np.append(heads, first)
    graph = coo_array((np.ones(len(ways[0])), ways), shape=(root + 1, root + 1)).tocsr()
    reached = np.zeros(root + 1, bool)
    reached[breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached[:root].reshape(marked.shape)
