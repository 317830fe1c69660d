"""A seeded power system for PyPSA."""

from typing import Any

import numpy as np
import pandas as pd

from scripts.benchmarks.country import Country


def power_network(nodes: int, snapshots: int, seed: int = 0) -> Any:
    """Make a power system on the Dutch grid and weather, with every kind of extendable PyPSA component."""
    import pypsa

    rng = np.random.default_rng(seed)
    country = Country(nodes)
    regions, edges = country.regions, country.edges
    hours = (2400 + 24 * seed + np.arange(snapshots)) % 8760
    wind, solar, demand = (
        table.iloc[hours].reset_index(drop=True) for table in (country.wind, country.solar, country.demand)
    )
    buses, tanks = regions.index, regions.index + " H2"
    load = pd.DataFrame(np.outer(demand.electricity, regions.demand_share), columns=buses)

    def cost(eur_per_kw_year: float) -> np.ndarray:
        return 1000 * eur_per_kw_year * rng.uniform(0.9, 1.1, nodes)

    network = pypsa.Network(snapshots=range(snapshots))
    network.snapshot_weightings[["objective", "generators"]] = 8760 / snapshots
    network.add("Carrier", ["AC", "H2", "wind", "solar", "battery"])
    network.add("Carrier", "gas", co2_emissions=0.2)
    network.add("Bus", buses, carrier="AC")
    network.add("Bus", tanks, carrier="H2")
    network.add("Load", buses, bus=buses, p_set=load)
    sized = {"bus": buses, "p_nom_extendable": True}
    for name, availability, price in (("wind", wind, 140), ("solar", solar, 57)):
        network.add(
            "Generator",
            buses,
            f" {name}",
            carrier=name,
            p_max_pu=availability[buses],
            capital_cost=cost(price),
            **sized,
        )
    network.add(
        "Generator", buses, " gas", carrier="gas", efficiency=0.5, marginal_cost=60, capital_cost=cost(70), **sized
    )
    network.add(
        "StorageUnit", buses, " battery", carrier="battery", max_hours=4, efficiency_store=0.95,
        efficiency_dispatch=0.95, cyclic_state_of_charge=True, capital_cost=cost(60), **sized,
    )  # fmt: skip
    network.add("Store", tanks, bus=tanks, carrier="H2", e_nom_extendable=True, e_cyclic=True, capital_cost=cost(0.3))
    for name, start, end, efficiency, price in (
        ("electrolyser", buses, tanks, 0.7, 50),
        ("turbine", tanks, buses, 0.5, 45),
    ):
        network.add(
            "Link", buses + f" {name}", bus0=start, bus1=end, carrier="H2", efficiency=efficiency,
            p_nom_extendable=True, capital_cost=cost(price),
        )  # fmt: skip
    network.add(
        "Line", edges.index, bus0=edges["from"], bus1=edges["to"], carrier="AC", x=0.001 * edges.length_km,
        r=0.0001 * edges.length_km, s_nom_min=100, s_nom_extendable=True, capital_cost=100 * edges.length_km,
    )  # fmt: skip
    emissions_without_renewables = load.to_numpy().mean(axis=0).sum() * 8760 * 0.4
    network.add(
        "GlobalConstraint",
        "co2",
        carrier_attribute="co2_emissions",
        sense="<=",
        constant=0.1 * emissions_without_renewables,
    )
    return network
