"""The problems that the benchmark solves: the Dutch case at several sizes, and a PyPSA network."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mesgrim
from mesgrim.bundled import DATA

SELECTIONS: dict[int, dict[str, Any]] = {
    24: {"hours": "2520:2544"},
    120: {"hours": "2520:2640"},
    480: {"hours": "seasons"},
    876: {"step": 10},
    2190: {"step": 4},
    8760: {},
}
_TABLES = DATA / "netherlands"
_DELAY_HOURS = 31  # between the weather of one copy of the country and the next


def dutch_case(nodes: int, steps: int, folder: Path) -> Any:
    """Load `mes-80` on `nodes` regions: the bundled 30, the northernmost few, or copies of the country in a row."""
    overrides = {} if nodes == 30 else _other_regions(nodes, folder)
    return mesgrim.load("netherlands", overrides=overrides, **SELECTIONS[steps])


def _other_regions(count: int, folder: Path) -> dict[str, Any]:
    regions = pd.read_csv(_TABLES / "regions.csv", comment="#").sort_values("lat", ascending=False)
    edges = pd.read_csv(_TABLES / "edges.csv", comment="#")
    copies = range(-(-count // len(regions)))
    nodes = pd.concat([regions.assign(origin=regions.node, copy=i, node=regions.node + f" {i}") for i in copies])[
        :count
    ]
    links = [edges.assign(**{end: edges[end] + f" {i}" for end in ("from", "to")}) for i in copies]
    bridges = [(f"Twente {i - 1}", f"Groningen {i}", 100.0) for i in copies[1:]]
    bridges += [(f"Zuid-Limburg {i - 1}", f"Friesland {i}", 100.0) for i in copies[1:]]
    edges = pd.concat([*links, pd.DataFrame(bridges, columns=["from", "to", "length_km"])])
    edges[edges["from"].isin(nodes.node) & edges["to"].isin(nodes.node)].to_csv(folder / "edges.csv", index=False)
    nodes.drop(columns=["origin", "copy"]).to_csv(folder / "regions.csv", index=False)
    for name in ("wind.csv", "solar.csv"):
        series = pd.read_csv(_TABLES / name, comment="#", index_col="time")
        delay = _DELAY_HOURS if name == "wind.csv" else 24
        columns = {row.node: np.roll(series[row.origin], delay * row.copy) for row in nodes.itertuples()}
        pd.DataFrame(columns, series.index).to_csv(folder / name)
    (folder / "demand.csv").write_bytes((_TABLES / "demand.csv").read_bytes())
    importers = list(nodes.node[nodes.import_capacity_mw > 0])
    return {"data_folder": str(folder), "sources.electricity_import.nodes": importers}


def pypsa_network(nodes: int, snapshots: int, seed: int = 0) -> Any:
    """Make a power system on the Dutch grid and weather, with every kind of extendable PyPSA component."""
    import pypsa

    rng = np.random.default_rng(seed)
    regions = pd.read_csv(_TABLES / "regions.csv", comment="#", index_col="node").nlargest(nodes, "lat")
    edges = pd.read_csv(_TABLES / "edges.csv", comment="#")
    edges = edges[edges["from"].isin(regions.index) & edges["to"].isin(regions.index)].rename(index=str)
    rows = slice(2400 + 24 * seed, 2400 + 24 * seed + snapshots)
    wind, solar, demand = (
        pd.read_csv(_TABLES / f"{name}.csv", comment="#")[rows].reset_index(drop=True)
        for name in ("wind", "solar", "demand")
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
