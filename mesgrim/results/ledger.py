"""The model's ports, times the solved values: the MW that each technology supplies and uses."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import xarray as xr

from mesgrim.model.families import ports
from mesgrim.model.families.demand import has_demand
from mesgrim.model.records import Port
from mesgrim.model.terms import Data, position, spread
from mesgrim.results.arrays import Arrays
from mesgrim.schema.carriers import ENERGY


@dataclass(frozen=True)
class Entry:
    """One technology's supply or use of one carrier."""

    carrier: str
    technology: str
    side: Literal["supply", "use"]
    _work_out: Callable[[], xr.Variable]

    @property
    def mw(self) -> xr.Variable:
        """The MW by node and step, never negated. They are not kept, as those of all entries would take much memory."""
        return self._work_out()

    @property
    def sign(self) -> int:
        """1 for supply and -1 for use."""
        return 1 if self.side == "supply" else -1


def entries(arrays: Arrays) -> list[Entry]:
    """List every term of the balances, in the order of the tables."""
    data = arrays.variables
    found = _joined(entry for port in ports(data) for entry in _entries_of(port, data))
    for at in np.flatnonzero(has_demand(data).values).tolist():
        found.append(Entry(arrays.names("carrier")[at], "demand", "use", partial(_load, data, at)))
    order = [*arrays.technologies(), *itertools.product(arrays.names("carrier"), ("dumped", "demand", "unserved"))]
    rank = {each: at for at, each in enumerate(order)}
    return sorted(
        found, key=lambda each: rank.get(each.technology, rank.get((each.carrier, each.technology), len(rank)))
    )


def conversions(arrays: Arrays) -> Iterator[tuple[list[Entry], list[Entry]]]:
    """Yield the inputs and the outputs of energy of each converter that has both."""
    sides: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in entries(arrays):
        if arrays.units[entry.carrier] == ENERGY:
            sides[entry.technology, entry.side].append(entry)
    for name in arrays.names("converter"):
        if sides[name, "use"] and sides[name, "supply"]:
            yield sides[name, "use"], sides[name, "supply"]


def units_of_sides(arrays: Arrays) -> dict[tuple[str, str], str]:
    """Give the unit in which each technology's supply or use is added up: MWh if any is energy, or else the first."""
    units: dict[tuple[str, str], str] = {}
    for entry in entries(arrays):
        side, unit = (entry.technology, entry.side), arrays.units[entry.carrier]
        if side not in units or unit == ENERGY:
            units[side] = unit
    return units


def _joined(found: Iterable[Entry]) -> list[Entry]:
    """Make one entry of a technology's and what its cohorts add to that."""
    alike = defaultdict(list)
    for entry in found:
        alike[entry.carrier, entry.technology, entry.side].append(entry)
    return [Entry(*names, partial(_total, own)) if own[1:] else own[0] for names, own in alike.items()]


def _total(parts: list[Entry]) -> xr.Variable:
    return sum((each.mw for each in parts[1:]), parts[0].mw)


def _entries_of(port: Port, data: Data) -> Iterator[Entry]:
    sizes = {str(dim): size for dim, size in port.carrier.sizes.items()}
    technologies, carriers = (spread(names, sizes).tolist() for names in (port.technology, port.carrier))
    rows = defaultdict(list)
    for row in np.flatnonzero(spread(port.where, sizes)).tolist():
        rows[carriers[row], technologies[row]].append(row)
    return (Entry(*names, port.side, partial(_mw, port, data, own)) for names, own in rows.items())


def _mw(port: Port, data: Data, rows: list[int]) -> xr.Variable:
    """Add up some entries of a port, by node."""
    (dim,) = map(str, port.carrier.dims)
    at = {dim: rows}
    mw = data[port.variable].isel({own: position(data, own, names.isel(at)) for own, names in port.of.items()} or at)
    if port.per_mw is not None:
        mw = mw * port.per_mw.isel(at, missing_dims="ignore")
    if port.node is None:
        return mw[0] if len(rows) == 1 else mw.sum(dim, skipna=False)
    node = position(data, "node", port.node.isel(at)).transpose(*mw.dims[: port.node.ndim])
    total = np.zeros((data["node"].size, *mw.shape[node.ndim :]))
    for place, number in np.ndenumerate(node.values):
        total[number] += mw.values[place]
    return xr.Variable(("node", *mw.dims[node.ndim :]), total)


def _load(data: Data, carrier: int) -> xr.Variable:
    return xr.zeros_like(data["unserved"][carrier]) + data["demand_load"][carrier]
