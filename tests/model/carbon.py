"""Small systems that catch and store CO2."""

import numpy as np

import mesgrim
from mesgrim.results.outputs import outputs_of
from mesgrim.solvers import Solution
from tests.model.tiny import content, cost, plant, sized

CO2 = {"name": "co2", "unit": "t"}


def capture(*, fuel=0.2, plant_emissions=None, **sections):
    """A load of 10 from 20 MW of fuel at 20, of which 3.6 t/h are caught and stored at 10 EUR/t."""
    ccs = {"input": "fuel", "outputs": {"power": 0.5, "co2": 0.18}}
    return content(
        load=10,
        carriers=["power", "fuel", CO2],
        sources={"well": plant(20, carrier="fuel", emissions=fuel)},
        converters={"ccs": ccs | ({} if plant_emissions is None else {"emissions": plant_emissions})},
        sinks={"field": {"carrier": "co2", "price": "-10 EUR/t", "emissions": -1}},
        **sections,
    )


def air_capture(*, dac=(), **sections):
    """4 t/h from 2 MW of power at 50 and 5 MW of heat at 10."""
    fields = {"variable_cost": "3 EUR/t", **sized(100, "EUR/(t/h)"), **dict(dac)}
    return content(
        **{
            "carriers": ["power", "heat", CO2],
            "demand": {"co2": {"load": "4 t/h"}},
            "sources": {"grid": plant(50), "boiler": plant(10, carrier="heat")},
            "converters": {
                "dac": {
                    "input": "power",
                    "co_inputs": {"heat": 2.5},
                    "outputs": {"co2": 2},
                    "rated_on": "co2",
                    **fields,
                }
            },
            **sections,
        }
    )


def chain(seed, steps, **sections):
    """Three nodes with a pooled fuel, capture from plants and from the air, a pipe, a tank and one field."""
    rng, nodes = np.random.default_rng(seed), ["A", "B", "C"]

    def hourly(low, high):
        return rng.uniform(low, high, steps).round(3).tolist()

    def built(capex):
        return {"capex": capex, "lifetime": 25}

    edges = [{"from": one, "to": other, "length_km": 80} for one, other in ("AB", "BC")]
    gas = {"input": "gas", "rated_on": "power"}
    return {
        "nodes": nodes,
        "carriers": ["power", "heat", {"name": "gas", "pooled": True}, CO2],
        "discount_rate": 0.05,
        "co2_price": hourly(40, 120),
        "demand": {"power": {"load": {node: hourly(200, 600) for node in nodes}}, "heat": {"load": hourly(50, 150)}},
        "sources": {
            "wind": plant(availability={n: hourly(0, 0.7) for n in nodes}, tags=["green"], **built("1500 EUR/kW")),
            "well": plant(hourly(20, 30), carrier="gas", emissions=0.2, nodes=["A"]),
        },
        "converters": {
            "ccgt": {**gas, "outputs": {"power": 0.58}, "emissions": 0.01, **built("800 EUR/kW")},
            "ccs": {**gas, "outputs": {"power": hourly(0.48, 0.52), "co2": 0.18}, **built("1900 EUR/kW")},
            "pump": {"input": "power", "outputs": {"heat": 3}, **built("900 EUR/kW")},
            "dac": {
                "input": "power",
                "co_inputs": {"heat": hourly(2, 3)},
                "outputs": {"co2": 2},
                "rated_on": "co2",
                **built("500 EUR/(t/yr)"),
            },
        },
        "stores": {
            "tank": {"carrier": "co2", "energy": built("300 EUR/t")},
            "battery": {"carrier": "power", "duration": 4, "charge_efficiency": 0.9, "energy": built("200 EUR/kWh")},
        },
        "networks": {
            "grid": {"carrier": "power", "edges": edges, "loss_per_km": 1e-4, **built("1 EUR/kW/km")},
            "pipe": {"carrier": "co2", "edges": edges, **built("2000 EUR/(t/h)/km")},
        },
        "sinks": {"field": {"carrier": "co2", "nodes": ["C"], "emissions": -1, "price": -10, "existing": "2 Mt/yr"}},
        "targets": {"net": {"max_emissions": "-50 kt"}, "share": {"tag": "green", "min_share": 0.5}},
        **sections,
    }


def passed_off(result, case=None, **changed):
    """Claim that the values of `result`, some of them `changed`, are the optimum of `case`."""
    values = {name: result.data[name] for name in outputs_of(result.case)} | changed
    claimed = Solution(status="optimal", solver="highs", objective=cost(result), lower_bound=cost(result), gap=0.0)
    return mesgrim.Result.from_solution(case or result.case, claimed, values)


def failures(result, case=None, **changed):
    return {check.name: check for check in passed_off(result, case, **changed).verify().failures}


def verdict(result, **changed):
    """Give the reason of the failure. Prices are checked only while a result is taken for optimal."""
    return passed_off(result, **changed).summary["reason"]
