"""PyPSA as an independent formulation of three carriers at three nodes, with stores and losses."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim

NODES = ["A", "B", "C"]
EDGES = [("A", "B", 80), ("B", "C", 120), ("C", "A", 60)]
STEP_HOURS, RATE, CO2_CAP = 2, 0.06, 50_000
TIME = pd.date_range("2030-01-01", periods=18, freq=f"{STEP_HOURS}h")
RNG = np.random.default_rng(1)
WIND = pd.DataFrame(RNG.uniform(0, 1, (len(TIME), 3)) ** 2 * [1, 0.6, 0.2], TIME, NODES)
LOADS = {
    carrier: pd.DataFrame(RNG.uniform(0.3, 1, (len(TIME), 3)) * peak, TIME, NODES)
    for carrier, peak in (("electricity", 100), ("heat", 70), ("hydrogen", 30))
}
# name: (input, outputs, EUR/kW of input)
CONVERTERS = {
    "electrolyser": ("electricity", {"hydrogen": 0.7}, 300),
    "heat_pump": ("electricity", {"heat": 3.0}, 1500),
    "fuel_cell": ("hydrogen", {"electricity": 0.5, "heat": 0.3}, 50),
}
# carrier: (EUR/kWh, EUR/kW, charge efficiency, discharge efficiency, loss per hour)
STORES = {
    "electricity": (400, 90, 0.95, 0.9, 0.001),
    "heat": (10, 20, 0.9, 0.85, 0.02),
    "hydrogen": (5, 30, 0.97, 1, 0),
}
# carrier: (EUR/kW/km, loss per km)
NETWORKS = {"electricity": (1.0, 0.0006), "hydrogen": (0.2, 0.0002)}


def in_mesgrim():
    def sized(capex, unit="EUR/kW"):
        return {"capex": f"{capex} {unit}", "lifetime": 20}

    edges = [{"from": a, "to": b, "length_km": km} for a, b, km in EDGES]
    wind = {"availability": WIND, "fom": "30 EUR/kW/yr", "max_capacity": 900, **sized(1200)}
    return {
        "nodes": NODES,
        "carriers": list(LOADS),
        "discount_rate": RATE,
        "demand": {carrier: {"load": load} for carrier, load in LOADS.items()},
        "sources": {
            "wind": {"carrier": "electricity", **wind},
            "gas": {"carrier": "electricity", "variable_cost": 60, "emissions": 0.4, **sized(600)},
        },
        "converters": {
            name: {"input": taken, "outputs": outputs, **sized(capex)}
            for name, (taken, outputs, capex) in CONVERTERS.items()
        },
        "stores": {
            f"{carrier}_store": {
                "carrier": carrier,
                "energy": sized(energy, "EUR/kWh"),
                "power": sized(power),
                "charge_efficiency": inward,
                "discharge_efficiency": outward,
                "standing_loss": loss,
            }
            for carrier, (energy, power, inward, outward, loss) in STORES.items()
        },
        "networks": {
            f"{carrier}_grid": {"carrier": carrier, "edges": edges, "loss_per_km": loss, **sized(capex, "EUR/kW/km")}
            for carrier, (capex, loss) in NETWORKS.items()
        },
        "targets": {"co2": {"max_emissions": CO2_CAP}},
    }


def in_pypsa(pypsa):
    """Give the solved network. Two links stand for a store's power or for a line, and share one capacity."""
    yearly = 1000 * RATE / (1 - (1 + RATE) ** -20)
    network, ties = pypsa.Network(), []
    network.set_snapshots(TIME)
    weight = 8760 / len(TIME)
    network.snapshot_weightings = pd.DataFrame({"objective": weight, "stores": STEP_HOURS, "generators": weight}, TIME)
    network.add("Carrier", "gas", co2_emissions=0.4)
    network.add("GlobalConstraint", "co2", carrier_attribute="co2_emissions", sense="<=", constant=CO2_CAP)
    links = {}

    def link(name, start, end, efficiency, capex=0, second=("", 0)):
        links[name] = {"bus0": start, "bus1": end, "efficiency": efficiency, "capital_cost": capex * yearly}
        links[name] |= {"bus2": second[0], "efficiency2": second[1]}

    def at_nodes(what):
        return [f"{what} {node}" for node in NODES]

    for carrier, (energy, power, inward, outward, loss) in STORES.items():
        buses, inside = at_nodes(carrier), at_nodes(f"stored {carrier}")
        network.add("Bus", buses + inside)
        network.add("Load", buses, bus=buses, p_set=LOADS[carrier].set_axis(buses, axis=1))
        costs = {"capital_cost": energy * yearly, "standing_loss": loss}
        network.add("Store", inside, bus=inside, e_nom_extendable=True, e_cyclic=True, **costs)
        for bus, store in zip(buses, inside, strict=True):
            link(f"charge {bus}", bus, store, inward, power)
            link(f"discharge {bus}", store, bus, outward)
            ties.append((f"charge {bus}", f"discharge {bus}", outward))
    sized = {"bus": at_nodes("electricity"), "p_nom_extendable": True}
    wind = {"p_max_pu": WIND.set_axis(at_nodes("wind"), axis=1), "p_nom_max": 900}
    network.add("Generator", at_nodes("wind"), capital_cost=1200 * yearly + 30_000, **wind, **sized)
    network.add("Generator", at_nodes("gas"), carrier="gas", capital_cost=600 * yearly, marginal_cost=60, **sized)
    for name, (taken, outputs, capex) in CONVERTERS.items():
        for node in NODES:
            first, *second = ((f"{carrier} {node}", share) for carrier, share in outputs.items())
            link(f"{name} {node}", f"{taken} {node}", *first, capex, *second)
    for carrier, (capex, loss) in NETWORKS.items():
        for a, b, km in EDGES:
            link(f"{carrier} {a}{b}", f"{carrier} {a}", f"{carrier} {b}", 1 - loss * km, capex * km)
            link(f"{carrier} {b}{a}", f"{carrier} {b}", f"{carrier} {a}", 1 - loss * km)
            ties.append((f"{carrier} {a}{b}", f"{carrier} {b}{a}", 1))
    table = pd.DataFrame.from_dict(links, orient="index")
    network.add("Link", table.index, p_nom_extendable=True, **table)

    def tie(network, _):
        size = network.model["Link-p_nom"]
        for paid, free, factor in ties:
            network.model.add_constraints(size.at[paid] - factor * size.at[free] == 0, name=f"tie {paid}")

    assert network.optimize(extra_functionality=tie, log_to_console=False) == ("ok", "optimal")
    return network


@pytest.mark.filterwarnings("ignore")
def test_same_cost_capacities_and_co2_price_as_pypsa():
    network = in_pypsa(pytest.importorskip("pypsa"))
    result = mesgrim.solve(mesgrim.load(in_mesgrim()), solver="highs")
    built = result.capacities.groupby("technology")["capacity"].sum()

    assert (built > 1).all(), "the comparison must exercise every technology"
    assert result.summary["total_cost_eur"] == approx(network.objective, rel=1e-7)
    assert built["wind"] == approx(network.generators.p_nom_opt.filter(like="wind").sum(), rel=1e-5)
    assert result.summary["target_prices"]["co2"] == approx(-network.global_constraints.mu["co2"], rel=1e-5)
    assert result.summary["target_prices"]["co2"] > 1
