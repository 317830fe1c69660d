"""Buses as carriers at nodes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from mesgrim.case.values.totals import is_called_total
from mesgrim.importing.components import Component
from mesgrim.importing.names import Names

# Words that mean something else as the header of a column, or as a key in a value.
_NOT_NODES = ("time", "date", "node", "period", "draw", "profile", "share", "values", "unit", "by_period", "by_draw")
_NOT_CARRIERS = ("by_period", "by_draw")
_FEW_BUSES = 10
_UNITS = {"t": "t", "tco2": "t", "t_co2": "t", "tonne": "t", "tonnes": "t", "m3": "m3", "m^3": "m3"}


class Spot(NamedTuple):
    """Where a balance is."""

    node: str
    carrier: str


@dataclass(frozen=True)
class Carrier:
    """A carrier of the case; `looks_like` is PyPSA's, whose colour and name it takes."""

    looks_like: str = ""
    unit: str = "MWh"
    pooled: bool = False


class Places:
    """The nodes and carriers of the case.

    Parameters
    ----------
    buses
        All buses.
    lines, edges, converters
        The buses of each line or transformer, of each link that becomes an edge, and of each other link.
    """

    def __init__(
        self, buses: Sequence[Component], lines: list[list[str]], edges: list[list[str]], converters: list[list[str]]
    ) -> None:
        self._buses, self._carrier_names = {bus.name: bus for bus in buses}, Names(_NOT_CARRIERS)
        self._carrier_of = carriers_of_buses(buses, lines)
        self._neighbours: dict[str, dict[str, None]] = defaultdict(dict)
        for ends in converters:
            for bus in ends:
                self._neighbours[bus] |= dict.fromkeys(other for other in ends if other != bus)
        self._groups = DisjointSet(self._buses)
        self._join_by_place()
        self._join_by_links()
        pooled = self._pooled({bus for ends in (*lines, *edges) for bus in ends})
        node_of, self.nodes = self._name_nodes(pooled)
        self.carriers: dict[str, Carrier] = {}
        carrier_of = self._name_carriers(pooled)
        self.spots = {bus: Spot(node_of[bus], carrier_of[bus]) for bus in self._buses}
        self._own: dict[str, list[str]] = defaultdict(list)
        self._own_at: Counter[tuple[str, str]] = Counter()

    def new_carrier(self, wish: str, carrier: Carrier) -> str:
        """Add a carrier, and give its name."""
        name = self._carrier_names.take(wish, "carrier" if not wish.strip() else "")
        self.carriers[name] = carrier
        return name

    def private(self, beside: Spot, wish: str) -> Spot:
        """Give a balance at the same node that nothing else touches."""
        number = self._own_at[wish, beside.node]
        self._own_at[wish, beside.node] += 1
        if number == len(self._own[wish]):
            self._own[wish].append(self.new_carrier(wish, Carrier(unit=self.carriers[beside.carrier].unit)))
        return Spot(beside.node, self._own[wish][number])

    def _join(self, one: str, other: str) -> None:
        """Put two buses at one node, unless that would hold a carrier twice."""
        carriers = [{self._carrier_of[bus] for bus in self._groups.subset(each)} for each in (one, other)]
        if not carriers[0] & carriers[1]:
            self._groups.merge(one, other)

    def _join_by_place(self) -> None:
        first: dict[object, str] = {}
        for name, bus in self._buses.items():
            if location := bus.text("location"):
                self._join(location if location in self._buses else first.setdefault(location, name), name)
        for name, bus in self._buses.items():
            if point := _point(bus):
                self._join(first.setdefault(point, name), name)

    def _join_by_links(self) -> None:
        """Join linked buses of which one has no place, if neither is linked to another of the other's carrier."""

        def is_placed(bus: str) -> bool:
            return any(
                _point(self._buses[each]) or self._buses[each].text("location") for each in self._groups.subset(bus)
            )

        alike = {bus: Counter(map(self._carrier_of.get, others)) for bus, others in self._neighbours.items()}
        for one, others in self._neighbours.items():
            for other in others:
                only = alike[one][self._carrier_of[other]] == alike[other][self._carrier_of[one]] == 1
                if only and not (is_placed(one) and is_placed(other)):
                    self._join(one, other)

    def _name_nodes(self, pooled: list[str]) -> tuple[dict[str, str], pd.DataFrame]:
        members: dict[str, list[Component]] = defaultdict(list)
        for name, bus in self._buses.items():
            members[self._groups[name]].append(bus)
        names, node_of, rows = Names(_NOT_NODES), dict[Any, str](), []
        for buses in members.values():
            locations = filter(None, (bus.text("location") for bus in buses))
            is_market = buses[0].name in pooled and not _point(buses[0])
            wish = buses[0].name if len(buses) == 1 else next(locations, "system" if is_market else buses[0].name)
            node = names.take(f"{wish} bus" if is_called_total(wish) else wish, "bus")
            node_of |= dict.fromkeys((bus.name for bus in buses), node)
            rows.append((node, *next(filter(None, map(_point, buses)), (None, None))))
        nodes = pd.DataFrame(rows, columns=["node", "lon", "lat"]).astype({"lon": float, "lat": float})
        in_degrees = nodes["lon"].dropna().between(-180, 360).all() and nodes["lat"].dropna().between(-90, 90).all()
        return node_of, nodes if in_degrees and nodes["lon"].notna().any() else nodes[["node"]]

    def _pooled(self, on_edges: set[str]) -> list[str]:
        """Find the buses that serve other nodes as a market does: one of a kind, or one of a few that serves many."""
        counts, pooled = Counter(self._carrier_of.values()), []
        for bus, others in self._neighbours.items():
            afar = Counter(self._carrier_of[each] for each in others if not self._groups.connected(bus, each))
            count = counts[self._carrier_of[bus]]
            if afar and bus not in on_edges and (count == 1 or (count <= _FEW_BUSES and max(afar.values()) > 1)):
                pooled.append(bus)
        return pooled

    def _name_carriers(self, pooled: list[str]) -> dict[str, str]:
        counts, names, shared = Counter(self._carrier_of.values()), {}, dict[str, str]()
        for bus in pooled:
            carrier = self._carrier_of[bus]
            about = replace(self._about(bus), pooled=True)
            names[bus] = self.new_carrier(carrier if counts[carrier] == 1 else bus, about)
        counts -= Counter(map(self._carrier_of.__getitem__, pooled))
        for bus in (bus for bus in self._buses if bus not in names):
            if (carrier := self._carrier_of[bus]) not in shared:
                wish = bus if counts[carrier] == 1 and carrier in self.carriers else carrier
                shared[carrier] = self.new_carrier(wish, self._about(bus))
            names[bus] = shared[carrier]
        return names

    def _about(self, bus: str) -> Carrier:
        carrier, unit = self._carrier_of[bus], self._buses[bus].text("unit").casefold()
        is_co2 = not unit.startswith("mw") and carrier.casefold().split()[:1] == ["co2"]
        return Carrier(carrier, _UNITS.get(unit, "t" if is_co2 else "MWh"))


def carriers_of_buses(buses: Sequence[Component], lines: Iterable[list[str]]) -> dict[str, str]:
    """Give each bus its carrier. Those that lines join all take that of the first, as in PyPSA's sub-networks."""
    grids, first = DisjointSet(bus.name for bus in buses), dict[str, str]()
    for one, other in lines:
        grids.merge(one, other)
    return {bus.name: first.setdefault(grids[bus.name], bus.text("carrier")) for bus in buses}


def _point(bus: Component) -> tuple[float, float] | None:
    """Give the coordinates, unless they are PyPSA's default."""
    x, y = (float(bus.of.static(axis)[bus.at, 0]) for axis in "xy")
    return (x, y) if (x or y) and pd.notna(x + y) else None
