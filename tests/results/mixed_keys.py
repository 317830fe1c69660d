"""Seeded random cases that mix all the keys which the export to PyPSA holds."""

import numpy as np

from tests.random_cases import random_content
from tests.random_rows import with_random_rows


def mixed_keys(seed, *, steps=6, nodes=3):
    rng = np.random.default_rng(seed)
    on = {key: bool(rng.random() < 0.7) or not seed for key in ("limits", "ramps", "operation", "lengths")}
    content = random_content(seed, steps=steps, nodes=nodes, inflow=True, power_flow=True, **on)

    def hourly(low, high):
        return rng.uniform(low, high, steps).tolist()

    rows = with_random_rows(content, seed)["constraints"]
    for add in (_carbon, _fleet, _storage, _edges):
        add(content, rng, hourly)
    content["dump"] = ["electricity", "heat", "hydrogen", "co2"]
    if seed % 2:
        content.setdefault("time", {})["weights"] = hourly(1, 3)
    if not seed:  # it takes two global constraints for each capacity, and PyPSA is slow to build those
        del content["targets"]["budget"]
    rows["firm"] = {"terms": {"ccgt.capacity": 1, "ccgt.new": 1, "boiler.capacity": 0.5}, "min": 50, "max": 90}
    rows["hourly"]["terms"] = {"wind.flow": 1, "battery.discharge": 1, "tank.capacity": -1, "export.flow": -1}
    rows["hourly"]["max"] = hourly(40, 90)
    rows["space"]["max"] += 150
    rows["share"]["terms"]["demand.electricity"] = -2
    rows["vented"] = {"terms": {"chp.emissions": 1, "field.emissions": 1}, "max": 900}
    if seed % 3 == 1:  # nothing may count what the grid sends, or its edges cannot be lines
        del rows["sent"]
        content.get("groups", {}).pop("transit", None)
        content["networks"]["grid"] |= {"loss_per_km": 0}
    return content | {"constraints": rows}


def over_periods(seed):
    """One node, since PyPSA takes long to build the equations between capacities, which each period has."""
    rng, years = np.random.default_rng(seed), [2030, 2035, 2045][: 2 + seed % 2]

    def each(low, high, size=None):
        return {year: rng.uniform(low, high, size).tolist() if size else rng.uniform(low, high) for year in years}

    wind = {"availability": rng.uniform(0, 1, 4).tolist(), "capex": "1500 EUR/kW", "lifetime": 12, "max_build": 15}
    ccgt = {"input": "gas", "rated_on": "power", "capex": "600 EUR/kW", "fom": "90 EUR/kW/yr", "lifetime": 25}
    ccgt |= {"outputs": {"power": {"by_vintage": each(0.5, 0.6)}}, "variable_cost": {"by_vintage": each(0, 9)}}
    lake = {"carrier": "power", "energy": {"existing": 9}, "standing_loss": 0.01, "cyclic": not seed % 2}
    return {
        "nodes": ["A"],
        "carriers": ["power", "gas"],
        "periods": years,
        "discount_rate": 0.05,
        "investment": "upfront" if seed % 2 else "annuity",
        "fixed_cost": 1000,
        "demand": {"power": {"load": {"by_period": {**each(5, 40, 4), 2030: [3, 9, 5, 7]}}, "unserved_cost": 400}},
        "sources": {"wind": {"carrier": "power", **wind}, "well": {"carrier": "gas", "variable_cost": 20}},
        "converters": {"ccgt": ccgt | {"may_retire": True, "ramp_up": 0.3, "emissions": 0.4}},
        "plants": [{"technology": "ccgt", "node": "A", "capacity": 20, "efficiency": 0.45}],
        "stores": {"lake": lake | {"joins_periods": True}, "cell": {"carrier": "power", "energy": {"existing": 2}}},
        "targets": {"budget": {"max_emissions": rng.uniform(2e5, 3e5), "cumulative": True}},
        "constraints": {"land": {"terms": {"wind.new": 1}, "max": 12, "cumulative": True}},
    }


def _carbon(content, rng, hourly):
    content["carriers"] = [*content["carriers"][:3], {"name": "gas", "pooled": True}, {"name": "co2", "unit": "t"}]
    content["co2_price"] = hourly(20, 90)
    content["sources"]["gas"]["nodes"] = content["nodes"][-1:]
    content["converters"]["chp"]["emissions"] = rng.uniform(0.01, 0.1)
    content["converters"]["dac"] = {
        "input": "electricity",
        "co_inputs": {"heat": hourly(1, 3)},
        "outputs": {"co2": 2},
        "rated_on": "co2",
        "capex": "9 EUR/(t/yr)",
        "lifetime": 20,
    }
    content["sinks"]["field"] = {"carrier": "co2", "emissions": -1, "price": -5, "existing": rng.uniform(1, 5)}
    content["targets"]["local"] = {"max_emissions": rng.uniform(0, 3e3), "nodes": content["nodes"][-1:]}


def _fleet(content, rng, _):
    content["sources"]["solar"]["min_capacity"] = {content["nodes"][0]: rng.uniform(5, 15)}
    content["sources"]["wind"] |= {"may_retire": True}
    content["converters"]["boiler"] |= {"may_retire": True, "fom": f"{rng.uniform(20, 200)} EUR/kW/yr"}
    content["converters"]["heat_pump"] |= {"ramp_down": rng.uniform(0.02, 0.1)}
    content["converters"]["ccgt"] = {
        "input": "gas",
        "outputs": {"electricity": 0.55},
        "rated_on": "electricity",
        "capex": "600 EUR/kW",
        "fom": "60 EUR/kW/yr",
        "lifetime": 25,
        "max_capacity": 30,
        "min_capacity": 3,
        "may_retire": bool(rng.random() < 0.5),
        "ramp_up": 0.1,
        "commitment": {"min_load": 0.3, "start_cost": "5 EUR/MW"},
    }
    content["plants"] = [
        {"technology": "ccgt", "node": node, "capacity": rng.uniform(4, 12), "efficiency": rng.uniform(0.3, 0.6)}
        for node in content["nodes"][:2] * 2
    ]


def _storage(content, rng, hourly):
    stores = content["stores"]
    stores["battery"] |= {"max_charge": hourly(2, 20), "net_cost": hourly(-2, 2), "standing_loss": hourly(0, 0.02)}
    stores["reservoir"] |= {"spill_cost": 3, "variable_cost": hourly(-1, 4), "cyclic": False, "initial_level": 5}
    stores["tank"] |= {"cyclic": bool(rng.random() < 0.5), "level_cost": "0.1 EUR/MWh/h"}
    stores["cavern"]["power"] |= {"existing": rng.uniform(5, 30), "may_retire": True}
    stores["credit"] = {"carrier": "heat", "energy": {"existing": 4}, "overdraft": 0.5, "cyclic": False}


def _edges(content, rng, hourly):
    pipes = content["networks"]["pipes"]
    if not pipes.get("one_way"):
        pipes |= {"back_efficiency": 0.9, "back_availability": hourly(0.2, 1), "back_cost": 1}
    pipes["variable_cost"] = rng.uniform(0, 2)
    content["networks"]["mains"] = {"carrier": "heat", "edges": pipes["edges"], "existing": 3, "back_availability": 0.5}
