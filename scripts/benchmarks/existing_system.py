"""The Dutch case with the keys that describe real plants and grids. Its figures are plausible, and from no source."""

from typing import Any

import pandas as pd

from scripts.benchmarks.country import TABLES

_THERMAL = {"ramp_up": 0.3, "ramp_down": 0.3, "commitment": {"min_load": 0.4, "start_cost": "60 EUR/MW"}}


def overrides() -> dict[str, Any]:
    """Give what adds ramps, commitment, shiftable demand, power flow and a CO2 chain to the scenario `modern`."""
    edges = pd.read_csv(TABLES / "edges.csv", comment="#")
    carriers = ["electricity", "heat", "hydrogen", "gas", "biomass", {"name": "co2", "unit": "t"}]
    return {
        "carriers": carriers,
        **{f"converters.ccgt_gas.{key}": value for key, value in _THERMAL.items()},
        "demand.electricity.shiftable": {"share": 0.1, "hours": 4, "cost": "5 EUR/MWh"},
        "networks.line.edges": edges.assign(reactance=edges.length_km / 100),
        "networks.line.power_flow": True,
        "co2_price": "150 EUR/t",
        "sources.gas.emissions": "0.2 t/MWh",
        "converters.ccgt_capture": {
            "input": "gas",
            "outputs": {"electricity": 0.52, "co2": 0.18},
            "capex": "1000 EUR/kW",
            "lifetime": 30,
        },
        "networks.co2_pipe": {"carrier": "co2", "edges": "edges.csv", "capex": "2000 EUR/(t/h)/km", "lifetime": 40},
        "sinks.field": {"carrier": "co2", "nodes": ["Groningen"], "emissions": -1, "price": "-10 EUR/t"},
        "constraints.stored": {"terms": {"field.flow": 1}, "max": "10 Mt"},
    }


def with_plants() -> dict[str, Any]:
    """Add gas plants that exist. Without them none is built, and ramps, commitment and the CO2 chain stand idle."""
    return overrides() | {"converters.ccgt_gas.existing": "600 MW", "converters.ccgt_capture.existing": "200 MW"}
