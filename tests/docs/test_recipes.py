"""Each recipe of the manual, in a small case around it, against a cost worked by hand."""

import re

import pandas as pd
import pytest
import yaml

import mesgrim
from tests.docs.pages import DOCS, blocks

PAGE = "how-to/recipes.md"
HEADINGS = re.findall(r"^## (.*)", (DOCS / PAGE).read_text("utf-8"), re.MULTILINE)
RECIPES = {heading: yaml.safe_load(block.text) for heading, block in zip(HEADINGS, blocks(PAGE), strict=True)}
TABLES = {
    "cop": {"land": [2, 4]},
    "inflow": {"land": [50, 0]},
    "driving": {"land": [0, 0, 18]},
    "plugged_in": {"land": [1, 1, 0]},
    "due": {"land": [0, 0.75, 0]},
    "wind": {"sea": [1, 0.5]},
    "abroad": {"price": [20, 80]},
}
HALF, YEAR = 4380, 8760


def plant(cost, carrier="electricity", **keys):
    return {"carrier": carrier, "variable_cost": cost, "nodes": ["land"], **keys}


def loads(**by_carrier):
    return {"demand": {carrier: {"load": load} for carrier, load in by_carrier.items()}}


# What stands around each recipe, beside electricity at 100, gas at 20 and heat at 60; and the cost of a year.
AROUND = {
    # The heat demand holds the fuel to 50 MW, and then that for power to 40.
    "Heat and power, back-pressure": (
        loads(electricity=[50, 16], heat=25),
        HALF * (50 * 20 + 30 * 100 + 40 * 20 + 5 * 60),
    ),
    # At full load the heat costs 5 MW of power. Then 16 MW of power allow 20 of heat, on 32 + 8 of fuel.
    "Heat and power, extraction": (
        loads(electricity=[50, 16], heat=25),
        HALF * (100 * 20 + 5 * 100 + 40 * 20 + 5 * 60),
    ),
    "A heat pump that follows the weather": (loads(heat=10), 10 * 40_000 + HALF * (5 + 2.5) * 100),
    # The water would give 45 MWh, but the turbine leaves 20 MW of the peak.
    "Hydro with a reservoir": (loads(electricity=[10, 50]), HALF * 20 * 100),
    # The trip takes 20 MWh: 11 in the cheapest hour at home, and 9 in the other.
    "Electric vehicles with smart charging": (
        {"carriers": ["electricity", "driving"], "sources": {"backup": plant([10, 50, 1])}},
        YEAR / 3 * (11 * 10 + 9 * 50),
    ),
    # A MWh takes 2 of gas, emits 0.04 t and stores 0.36 t: 47.6 EUR. The field takes that of 50,000 MWh.
    "Carbon capture and storage": (loads(electricity=10), 50_000 * 47.6 + (10 * YEAR - 50_000) * 100),
    # 98 MW arrive of 100, which takes 200 MW of wind.
    "Offshore wind with its cable": (loads(electricity={"land": 98}), 200 * 80_000 + 100 * 5_000),
    # Buy 10 MW at 20; then make 15 at 30, and sell 5 at 80.
    "A neighbouring market": (
        {**loads(electricity=10), "sources": {"own": plant(30, existing=15)}},
        HALF * (10 * 20 + 15 * 30 - 5 * 80),
    ),
    "A reserve margin": (
        {
            **loads(electricity=[50, 100]),
            "sources": {"ccgt": plant(0, capex="1 EUR/kW", lifetime=1), "wind": plant(0, existing=40)},
        },
        (115 - 2) / 0.95 * 1000,
    ),
    # 10 MW are added to the 5 that exist.
    "A limit on grid expansion": (
        {
            **loads(electricity={"land": 30}),
            "nodes": ["land", "far"],
            "sources": {"cheap": plant(10, nodes=["far"])},
            "networks": {
                "grid": {
                    "carrier": "electricity",
                    "edges": [{"from": "far", "to": "land", "length_km": 100, "existing": 5}],
                    "capex": "1 EUR/kW",
                    "lifetime": 1,
                }
            },
        },
        10 * 1000 + YEAR * (15 * 10 + 15 * 100),
    ),
}


@pytest.mark.parametrize("heading", HEADINGS)
def test_recipe(heading, tmp_path):
    for name, columns in TABLES.items():
        table = pd.DataFrame(columns)
        table.index = pd.date_range("2030-01-01", periods=len(table), freq="h", name="time")
        table.to_csv(tmp_path / f"{name}.csv")
    around, expected = AROUND[heading]
    case = {"nodes": ["land"], "carriers": ["electricity", "heat", "gas"], "data_folder": str(tmp_path)}
    case["sources"] = {"backup": plant(100), "gas": plant(20, "gas"), "boiler": plant(60, "heat")}
    for key, value in (*around.items(), *RECIPES[heading].items()):
        case[key] = case.get(key, {}) | value if isinstance(value, dict) else value
    case["sources"] = {name: each for name, each in case["sources"].items() if each["carrier"] in case["carriers"]}
    result = mesgrim.solve(mesgrim.load(case))
    assert result.summary["total_cost_eur"] == pytest.approx(expected, rel=1e-6)
