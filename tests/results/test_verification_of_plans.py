"""A solution is changed, or its inputs are tightened behind its back, and the right check must notice."""

import copy

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mesgrim import Result
from mesgrim.results import verify_folder
from mesgrim.schema.variables import VARIABLES
from mesgrim.verification import verify
from tests.results.examples import one_plant, solved


def failed(result, **changes):
    inputs = {name: array for name, array in changes.items() if name in VARIABLES}
    case = result.case.with_data(**inputs)
    data = result.data.assign(changes | {name: case.data[name] for name in inputs})
    return {check.name for check in verify(case, data, result.summary, {}).failures} - {"inputs_hash"}


def full(name, value):
    return lambda data: {name: xr.full_like(data[name], value)}


def times(name, factor):
    return lambda data: {name: data[name] * factor}


def in_last_corner(name, amount):
    def change(data):
        corner = (data["period"] == data["period"][-1]) & (data["draw"] == data["draw"][-1])
        return {name: data[name] + amount * corner}

    return change


def lowering(kind, *, cumulative=False):
    def change(data):
        chosen = (data["target_kind"] == kind) & (data["target_cumulative"] == cumulative)
        assert chosen.any()
        return {"target_value": data["target_value"].where(~chosen, -1.0)}

    return change


CHANGES = {
    "supply in one period and draw": (in_last_corner("supply", 0.01), "balance"),
    "dumping what may not be dumped": (in_last_corner("dumped", 0.01), "dump_limits"),
    "a level in one period and draw": (in_last_corner("level", 0.5), "store_levels"),
    "capacity that was never built": (times("built", 0.99), "vintages"),
    "capacity beyond its lifetime": (full("asset_lifetime", 1), "vintages"),
    "above a build limit": (full("asset_max_build", 0.01), "build_limits"),
    "parts of units": (lambda d: full("asset_whole_units", True)(d) | full("asset_unit_size", 0.37)(d), "whole_units"),
    "below a window": (full("store_min_level", 0.99), "store_limits"),
    "above a window": (full("store_max_level", 0.001), "store_limits"),
    "above a limit on charging": (full("store_max_charge", 1e-3), "store_limits"),
    "above a limit on discharging": (full("store_max_discharge", 1e-3), "store_limits"),
    "above a group's limit": (full("group_max_flow", -0.01), "group_limits"),
    "backward on a one-way edge": (
        lambda d: {"flow": d["flow"].copy(data=d["flow"].values[:, ::-1])} | full("edge_one_way", True)(d),
        "line_limits",
    ),
    "on an edge that is out": (full("edge_availability", 0), "line_limits"),
    "too much unserved": (lowering("max_unserved"), "targets"),
    "too much invested": (lowering("max_investment"), "targets"),
    "other discounting": (times("period_weight", 1.001), "total_cost"),
    "other probabilities": (full("draw_probability", 0.5), "total_cost"),
    "a fixed cost left out": (full("fixed_cost", 1e6), "total_cost"),
    "prices that are not discounted": (lambda d: {"price": d["price"] * d["period_discount"]}, "prices"),
    "building that these prices would pay for": (times("asset_capex", 0.5), "prices"),
    "prices that are not by draw": (lambda d: {"price": d["price"] * d["draw_probability"]}, "prices"),
}


@pytest.mark.parametrize(("change", "check"), CHANGES.values(), ids=CHANGES)
def test_a_change_is_noticed(rich, change, check):
    assert rich.status == "optimal"
    assert check in failed(rich, **change(rich.data))


@pytest.mark.parametrize(("bound", "checks"), [(1000, set()), (999, {"targets"})])
def test_a_budget_counts_all_periods_and_the_mean_of_the_draws(planned, bound, checks):
    assert failed(planned, **full("target_value", bound)(planned.data)) == checks


@pytest.fixture(scope="module")
def carried():
    """Is filled in the cheap first period, keeps half over the idle year, and is then emptied."""
    store = {
        "carrier": "power",
        "energy": {"existing": 8},
        "carry_over": True,
        "start_level": 0.25,
        "kept_per_year": 0.5,
    }
    source = {"carrier": "power", "variable_cost": {"by_period": {2030: 1, 2032: 100}}}
    plan = {"periods": [2030, 2032], "pathway": {"span": 1}, "discount_rate": 0}
    return solved(one_plant(**plan, sources={"plant": source}, stores={"tank": store}))


@pytest.mark.parametrize(
    "change",
    [full("store_carries_over", False), full("store_start_level", 0.4), full("store_standing_loss", 0)],
    ids=["carried over", "start level", "kept"],
)
def test_what_a_store_opens_with_is_checked(carried, change):
    assert (carried.status, carried.data["level"].values.ravel().tolist()) == ("optimal", pytest.approx([8, 0]))
    assert set() < failed(carried, **change(carried.data)) <= {"store_levels", "store_books"}


def test_charging_while_discharging_is_noticed_where_it_is_banned(carried):
    data = carried.data
    both = {name: data[name] + 1 for name in ("charge", "discharge")}
    assert failed(carried, **both) == set()
    banned = full("store_simultaneous", False)(data) | full("store_max_charge", 5)(data)
    assert failed(carried, **both, **banned, **full("store_max_discharge", 5)(data)) == {"store_modes"}


def test_a_figure_of_one_period_is_checked(planned):
    summary = copy.deepcopy(planned.summary)
    summary["by_period"]["2032"]["cost_eur"] += 1
    assert [check.name for check in Result(planned.case, planned.data, summary).verify().failures] == ["summary"]


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("capacities", lambda table: table.assign(new_units=table["new_units"] + 1)),
        ("capacities", lambda table: table.drop(columns="new_units")),
        ("costs", lambda table: table.assign(period=np.where(table["period"] == 2030, 2032, 2030))),
        ("balances", lambda table: table.drop(columns="draw")),
    ],
)
def test_labels_and_units_in_the_tables_are_checked(planned, name, change, tmp_path):
    folder = Result(planned.case, planned.data, dict(planned.summary)).save(tmp_path / "result")
    change(pd.read_csv(folder / f"{name}.csv")).to_csv(folder / f"{name}.csv", index=False)
    assert [check.name for check in verify_folder(folder).failures] == [f"{name}_table"]
