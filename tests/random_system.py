"""Seeded random cases in which all the keys for real systems meet. Like those they build on, they have an optimum."""

import numpy as np

from tests.random_cases import random_content


def random_system(seed, *, steps=8, nodes=3, periods=0, draws=0, myopic=False):
    keys = dict.fromkeys(("ramps", "operation", "inflow", "power_flow", "lengths"), True)
    content = random_content(seed, steps=steps, nodes=nodes, periods=periods, draws=draws, **keys)
    rng = np.random.default_rng([seed, 1])
    _add_carbon(rng, content, steps)
    _add_plants(rng, content)
    _add_rows(rng, content)
    if myopic:
        content["pathway"] = {"foresight": "myopic"}
        del content["targets"]["co2_budget"], content["constraints"]["stored"]["cumulative"]
    return content


def _add_carbon(rng, content, steps):
    """Pool heat, which has stores, shifting and shortages, and gas. Catch CO2 at a plant and from the air."""
    nodes, converters = content["nodes"], content["converters"]
    pooled = [{"name": name, "pooled": True} for name in ("heat", "gas")]
    content["carriers"] = ["electricity", "hydrogen", *pooled, {"name": "co2", "unit": "t"}]
    content["dump"].append("co2")
    content["co2_price"] = rng.uniform(60, 250, steps).tolist()
    content["sources"]["gas"]["nodes"] = nodes[:1]
    content["sinks"]["field"] = {"carrier": "co2", "nodes": nodes[-1:], "emissions": -1, "price": -8, "existing": 9}
    content["stores"]["buffer"] = {"carrier": "co2", "energy": {"capex": "300 EUR/t", "lifetime": 25}}
    content["networks"]["co2_pipe"] = {"carrier": "co2", "edges": content["networks"]["pipes"]["edges"], "existing": 3}
    converters["chp"]["outputs"]["co2"] = rng.uniform(0.05, 0.15)
    converters["chp"] |= {"emissions": rng.uniform(0, 0.05, steps).tolist(), "co_inputs": {"hydrogen": 0.05}}
    converters["dac"] = {
        "input": "electricity",
        "co_inputs": {"heat": rng.uniform(1, 3, steps).tolist()},
        "outputs": {"co2": 2},
        "rated_on": "co2",
        "nodes": nodes[-1:],
        "capex": f"{rng.uniform(100, 500)} EUR/(t/yr)",
        "lifetime": 25,
        "min_output": 0.2,
    }


def _add_plants(rng, content):
    years, converters, sources = content.get("periods"), content["converters"], content["sources"]
    if not years:
        content["year"] = 2030
    content["plants"] = [
        {
            "technology": name,
            "node": str(rng.choice(converters[name].get("nodes", content["nodes"]))),
            "capacity": rng.uniform(2, 12),
            "built": int(rng.integers(2010, 2034)),
            "closes": int(rng.integers(2034, 2055)),
            "efficiency": rng.uniform(0.25, 0.6),
        }
        for name in ("chp", "fuel_cell") * 3
    ]
    converters["fuel_cell"] |= {"min_output": 0.1, "co_inputs": {"heat": 0.1}}
    for each in (converters["chp"], converters["fuel_cell"], sources["wind"], sources["import"]):
        each["may_retire"] = True
    content["networks"]["grid"]["may_retire"] = True
    sources["solar"]["min_capacity"] = rng.uniform(1, 15)
    if years:

        def by_vintage(low, high):
            return {"by_vintage": {str(year): rng.uniform(low, high) for year in years}}

        converters["electrolyser"]["outputs"]["hydrogen"] = by_vintage(0.6, 0.8)
        converters["chp"]["variable_cost"] = by_vintage(1, 9)
        sources["wind"]["variable_cost"] = by_vintage(0, 3)


def _add_rows(rng, content):
    content["constraints"] = {
        "firm": {"terms": {"chp.capacity": 0.9, "solar.capacity": 0.1}, "min": rng.uniform(5, 40)},
        "volume": {"terms": {"grid.new": "length_km"}, "max": rng.uniform(500, 3000)},
        "stack": {"terms": {"chp.emissions": 1}, "per": "node", "max": rng.uniform(500, 3000)},
        "steam": {"terms": {"chp.flow": 1, "demand.heat": -0.5}, "per": ["node", "time"], "max": 0},
        "stored": {"terms": {"field.flow": 1}, "max": rng.uniform(2e4, 6e4)},
    }
    if "periods" in content:
        content["constraints"]["stored"] |= {"cumulative": True}
