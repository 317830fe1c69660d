"""Restate a case in PyPSA's components, with no constraint that needs code of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mesgrim.case import NO_ASSET, Case
from mesgrim.export.pypsa_parts import Parts
from mesgrim.export.pypsa_targets import add_targets
from mesgrim.model.costs import capacity_free_of_capex, cost_of_building, cost_of_keeping
from mesgrim.model.families.ramps import share_per_step
from mesgrim.results.arrays import Arrays

_NOTES = {
    "tie": "Two links that share one capacity (the ways of a line, a store's charge and discharge) are tied by a "
    "global constraint, which uses their 'length' as a factor. The first link bears the cost.",
    "duration": "The links of a store of fixed duration have its MWh as their p_nom, and p_max_pu turns that into MW. "
    "An idle link '... size', whose capacity is minus the store's, ties them to it.",
    "rating": "A link's p_nom is the capacity on the carrier that the converter is rated on; p_max_pu converts it.",
    "ramps": "PyPSA's ramp limits are per snapshot, so they are the ramps times the hours between the steps. Those of "
    "a sink are swapped, as its output is negative.",
    "meter": "Emissions that vary over time are counted on a bus '... meter', which the source feeds through a link.",
    "constant": "The generator 'constant' supplies nothing. Its capital cost is the part of the total that no choice "
    "changes: fixed_cost and the costs of fixed capacity, less capex that existing capacity does not pay, less "
    "revenue on demand.",
}


class Translation:
    """The PyPSA components of a case, in ``parts``, and what a PyPSA user should know of them, in ``notes``."""

    def __init__(self, case: Case) -> None:
        self.parts = Parts()
        self._data = data = Arrays(case.data)
        self._counts = float(case.objective != "capital")
        investment, fixed = cost_of_building(case).values, cost_of_keeping(case).values
        self._capital_cost = investment + fixed
        sunk = float(investment @ capacity_free_of_capex(data.variables).values)
        self._constant = self._counts * float(data.fixed_cost.values) - sunk
        self._buses: dict[tuple[str, int], str] = {}
        self._used_notes: set[str] = set()
        self._nodes = data.names("node")
        technologies = (
            name for dim in ("source", "sink", "converter", "store", "edge_network") for name in data.names(dim)
        )
        for carrier in dict.fromkeys([*data.names("carrier"), *technologies, "unserved"]):
            self.parts.add("Carrier", carrier)
        self._demand()
        self._sources()
        self._sinks()
        self._converters()
        self._stores()
        self._edges()
        self._dumping()
        self._add_constant()

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on each device that this case needed."""
        return tuple(note for key, note in _NOTES.items() if key in self._used_notes)

    def _bus(self, carrier: str, node: int) -> str:
        if (carrier, node) not in self._buses:
            self._buses[carrier, node] = self._new_bus(f"{self._nodes[node]} {carrier}", carrier, node)
        return self._buses[carrier, node]

    def _new_bus(self, name: str, carrier: str, node: int) -> str:
        x, y = np.nan_to_num([self._data.node_lon.values[node], self._data.node_lat.values[node]])
        return self.parts.add("Bus", name, carrier=carrier, x=x, y=y, location=self._nodes[node])

    def _sites(self, kind: str) -> Iterator[tuple[tuple[int, int], str, str]]:
        """Yield the position, the technology and a component's name for each place where a `kind` is."""
        names = self._data.names(kind)
        for index, node in np.argwhere(getattr(self._data, f"{kind}_at").values).tolist():
            yield (index, node), names[index], f"{self._nodes[node]} {names[index]}"

    def _sized(self, asset: int) -> bool:
        return asset != NO_ASSET and bool(self._data.asset_sized.values[asset])

    def _capacity(self, asset: int, nominal: str = "p_nom", *, pays: bool = True) -> dict[str, Any]:
        """Give the attributes of a capacity. PyPSA charges only what it sizes, so the rest goes to the constant."""
        if asset == NO_ASSET:
            return {nominal: np.inf}
        existing, cost = self._data.asset_existing.values[asset], self._capital_cost[asset] * pays
        if not self._sized(asset):
            self._constant += cost * existing
            return {nominal: existing}
        most = min(self._data.asset_max_capacity.values[asset], existing + self._data.asset_max_build.values[asset])
        return {f"{nominal}_extendable": True, f"{nominal}_min": existing, f"{nominal}_max": most, "capital_cost": cost}

    def _ramps(self, kind: str, site: tuple[int, int], *, rating: Any = 1.0) -> dict[str, Any]:
        """Give the ramp limits of a flow. PyPSA takes NaN for none."""
        limits = {}
        for ours, theirs in zip(("up", "down"), ("down", "up") if kind == "sink" else ("up", "down"), strict=True):
            name, data = f"{kind}_ramp_{ours}", self._data.variables
            if np.isinf(data[name].values[site]).all():
                continue
            share = share_per_step({**data, name: data[name][site]}, name).values / rating
            if np.isfinite(share).any():
                share[0] = share[1]  # PyPSA leaves the first snapshot free too, and a constant reads better
                limits[f"ramp_limit_{theirs}"] = np.where(np.isfinite(share), share, np.nan)
                self._used_notes.add("ramps")
        return limits

    def _demand(self) -> None:
        data = self._data
        for index, carrier in enumerate(data.names("carrier")):
            for node, place in enumerate(self._nodes):
                site = (index, node)
                load, revenue = data.demand_load.values[site], self._counts * data.demand_revenue.values[site]
                unbounded = data.demand_unserved_unbounded.values[site] & data.demand_may_go_unserved.values[site]
                if not (load.any() or unbounded):
                    continue
                bus = self._bus(carrier, node)
                self.parts.add("Load", f"{place} {carrier}", bus=bus, carrier=carrier, p_set=load)
                self._constant -= float((data.step_weight.values * load * revenue).sum())
                if data.demand_may_go_unserved.values[site] and ((peak := load.max()) > 0 or unbounded):
                    cost = self._counts * data.demand_unserved_cost.values[site] + revenue
                    limits = {"p_nom": np.inf} if unbounded else {"p_nom": peak, "p_max_pu": np.maximum(load, 0) / peak}
                    name = f"{place} {carrier} unserved"
                    self.parts.add("Generator", name, bus=bus, carrier="unserved", marginal_cost=cost, **limits)

    def _sources(self) -> None:
        data = self._data
        generators = {}
        for site, technology, name in self._sites("source"):
            carrier = data.names("source_carrier")[site[0]]
            generators[site] = self.parts.add(
                "Generator",
                name,
                bus=self._bus(carrier, site[1]),
                carrier=technology,
                p_max_pu=data.source_availability.values[site],
                marginal_cost=self._counts * data.source_variable_cost.values[site],
                **self._capacity(data.source_asset.values[site]),
                **self._ramps("source", site),
            )
        if add_targets(self.parts, data, generators):
            self._used_notes.add("meter")

    def _sinks(self) -> None:
        data = self._data
        for site, technology, name in self._sites("sink"):
            self.parts.add(
                "Generator",
                name,
                bus=self._bus(data.names("sink_carrier")[site[0]], site[1]),
                carrier=technology,
                p_min_pu=-data.sink_availability.values[site],
                p_max_pu=0.0,
                marginal_cost=self._counts * data.sink_price.values[site],
                **self._capacity(data.sink_asset.values[site]),
                **self._ramps("sink", site),
            )

    def _converters(self) -> None:
        data = self._data
        for site, technology, name in self._sites("converter"):
            rating = data.converter_rating.values[site]
            if (rating != 1).any():
                self._used_notes.add("rating")
            ports: dict[str, Any] = {"bus0": self._bus(data.names("converter_input")[site[0]], site[1])}
            for port, output in enumerate(np.flatnonzero(data.output_converter.values == technology), start=1):
                ports[f"bus{port}"] = self._bus(data.names("output_carrier")[output], site[1])
                ports[f"efficiency{port if port > 1 else ''}"] = data.output_efficiency.values[output, site[1]]
            self.parts.add(
                "Link",
                name,
                carrier=technology,
                p_max_pu=data.converter_availability.values[site] / np.where(rating > 0, rating, np.inf),
                marginal_cost=self._counts * rating * data.converter_variable_cost.values[site],
                **ports,
                **self._capacity(data.converter_asset.values[site]),
                **self._ramps("converter", site, rating=rating),
            )

    def _stores(self) -> None:
        data = self._data
        for site, technology, name in self._sites("store"):
            carrier = data.names("store_carrier")[site[0]]
            outer, inner = self._bus(carrier, site[1]), self._new_bus(name, technology, site[1])
            energy, power = data.store_energy_asset.values[site], data.store_power_asset.values[site]
            loss = data.store_standing_loss.values[site]
            store = self.parts.add(
                "Store",
                name,
                bus=inner,
                carrier=technology,
                standing_loss=loss,
                **self._levels(site),
                **self._capacity(energy, "e_nom"),
            )
            # With a duration, the links take their capacity from the store's, and p_max_pu turns MWh into MW.
            duration = data.store_duration.values[site]
            asset, per_hour = (power, 1.0) if np.isnan(duration) else (energy, 1 / duration)
            efficiency = data.store_discharge_efficiency.values[site]
            charge = self.parts.add(
                "Link",
                f"{name} charge",
                bus0=outer,
                bus1=inner,
                carrier=technology,
                efficiency=data.store_charge_efficiency.values[site],
                marginal_cost=self._counts * data.store_charge_cost.values[site],
                **_limited(self._capacity(asset, pays=asset != energy), per_hour, data.store_max_charge.values[site]),
            )
            discharge = self.parts.add(
                "Link",
                f"{name} discharge",
                bus0=inner,
                bus1=outer,
                carrier=technology,
                efficiency=efficiency,
                marginal_cost=self._counts * efficiency * data.store_discharge_cost.values[site],
                **_limited(
                    self._capacity(asset, pays=False),
                    per_hour / efficiency,
                    data.store_max_discharge.values[site] / efficiency,
                ),
            )
            if self._sized(asset):
                self._used_notes.add("tie")
                self.parts.tie(charge, discharge)
                if asset == energy:
                    self._used_notes.add("duration")
                    self.parts.tie_to_store(charge, store)

    def _levels(self, site: tuple[int, int]) -> dict[str, Any]:
        """Give the window of a store's level, and what it opens with."""
        data = self._data
        least, most = (
            np.full(data.time.size, each.values[site]) for each in (data.store_min_level, data.store_max_level)
        )
        cyclic, start = bool(data.store_cyclic.values[site]), data.store_start_level.values[site]
        attributes = {"e_cyclic": cyclic, "e_min_pu": least, "e_max_pu": most}
        if cyclic and not np.isnan(start):
            least[-1], most[-1] = max(least[-1], start), min(most[-1], start)
        elif start > 0:
            attributes["e_initial"] = start * data.asset_existing.values[data.store_energy_asset.values[site]]
        return attributes

    def _edges(self) -> None:
        data = self._data
        position = {node: index for index, node in enumerate(self._nodes)}
        labels = zip(*(data.names(f"edge_{name}") for name in ("network", "carrier", "from", "to")), strict=True)
        for index, (network, carrier, *ends) in enumerate(labels):
            asset = data.edge_asset.values[index]
            ways = [(ends, True)] if data.edge_one_way.values[index] else [(ends, True), (ends[::-1], False)]
            links = [
                self.parts.add(
                    "Link",
                    f"{start} to {end} {network}",
                    bus0=self._bus(carrier, position[start]),
                    bus1=self._bus(carrier, position[end]),
                    carrier=network,
                    efficiency=data.edge_efficiency.values[index],
                    p_max_pu=data.edge_availability.values[index],
                    length_km=data.edge_length.values[index],
                    **self._capacity(asset, pays=first),
                )
                for (start, end), first in ways
            ]
            if self._sized(asset) and len(links) > 1:
                self._used_notes.add("tie")
                self.parts.tie(*links)

    def _dumping(self) -> None:
        dumps = self._data.carrier.values[self._data.carrier_may_dump.values].tolist()
        label = self.parts.add("Carrier", "dumped") if dumps else ""
        for (carrier, _), bus in self._buses.items():
            if carrier in dumps:
                takes_all = {"p_nom": np.inf, "p_min_pu": -1.0, "p_max_pu": 0.0}
                self.parts.add("Generator", f"{bus} dumped", bus=bus, carrier=label, **takes_all)

    def _add_constant(self) -> None:
        if self._constant:
            self._used_notes.add("constant")
            carrier = self.parts.add("Carrier", "constant")
            bus = self.parts.add("Bus", "constant", carrier=carrier)
            one_unit = {"p_nom_extendable": True, "p_nom_min": 1.0, "p_nom_max": 1.0, "p_max_pu": 0.0}
            self.parts.add("Generator", "constant", bus=bus, carrier=carrier, capital_cost=self._constant, **one_unit)


def _limited(capacity: dict[str, Any], per_unit: float, most_mw: float) -> dict[str, Any]:
    """Give a link `per_unit` of its capacity as its limit, or `most_mw` if that is less. Only a fixed one has both."""
    if most_mw < per_unit * capacity.get("p_nom", 0.0):
        return {"p_nom": most_mw, "p_max_pu": 1.0}
    return capacity | {"p_max_pu": per_unit}
