"""A network in the making, and where the quantities of its case have gone."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.export.pypsa_translation.parts import Part, Parts, Term
from mesgrim.model.costs import cost_of_building
from mesgrim.results.arrays import Arrays

Site = tuple[int, int]
AC = "AC"


class Draft:
    """What the steps of the translation share, in one period.

    Attributes
    ----------
    whole, data
        The arrays of the case, and those of this period alone.
    earlier
        The drafts of the periods before, so that their number is this one's position.
    counts
        1 if the objective counts the costs of running, and otherwise 0.
    building, keeping
        What the objective charges for a unit of each asset that is new, and a year for one that stands.
    flows
        Each flow of the case as a sum, by its name and site. The rated flow goes by its kind, such as ``converter``.
    capacities, new
        The components that make up each asset; and those that hold what is new of it, with what they hold beside.
    vintages, cohorts
        With periods, the link that holds what is built of an asset in this one; and each cohort's component.
    constants
        The cost that no choice changes, by technology.
    """

    def __init__(
        self,
        case: Case,
        whole: Arrays,
        data: Arrays,
        parts: Parts,
        carrier_of_lines: str | None,
        earlier: tuple["Draft", ...],
    ) -> None:
        self.case, self.whole, self.data, self.parts = case, whole, data, parts
        self.carrier_of_lines, self.earlier, self.period = carrier_of_lines, earlier, parts.period
        self.counts = float(case.objective != "capital")
        self.building, self.keeping = self.now(cost_of_building(case)).values, self.counts * data.asset_fom.values
        self.vintages: dict[int, Part] = {}
        self.cohorts: dict[int, Part] = {}
        self.nodes, self.hours = data.names("node"), data.step_weight.values
        self.flows: dict[tuple[str, Site], list[Term]] = defaultdict(list)
        self.stores: dict[Site, Part] = {}
        self.capacities: dict[int, list[Part]] = defaultdict(list)
        self.new: dict[int, tuple[list[Part], float]] = {}
        self.constants: dict[str, float] = defaultdict(float)
        self.buses: dict[Site, str] = earlier[0].buses if earlier else {}
        if carrier_of_lines is not None:
            self.parts.of_kind["Carrier"][self.parts.carrier(AC)].row["nice_name"] = carrier_of_lines

    def now(self, array: xr.Variable) -> xr.Variable:
        """Take this period out of an array of the whole case."""
        return array.isel(period=len(self.earlier), missing_dims="ignore")

    def at(self, name: str, where: Any) -> Any:
        """Give an array of the case at one place: a number, or an array over the steps."""
        return getattr(self.data, name).values[where]

    def solved(self, name: str, where: Any) -> Any:
        """Give an array of the solution at one place, or 0 if there is none."""
        return self.at(name, where) if name in self.data else 0.0

    def each_step(self, values: Any) -> np.ndarray:
        """Give a value as a new array over the steps."""
        return np.full(self.hours.size, values, float)

    def sites(self, kind: str) -> Iterator[tuple[Site, str, str]]:
        """Yield the position, the technology and a component's name for each place where a `kind` is."""
        names = self.data.names(kind)
        for index, node in np.argwhere(self.at(f"{kind}_at", ...)).tolist():
            yield (index, node), names[index], f"{self.nodes[node]} {names[index]}"

    def bus(self, carrier: str, node: int) -> str:
        """Give the bus that balances a carrier at a node. A pooled carrier has one for all."""
        index = self.data.names("carrier").index(carrier)
        pooled = self.at("carrier_pooled", index)
        site = (index, 0 if pooled else node)
        if site not in self.buses:
            label = AC if carrier == self.carrier_of_lines else carrier
            name, place = (carrier, {}) if pooled else (f"{self.nodes[node]} {carrier}", self._place(node))
            row = {"carrier": self.parts.carrier(label), "unit": self.data.units[carrier], **place}
            bus = self.parts.add_lasting("Bus", name, **row)
            if "price" in self.whole:
                bus.solved["marginal_price"] = self.whole.price.values[site].ravel()
            self.buses[site] = bus.name
        return self.buses[site]

    def new_bus(self, name: str, label: str, node: int, unit: str) -> Part:
        """Add a further bus at a node."""
        return self.parts.add("Bus", name, carrier=self.parts.carrier(label), unit=unit, **self._place(node))

    def add(self, kind: str, name: str, technology: str, flow: Any, **row: Any) -> Part:
        """Add a component of a technology, with its `flow` in the solution."""
        part = self.parts.add(kind, name, carrier=self.parts.carrier(technology), **row)
        part.solved["p"] = flow
        return part

    def add_fixed_cost(self, technology: str, eur_per_hour: Any) -> None:
        """Book a cost of running that no choice changes."""
        self.constants[technology] += self.counts * float(np.sum(self.hours * eur_per_hour))

    def _place(self, node: int) -> dict[str, Any]:
        x, y = np.nan_to_num([self.at("node_lon", node), self.at("node_lat", node)])
        return {"x": x, "y": y, "location": self.nodes[node]}


def limited_to(most: Any) -> dict[str, Any]:
    """Give the attributes that limit a flow to `most` MW, which may be infinite."""
    finite = np.ravel(most)[np.isfinite(np.ravel(most))]
    nominal = (finite.max() or 1.0) if finite.size else np.inf
    return {"p_nom": nominal, "p_max_pu": most / nominal if finite.size else 1.0}
