"""A seeded sector-coupled network for PyPSA, in the shape of PyPSA-Eur. Its costs are round figures, not a forecast."""

from typing import Any

import numpy as np
import pandas as pd

from scripts.benchmarks.country import Country

_GAS_CO2, _OIL_CO2 = 0.198, 0.257  # t/MWh
_AIR, _CAPTURED = "co2 atmosphere", "co2 stored"


def sector_network(nodes: int, snapshots: int, seed: int = 0) -> Any:
    """Make a year of electricity, heat, transport, hydrogen, fuels and CO2, in `snapshots` steps of unequal length."""
    system = _System(nodes, snapshots, seed)
    for add in (_fuels, _electricity, _hydrogen, _heat, _vehicles, _carbon_limits, _noise):
        add(system)
    network = system.network
    network.links.fillna({f"efficiency{port}": 1.0 for port in (2, 3, 4)}, inplace=True)  # of ports without a bus
    carriers = {name for component in network.components for name in component.static.get("carrier", ())}
    network.add("Carrier", sorted(carriers - {"", *network.carriers.index}))
    return network


class _System:
    """The network so far, with its regions and its steps. Capital costs are given per kW or kWh, and year."""

    def __init__(self, nodes: int, snapshots: int, seed: int) -> None:
        import pypsa

        self.rng, self.country = np.random.default_rng(seed), Country(nodes)
        self.nodes = self.country.regions.index.rename(None)
        lengths = self.rng.uniform(0.3, 1.7, snapshots)
        hours = 1 + self.rng.multinomial(8760 - snapshots, lengths / lengths.sum())
        self._step_of_hour = np.repeat(np.arange(snapshots), hours)
        starts = pd.Timestamp("2013-01-01") + pd.to_timedelta(hours.cumsum() - hours, unit="h")
        self.network = pypsa.Network(snapshots=starts)
        self.network.snapshot_weightings[:] = hours[:, None].astype(float)
        self.share = self.country.regions.demand_share

    def by_step(self, hourly: Any) -> pd.DataFrame:
        """Average a year of hours, for all nodes or for each, over the steps."""
        values = np.broadcast_to(np.asarray(hourly).reshape(8760, -1), (8760, len(self.nodes)))
        means = pd.DataFrame(values, columns=self.nodes).groupby(self._step_of_hour).mean()
        return means.set_axis(self.network.snapshots)

    def add(self, component: str, carrier: str, cost: float | None = None, **attributes: Any) -> pd.Index:
        """Add a component at each node, extendable if it has a `cost`, and give the names."""
        if cost is not None:
            size = "e_nom" if component == "Store" else "p_nom"
            attributes |= {f"{size}_extendable": True, "capital_cost": 1000 * cost}
        self.network.add(component, self.nodes, suffix=f" {carrier}", carrier=carrier, **attributes)
        return self.nodes + f" {carrier}"

    def link(self, carrier: str, cost: float, source: Any, *ports: tuple[Any, Any], **attributes: Any) -> None:
        """Add a link at each node. A port is a bus with its efficiency, which is negative for a further input."""
        for number, (bus, efficiency) in enumerate(ports, 1):
            attributes |= {f"bus{number}": bus, f"efficiency{number if number > 1 else ''}": efficiency}
        self.add("Link", carrier, cost, bus0=source, **attributes)


def _fuels(system: _System) -> None:
    network, size = system.network, system.share.sum()
    network.add("Carrier", "co2", co2_emissions=-1.0)
    network.add("Bus", _AIR, carrier="co2")
    network.add("Store", _AIR, bus=_AIR, carrier="co2", e_nom_extendable=True, e_min_pu=-1)
    for name, cost, cyclic in ((_CAPTURED, 250.0, True), ("co2 sequestered", 10.0, False)):
        network.add("Bus", name, carrier=name)
        network.add("Store", name, bus=name, carrier=name, e_nom_extendable=True, e_cyclic=cyclic, capital_cost=cost)
    for name, end in (("co2 sequestration", "co2 sequestered"), ("co2 vent", _AIR)):
        network.add("Link", name, bus0=_CAPTURED, bus1=end, carrier=name, p_nom_extendable=True)
    for fuel, price, co2, use in (("gas", 25, _GAS_CO2, 2500), ("oil", 53, _OIL_CO2, 5000)):
        network.add("Bus", [fuel, f"{fuel} for industry"], carrier=fuel)
        network.add("Generator", fuel, bus=fuel, carrier=fuel, p_nom_extendable=True, marginal_cost=price)
        network.add("Store", fuel, bus=fuel, carrier=fuel, e_nom_extendable=True, e_cyclic=True)
        network.add("Load", f"{fuel} for industry", bus=f"{fuel} for industry", carrier=fuel, p_set=use * size)
        network.add(
            "Link", f"{fuel} for industry", bus0=fuel, bus1=f"{fuel} for industry", bus2=_AIR, efficiency2=co2,
            carrier=fuel, p_nom_extendable=True,
        )  # fmt: skip
    stock = 12e6 * size
    network.add("Bus", "biogas", carrier="biogas")
    network.add("Store", "biogas", bus="biogas", carrier="biogas", e_nom=stock, e_initial=stock, marginal_cost=60)
    network.add(
        "Link", "biogas to gas", bus0="biogas", bus1="gas", bus2=_AIR, efficiency2=-_GAS_CO2, carrier="biogas",
        p_nom_extendable=True, capital_cost=90e3,
    )  # fmt: skip


def _electricity(system: _System) -> None:
    network, country, buses = system.network, system.country, system.nodes
    regions, edges = country.regions, country.edges
    network.add("Bus", buses, carrier="AC", v_nom=380.0)
    network.add(
        "Line", edges.index, bus0=edges["from"], bus1=edges["to"], carrier="AC", x=0.25 * edges.length_km,
        r=0.03 * edges.length_km, length=edges.length_km, s_nom=300, s_nom_min=300, s_max_pu=0.7,
        s_nom_extendable=True, capital_cost=45 * edges.length_km,
    )  # fmt: skip
    homes = system.add("Bus", "low voltage")
    system.link("distribution", 47, buses, (homes, 0.97))
    system.link("distribution reversed", 0, homes, (buses, 0.97))
    system.add("Load", "electricity", bus=homes, p_set=0.6 * system.by_step(country.demand.electricity) * system.share)
    wind, solar = system.by_step(country.wind), system.by_step(country.solar)
    coast = system.rng.random(len(buses)) < 0.5
    coast[0] = True
    for name, cost, bus, availability, potential in (
        ("onwind", 100, buses, wind, regions.wind_potential_mw),
        ("offwind", 200, buses, (1.6 * wind).clip(upper=0.89), 2e5 * system.share * coast),
        ("solar", 38, buses, solar, regions.solar_potential_mw),
        ("solar rooftop", 48, homes, 0.95 * solar, 5e4 * system.share),
    ):
        clipped = availability.where(availability > 0.01, 0.0)
        system.add("Generator", name, cost, bus=bus, p_max_pu=clipped, p_nom_max=potential, marginal_cost=0.015)
    system.link("OCGT", 20, "gas", (buses, 0.41), (_AIR, _GAS_CO2), marginal_cost=2)
    system.add(
        "StorageUnit", "hydro", bus=buses, p_nom=600 * system.share, max_hours=400, p_min_pu=0, efficiency_store=0,
        efficiency_dispatch=0.9, cyclic_state_of_charge=True,
        inflow=system.by_step(1.2 + np.sin(np.arange(8760) * 2 * np.pi / 8760)) * 200 * system.share,
    )  # fmt: skip
    cells = system.add("Bus", "battery")
    system.add("Store", "battery", 13, bus=cells, e_cyclic=True)
    system.link("battery charger", 24, buses, (cells, 0.98))
    system.link("battery discharger", 0, cells, (buses, 0.98))


def _hydrogen(system: _System) -> None:
    buses, edges = system.nodes, system.country.edges
    hydrogen, towns = system.add("Bus", "H2"), system.add("Bus", "urban central heat")
    system.add("Load", "H2 for industry", bus=hydrogen, p_set=3000 * system.share)
    system.add("Store", "H2 Store", 0.15, bus=hydrogen, e_cyclic=True)
    system.link("H2 Electrolysis", 110, buses, (hydrogen, 0.65), (towns, 0.05))
    system.link("H2 Fuel Cell", 100, hydrogen, (buses, 0.5))
    system.link("SMR", 60, "gas", (hydrogen, 0.76), (_AIR, _GAS_CO2))
    system.link("SMR CC", 70, "gas", (hydrogen, 0.69), (_AIR, 0.1 * _GAS_CO2), (_CAPTURED, 0.9 * _GAS_CO2))
    system.link("Sabatier", 65, hydrogen, ("gas", 0.8), (_CAPTURED, -0.8 * _GAS_CO2), p_min_pu=0.3)
    system.link("Fischer-Tropsch", 80, hydrogen, ("oil", 0.8), (_CAPTURED, -0.8 * _OIL_CO2), p_min_pu=0.5)
    system.link("DAC", 1200, buses, (towns, -2.5), (_AIR, -1.8), (_CAPTURED, 1.8))
    system.network.add(
        "Link", edges.index, suffix=" H2 pipeline", bus0=edges["from"] + " H2", bus1=edges["to"] + " H2",
        carrier="H2 pipeline", p_min_pu=-1, p_nom_extendable=True, capital_cost=28 * edges.length_km,
    )  # fmt: skip


def _heat(system: _System) -> None:
    buses, demand = system.nodes, system.by_step(system.country.demand.heat)
    towns, villages = buses + " urban central heat", system.add("Bus", "rural heat")
    performance = 3.8 - 1.6 * demand / demand.max()
    for place, bus, share, dearer in (("urban central", towns, 0.4, 1.0), ("rural", villages, 0.6, 1.6)):
        homes = buses + " low voltage"
        system.add("Load", f"{place} heat", bus=bus, p_set=share * demand * system.share)
        system.link(f"{place} heat pump", 200 * dearer, homes, (bus, performance))
        system.link(f"{place} resistive heater", 7 * dearer, homes, (bus, 0.95))
        system.link(f"{place} gas boiler", 15 * dearer, "gas", (bus, 0.97), (_AIR, _GAS_CO2))
        tanks = system.add("Bus", f"{place} water tanks")
        system.link(f"{place} water tanks charger", 0, bus, (tanks, 0.9))
        system.link(f"{place} water tanks discharger", 0, tanks, (bus, 0.9))
        cost, days = (0.05, 180) if place == "urban central" else (2.0, 3)
        loss = 1 - np.exp(-1 / 24 / days)
        system.add("Store", f"{place} water tanks", cost, bus=tanks, e_cyclic=True, standing_loss=loss)
    system.add("Generator", "heat vent", 0, bus=towns, p_min_pu=-1, p_max_pu=0, marginal_cost=-0.02)
    system.link("CHP", 28, "gas", (buses, 0.41), (towns, 0.41), (_AIR, _GAS_CO2), marginal_cost=2)
    system.link("CHP CC", 90, "gas", (buses, 0.37), (towns, 0.41), (_AIR, 0.1 * _GAS_CO2), (_CAPTURED, 0.9 * _GAS_CO2))


def _vehicles(system: _System) -> None:
    hour, cars = np.arange(8760) % 24, 6e6 * system.share
    driving = 0.1 + np.exp(-((hour - 8) ** 2) / 6) + np.exp(-((hour - 17) ** 2) / 8)
    plugged = system.by_step(0.95 - 0.35 * driving / driving.max())
    batteries, homes = system.add("Bus", "EV battery"), system.nodes + " low voltage"
    system.add("Load", "land transport", bus=batteries, p_set=system.by_step(driving / driving.mean()) * 3e-4 * cars)
    for name, start, end, share in (("BEV charger", homes, batteries, 1.0), ("V2G", batteries, homes, 0.5)):
        system.add("Link", name, bus0=start, bus1=end, efficiency=0.9, p_nom=0.011 * share * cars, p_max_pu=plugged)
    full_by_morning = 0.75 * (system.by_step(hour == 7) > 0)
    system.add("Store", "EV battery", bus=batteries, e_nom=0.025 * cars, e_cyclic=True, e_min_pu=full_by_morning)


def _carbon_limits(system: _System) -> None:
    network, size = system.network, system.share.sum()
    network.add("GlobalConstraint", "CO2Limit", carrier_attribute="co2_emissions", sense="<=", constant=5e6 * size)
    network.add(
        "GlobalConstraint", "co2_sequestration_limit", type="operational_limit", carrier_attribute="co2 sequestered",
        sense=">=", constant=-10e6 * size,
    )  # fmt: skip
    if len(network.lines):
        network.add(
            "GlobalConstraint", "lv_limit", type="transmission_volume_expansion_limit", carrier_attribute="AC",
            sense="<=", constant=1.5 * network.lines.s_nom @ network.lines.length,
        )  # fmt: skip


def _noise(system: _System) -> None:
    """Break ties with small random costs, as modellers do for the sake of barrier solvers."""
    network = system.network
    for table in (network.generators, network.links, network.stores, network.storage_units):
        table["marginal_cost"] += system.rng.uniform(0.009, 0.011, len(table))
    network.lines["capital_cost"] += system.rng.uniform(0.09, 0.11, len(network.lines)) * network.lines.length
