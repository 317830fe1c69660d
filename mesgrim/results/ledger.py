"""Who supplies and who uses each carrier, at each node and step."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from mesgrim.results.arrays import Arrays


@dataclass(frozen=True)
class Entry:
    """One technology's supply or use of one carrier, in MW by node and step; never negated."""

    carrier: str
    technology: str
    side: Literal["supply", "use"]
    mw: xr.Variable

    @property
    def sign(self) -> int:
        """1 for supply and -1 for use."""
        return 1 if self.side == "supply" else -1


def entries(arrays: Arrays) -> Iterator[Entry]:
    """Yield every term of the balances."""
    for index, (name, carrier) in enumerate(zip(arrays.names("source"), arrays.names("source_carrier"), strict=True)):
        yield Entry(carrier, name, "supply", arrays.supply[index])
    for index, name in enumerate(arrays.names("converter")):
        yield Entry(arrays.names("converter_input")[index], name, "use", arrays.conversion[index])
        for carrier, mw in converter_outputs(arrays, index):
            yield Entry(carrier, name, "supply", mw)
    for index, (name, carrier) in enumerate(zip(arrays.names("store"), arrays.names("store_carrier"), strict=True)):
        yield Entry(carrier, name, "supply", arrays.discharge[index])
        yield Entry(carrier, name, "use", arrays.charge[index])
    yield from _networks(arrays)
    for index, (name, carrier) in enumerate(zip(arrays.names("sink"), arrays.names("sink_carrier"), strict=True)):
        yield Entry(carrier, name, "use", arrays.intake[index])
    for index, carrier in enumerate(arrays.names("carrier")):
        if arrays.carrier_may_dump.values[index]:
            yield Entry(carrier, "dumped", "use", arrays.dumped[index])
        if arrays.demand_load.values[index].any() or arrays.demand_unserved_unbounded.values[index].any():
            unserved = arrays.unserved[index]
            yield Entry(carrier, "demand", "use", xr.zeros_like(unserved) + arrays.demand_load[index])
            if arrays.demand_may_go_unserved.values[index].any():
                yield Entry(carrier, "unserved", "supply", unserved)


def converter_outputs(arrays: Arrays, converter: int) -> Iterator[tuple[str, xr.Variable]]:
    """Yield each carrier that the numbered converter supplies, with the MW."""
    for output in np.flatnonzero(arrays.output_converter.values == arrays.converter.values[converter]):
        yield arrays.names("output_carrier")[output], arrays.conversion[converter] * arrays.output_efficiency[output]


def _networks(arrays: Arrays) -> Iterator[Entry]:
    number = {node: index for index, node in enumerate(arrays.names("node"))}
    ends = np.array([[number[node] for node in arrays.names(end)] for end in ("edge_from", "edge_to")], int).T
    for network, carrier in dict.fromkeys(zip(arrays.names("edge_network"), arrays.names("edge_carrier"), strict=True)):
        own = np.flatnonzero((arrays.edge_network.values == network) & (arrays.edge_carrier.values == carrier))
        sent = arrays.flow[own]
        yield Entry(
            carrier, network, "supply", _by_node(sent * arrays.edge_efficiency[own], ends[own, ::-1], len(number))
        )
        yield Entry(carrier, network, "use", _by_node(sent, ends[own], len(number)))


def _by_node(flow: xr.Variable, node: np.ndarray, count: int) -> xr.Variable:
    """Add up `flow` at the node that `node` gives for each edge and direction."""
    total = np.zeros((count, *flow.shape[2:]))
    values = flow.values
    for place, number in np.ndenumerate(node):
        total[number] += values[place]
    return xr.Variable(("node", *flow.dims[2:]), total)
