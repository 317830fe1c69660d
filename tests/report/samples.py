"""Cases and results that strain a page."""

import numpy as np
import pandas as pd
import xarray as xr

import mesgrim
from mesgrim.results import OUTPUTS
from mesgrim.solvers import Solution
from tests.results.examples import one_plant

MARKUP = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    '<a href="x.html">=1+1</a>',
    "$x^$ %{y} {{7*7}} &amp;",
    "_<!--",
]


def marked_up():
    """Every kind of name holds markup."""
    first, second, carrier, other, store = MARKUP
    return {
        "name": first,
        "description": second,
        "nodes": [first, second],
        "carriers": [carrier, other],
        "discount_rate": 0,
        "demand": {other: {"load": [1, 5]}},
        "sources": {
            first: {"carrier": carrier, "nodes": [first], "capex": "9 EUR/MW", "lifetime": 1, "tags": [second]},
        },
        "converters": {second: {"input": carrier, "outputs": {other: 0.5}, "existing": 100}},
        "stores": {store: {"carrier": carrier, "energy": {"existing": 2}}},
        "networks": {other: {"carrier": carrier, "edges": [{"from": first, "to": second, "length_km": 1}]}},
        "targets": {carrier: {"tag": second, "min_share": 0.5}},
    }


def with_nodes(folder, rows, **changes):
    """A plant at each of two nodes, whose (lon, lat) are `rows`."""
    table = folder / "nodes.csv"
    table.write_text("node,lon,lat\n" + "".join(f"{n},{x},{y}\n" for n, (x, y) in zip("AB", rows, strict=True)))
    return one_plant(nodes=str(table), sources=PLANT, **changes)


PLANT = {"plant": {"carrier": "power", "existing": 20, "variable_cost": 50}}
ODD_CASES = {
    "one node and one step": one_plant(),
    "no demand": one_plant(demand={}),
    "no technology": one_plant(sources={}, demand={"power": {"load": [1, 2], "unserved_cost": 100}}),
    "infeasible": one_plant(sources={"plant": {"carrier": "power", "existing": 1}}),
    "only trade": one_plant(
        demand={}, sources=PLANT, sinks={"market": {"carrier": "power", "price": [80, 10], "existing": 5}}
    ),
    "capital": one_plant(
        objective="capital", sources={"plant": {"carrier": "power", "capex": "1 EUR/kW", "lifetime": 1}}
    ),
    "markup": marked_up(),
}


def made_up(case):
    """A result without a solve, in which every technology runs at every node and step. It fails verification."""
    rng = np.random.default_rng(0)
    sizes = {**case.data.sizes, "direction": 2}
    values = {
        name: xr.DataArray(rng.uniform(1, 100, [sizes[dim] for dim in OUTPUTS[name].dims]), dims=OUTPUTS[name].dims)
        for name in ("capacity", "supply", "conversion", "charge", "discharge", "level", "flow", "unserved", "price")
    }
    solution = Solution(status="time_limit", solver="none", reason="made up", objective=1e9)
    return mesgrim.Result.from_solution(case, solution, values)


def lull():
    """Four weeks in steps of a day. In the third the wind drops, and gas takes over. A tank is held half full."""
    wind = {"carrier": "power", "nodes": ["coast"], "existing": 40, "availability": [1] * 14 + [0.1] * 7 + [1] * 7}
    tank = {"carrier": "power", "nodes": ["coast"], "energy": {"existing": 2}, "min_level": 0.5, "max_level": 0.5}
    return one_plant(
        caveat="Invented.",
        nodes=pd.DataFrame({"node": ["coast", "town"], "label": ["Coast", "Town"]}),
        time={"step_length": "24 h"},
        demand={"power": {"load": {"coast": 10, "town": 20}}},
        sources={
            "wind": wind | {"label": "Wind"},
            "gas": {"carrier": "power", "variable_cost": 50, "nodes": ["coast"], "label": "Gas"},
        },
        stores={"tank": tank | {"wear_cost": 1}},
        networks={
            "line": {"carrier": "power", "edges": [{"from": "coast", "to": "town", "length_km": 1}], "one_way": True}
        },
    )
