"""Where the optimum is not unique, every solver gives the one that a person would."""

from importlib.util import find_spec

import linopy
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import mesgrim
from mesgrim.solvers.certificate import certify
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.program import LinearProgram, TimeLabels
from mesgrim.solvers.tidy import tidied
from tests.solvers.models import series

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")
SOLVERS = ["staircase", "highs", *["gurobi"] * bool(find_spec("gurobipy"))]
FREE = {"capex": "0 EUR/kW", "lifetime": 20}
FREE_ENERGY = {"capex": "0 EUR/kWh", "lifetime": 20}


def solved(solver, **content):
    case = {"format": 1, "nodes": ["A"], "carriers": ["electricity"], "discount_rate": 0.05} | content
    result = mesgrim.solve(mesgrim.load(case), solver=solver)
    assert (result.status, result.summary["solver"]) == ("optimal", solver), result.summary.get("reason")
    return result


def capacity(result, technology):
    return result.capacities.query("technology == @technology")["capacity"].to_numpy()


def two_nodes(line, **more):
    return {
        "nodes": ["A", "B"],
        "demand": {"electricity": {"load": {"B": [100, 100, 10, 10]}}},
        "sources": {
            "cheap": {"carrier": "electricity", "nodes": ["A"], "variable_cost": 10, "existing": 500},
            "dear": {"carrier": "electricity", "nodes": ["B"], "variable_cost": 100, "existing": 500},
        },
        "networks": {"line": {"carrier": "electricity", "edges": [{"from": "A", "to": "B", "length_km": 1}], **line}},
    } | more


def sun_and_store(store):
    """The sun shines in the first of four hours, so the store takes 3 MWh and gives 1 an hour."""
    return {
        "demand": {"electricity": {"load": [1, 1, 1, 1]}},
        "sources": {
            "sun": {"carrier": "electricity", "availability": [1, 0, 0, 0], "capex": "1 EUR/kW", "lifetime": 20}
        },
        "stores": {"tank": {"carrier": "electricity", **store}},
    }


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_lossless_line_carries_one_way(solver):
    flow = solved(solver, **two_nodes({"existing": 100, "availability": 0.7})).data["flow"].values[0]
    np.testing.assert_allclose(flow[0], [70, 70, 10, 10], rtol=1e-3)
    assert not flow[1].any()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("more", [{}, {"periods": [2030, 2040]}], ids=["once", "periods"])
def test_a_free_line_is_as_large_as_its_flow(solver, more):
    result = solved(solver, **two_nodes({"capex": "0 EUR/kW/km", "lifetime": 40}, **more))
    np.testing.assert_allclose(capacity(result, "line"), 100, rtol=1e-4)
    assert not result.data["supply"].sel(source="dear").values.any()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("store", "levels"),
    [
        ({"energy": {"existing": 20}}, [3, 2, 1, 0]),
        ({}, [3, 2, 1, 0]),
        ({"energy": FREE_ENERGY, "power": FREE}, [3, 2, 1, 0]),
        ({"energy": FREE_ENERGY, "min_level": 0.25}, [4, 3, 2, 1]),
        ({"energy": FREE_ENERGY, "min_level": 0.5, "start_level": 0.5}, [6, 5, 4, 3]),
    ],
    ids=["existing", "unlimited", "free", "dead volume", "start level"],
)
def test_a_lossless_store_holds_what_it_needs_and_never_charges_while_it_discharges(solver, store, levels):
    result = solved(solver, **sun_and_store(store))
    charge, discharge, level = (result.data[name].values.ravel() for name in ("charge", "discharge", "level"))
    np.testing.assert_allclose(charge, [3, 0, 0, 0], rtol=1e-5)
    np.testing.assert_allclose(discharge, [0, 1, 1, 1], rtol=1e-5)
    np.testing.assert_allclose(level, levels, rtol=1e-5)
    if store.get("energy") == FREE_ENERGY:
        np.testing.assert_allclose(capacity(result, "tank"), levels[0], rtol=1e-5)


def triangle(least=0.0):
    """One unit goes from node 0 to node 1 of a ring of three one-way pipes."""
    model, time = linopy.Model(), series(0, 0).index
    nodes = pd.RangeIndex(3, name="node")
    flow = model.add_variables(0, coords=[nodes, time], name="flow")
    model.add_constraints(flow.roll(node=1) - flow == pd.Series([-1.0, 1.0, 0.0], nodes))
    model.add_constraints(flow.sel(node=2, drop=True) >= least)
    model.add_objective(0 * flow.sum())
    return model


@pytest.mark.parametrize("least", [0.0, 2.0])
def test_energy_circles_only_as_far_as_a_row_needs(least):
    model = triangle(least)
    circling = np.repeat([8.0, 7.0, 7.0], 2)
    expected = np.repeat([1 + least, least, least], 2)
    np.testing.assert_array_equal(tidied(hand_over(model, time_dim="time").program, circling), expected)
    assert mesgrim.solve_linopy(model, solver="staircase").status == "optimal"
    np.testing.assert_allclose(model.variables["flow"].solution.values.ravel(), expected, rtol=1e-6)


def test_a_trade_that_pays_is_no_opposed_flow():
    model, time = linopy.Model(), series(0, 0).index
    bought, sold = model.add_variables(0, coords=[time]), model.add_variables(0, 5, coords=[time])
    model.add_constraints(bought - sold == 0)
    model.add_objective(bought.sum() - (series(2, 1) * sold).sum())
    np.testing.assert_array_equal(tidied(hand_over(model, time_dim="time").program, np.full(4, 5.0)), [5, 0, 5, 0])


@pytest.mark.parametrize("seed", range(8))
def test_any_flows_on_any_graph_end_without_a_circle_and_with_the_same_balances(seed):
    rng, model = np.random.default_rng(seed), linopy.Model()
    arcs = [(a, b) for a in range(6) for b in range(6) if a != b and rng.random() < 0.6]
    coords = [pd.RangeIndex(len(arcs), name="arc"), pd.RangeIndex(3, name="time")]
    given, flow = rng.uniform(0, 9, (len(arcs), 3)), model.add_variables(0, coords=coords)
    for node in range(6):
        signs = pd.Series([float(b == node) - float(a == node) for a, b in arcs], coords[0])
        model.add_constraints((signs * flow).sum("arc") == pd.Series(signs.to_numpy() @ given, coords[1]))
    model.add_objective(0 * flow.sum())
    program = hand_over(model, time_dim="time").program
    left = tidied(program, given.ravel())
    assert certify(program, left, None).violations["primal_feasibility"] < 1e-10
    for step in left.reshape(given.shape).T:
        used = np.zeros((6, 6))
        used[tuple(np.transpose(arcs))] = step > 0
        assert not np.linalg.matrix_power(used, 6).any()  # a walk of six arcs among six nodes has a circle


def test_a_million_pairs_of_opposed_flows_are_each_netted_alone():
    """Among so many, some unrelated pairs agree by chance in any one random figure."""
    count = 1_000_000
    net = np.random.default_rng(1).uniform(0, 1e-3, count)
    pair = sp.hstack([sp.eye_array(count), -sp.eye_array(count)], format="csr")
    labels = TimeLabels(np.repeat([0, 1], count), np.tile(np.arange(count), 2))
    zero, sides = np.zeros(2 * count), np.tile(net, 2)
    rows = sp.vstack([pair, pair], format="csr")
    program = LinearProgram(rows, sides, sides, zero, 0.0, zero, zero + np.inf, zero > 0, labels, labels, count)
    primal = tidied(program, np.append(net, np.zeros(count)) + 1000)
    np.testing.assert_allclose(primal, np.append(net, np.zeros(count)), atol=2e-8, rtol=0)
