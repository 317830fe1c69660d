"""Seeded random cases that mix all the keys which the export to PyPSA holds."""

import numpy as np

from tests.random_cases import random_content
from tests.random_rows import with_random_rows


def mixed_keys(seed, *, steps=6, nodes=3, **more):
    rng = np.random.default_rng(seed)
    on = {key: bool(rng.random() < 0.7) or not seed for key in ("limits", "ramps", "operation", "lengths")}
    content = random_content(seed, steps=steps, nodes=nodes, inflow=True, power_flow=True, **on, **more)

    def hourly(low, high):
        return rng.uniform(low, high, steps).tolist()

    rows = with_random_rows(content, seed)["constraints"]
    for add in (_carbon, _fleet, _storage, _edges):
        add(content, rng, hourly)
    content["dump"] = ["electricity", "heat", "hydrogen", "co2"]
    if "periods" in content:
        _years(content, rng)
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
    if "in_all" in rows:
        rows["in_all"]["max"] = "9000 GWh"
    if seed % 3 == 1:  # nothing may count what the grid sends, or its edges cannot be lines
        del rows["sent"]
        content.get("groups", {}).pop("transit", None)
        content["networks"]["grid"] |= {"loss_per_km": 0}
    return content | {"constraints": rows}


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


def _years(content, rng):
    years, stores = content["periods"], content["stores"]
    content["converters"]["ccgt"] |= {
        "outputs": {"electricity": {"by_vintage": {year: rng.uniform(0.5, 0.6) for year in years}}},
        "variable_cost": {"by_vintage": {year: rng.uniform(0, 9) for year in years}},
        "may_retire": True,
    }
    content["plants"][0] |= {"built": 2000, "closes": years[-1]}
    content["plants"][1] |= {"built": years[-1], "closes": 2100}
    stores["cavern"]["power"]["may_retire"] = False
    stores["cavern"] |= {"joins_periods": True, "standing_loss": 0.01}
    stores["credit"] |= {"joins_periods": True}
    content["targets"]["co2_budget"]["max_emissions"] = rng.uniform(1e3, 1e4)
    content["investment"] = str(rng.choice(["annuity", "upfront"]))


def _edges(content, rng, hourly):
    pipes = content["networks"]["pipes"]
    if not pipes.get("one_way"):
        pipes |= {"back_efficiency": 0.9, "back_availability": hourly(0.2, 1), "back_cost": 1}
    pipes["variable_cost"] = rng.uniform(0, 2)
    content["networks"]["mains"] = {"carrier": "heat", "edges": pipes["edges"], "existing": 3, "back_availability": 0.5}
