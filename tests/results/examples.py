"""Small cases for the tests of results, and a way to alter a saved result."""

import json

import xarray as xr

import mesgrim
from mesgrim.results.folder import data_hash


def by_hand():
    """Two steps that stand for 10 h each, with an optimum that can be worked out on paper.

    Heat makes the CHP burn 10 MW, which gives 4 MW of electricity. B needs 9 and 18 MW more. In the first step wind
    sends 10 MW and charges 4. In the second, 15 MW of wind and 3.2 from the battery deliver 16.38; 1.62 go unserved.
    """
    return {
        "name": "hand",
        "nodes": ["A", "B"],
        "carriers": ["power", "heat", "gas"],
        "time": {"represents": "20 h"},
        "discount_rate": 0,
        "demand": {"power": {"load": {"B": [13, 22]}, "unserved_cost": 1000}, "heat": {"load": {"B": 5}}},
        "sources": {
            "wind": {
                "carrier": "power",
                "nodes": ["A"],
                "availability": [1, 0.5],
                "capex": "1000 EUR/MW",
                "fom": "10 EUR/MW/yr",
                "lifetime": 10,
                "existing": {"A": 5},
                "max_capacity": 30,
                "variable_cost": 2,
                "tags": ["renewable"],
            },
            "well": {"carrier": "gas", "nodes": ["B"], "variable_cost": 20, "emissions": 0.2},
        },
        "converters": {
            "chp": {
                "input": "gas",
                "outputs": {"power": 0.4, "heat": 0.5},
                "nodes": ["B"],
                "existing": 20,
                "variable_cost": 1,
            }
        },
        "stores": {
            "battery": {
                "carrier": "power",
                "nodes": ["A"],
                "energy": {"existing": 10},
                "power": {"existing": 4},
                "charge_efficiency": 0.8,
            }
        },
        "networks": {
            "grid": {
                "carrier": "power",
                "edges": [{"from": "A", "to": "B", "length_km": 100}],
                "capex": "2 EUR/MW/km",
                "lifetime": 10,
                "loss_per_km": 0.001,
            }
        },
        "targets": {"green": {"tag": "renewable", "min_share": 0.5}, "co2": {"max_emissions": 50}},
    }


BY_HAND_EUR = 2500 + 300 + 580 + 4000 + 200 + 364 + 16200


def one_plant(**changes):
    """10 MW all year from a plant at 50 EUR/MWh."""
    return {
        "nodes": ["A"],
        "carriers": ["power"],
        "demand": {"power": {"load": 10}},
        "sources": {"plant": {"carrier": "power", "variable_cost": 50}},
    } | changes


def awkward_names():
    """Names that readers of tables like to turn into something else."""
    nodes = ["NA", "01", "1", "=1+1", "Fryslân", 'a,"b";c']
    return {
        "name": "=case",
        "nodes": nodes,
        "carriers": ["NO", "<script>"],
        "discount_rate": 0,
        "demand": {"<script>": {"load": {node: [index + 1, 1] for index, node in enumerate(nodes)}}},
        "sources": {
            "=SUM(A1)": {"carrier": "NO", "nodes": ["NA"], "capex": "10 EUR/MW", "lifetime": 1, "variable_cost": 1}
        },
        "converters": {"1.0|x": {"input": "NO", "outputs": {"<script>": 0.5}, "existing": 100}},
        "stores": {"#N/A": {"carrier": "NO", "nodes": ["01"], "energy": {"existing": 1}}},
        "networks": {
            "null": {
                "carrier": "NO",
                "edges": [{"from": "NA", "to": node, "length_km": 1} for node in nodes[1:]],
                "capex": "1 EUR/MW/km",
                "lifetime": 1,
            }
        },
    }


def solved(case, **options):
    return mesgrim.solve(mesgrim.load(case, **options), solver="highs", gap=1e-9, threads=1)


def alter(folder, *, data=None, summary=None, cover_up=False):
    """Change results.nc or summary.json. With `cover_up`, also mend the summary's hash of the data."""
    content = json.loads((folder / "summary.json").read_text()) | (summary or {})
    if data:
        dataset = xr.load_dataset(folder / "results.nc")
        data(dataset)
        dataset.drop_encoding().to_netcdf(folder / "results.nc")
        if cover_up:
            content["data_hash"] = data_hash(dataset)
    (folder / "summary.json").write_text(json.dumps(content))


# By period: 2 and then 3 units, fom on 8 and 12 MW, fuel for a mean of 4 and 6 MW, and the fixed cost.
PLAN_EUR = {2030: 2000 + 80 + 400 + 50, 2032: (3000 + 120 + 600 + 50) / 1.25**2}


def plan(**changes):
    """Whole CHP units that last one period, sized for the rarer of two draws. Their heat is dumped."""
    load = {2030: {"by_draw": {"calm": 3, "busy": 7}}, 2032: {"by_draw": {"calm": 5, "busy": 9}}}
    units = {"unit_size": 4, "unit_cost": "1000 EUR", "max_units": 5, "lifetime": 2, "fom": "10 EUR/MW/yr"}
    return {
        "name": "plan",
        "nodes": ["A"],
        "carriers": ["power", "heat", "gas"],
        "periods": [2030, 2032],
        "pathway": {"span": 1},
        "draws": {"busy": 0.25, "calm": 0.75},
        "time": {"represents": "100 h"},
        "discount_rate": 0.25,
        "investment": "upfront",
        "fixed_cost": 50,
        "dump": ["heat"],
        "demand": {"power": {"load": {"by_period": load}}},
        "sources": {"well": {"carrier": "gas", "variable_cost": 0.5, "emissions": 0.5, "tags": ["fossil"]}},
        "converters": {"chp": {"input": "gas", "outputs": {"power": 0.5, "heat": 0.25}, "rated_on": "power", **units}},
        "targets": {"budget": {"max_emissions": 2000, "cumulative": True}},
    } | changes
