"""Staircase against HiGHS on models whose optimum is far from unique, badly scaled, or missing."""

import numpy as np
import pytest

import mesgrim
from mesgrim.solvers import Settings
from mesgrim.solvers.dispatch import solve_program
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.rays import proves_infeasible
from mesgrim.solvers.settings import Monitor
from tests.random_cases import random_content
from tests.solvers.awkward_cases import awkward_case
from tests.solvers.models import arbitrage, backward_link, series

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")
# Beside the first few: badly scaled rows among capacities, free stores whose level is tied to their size, and a
# case on which HiGHS's interior-point method never ends.
QUICK = (0, 1, 2, 3, 12, 50, 55, 110, 213, 329, 470)


def seeds(count, quick):
    return [seed if seed in quick else pytest.param(seed, marks=pytest.mark.slow) for seed in range(count)]


def programme(content):
    return hand_over(mesgrim.build(mesgrim.load(content)), time_dim="time").program


def answer(program, solver="staircase"):
    return solve_program(program, Settings(solver=solver, threads=1), Monitor())


@pytest.mark.parametrize("seed", seeds(500, QUICK))
def test_an_awkward_case_costs_what_highs_finds_and_verifies(seed):
    case = mesgrim.load(awkward_case(seed))
    exact, result = (mesgrim.solve(case, solver=solver, threads=1) for solver in ("highs", "staircase"))
    assert (result.status, result.summary["solver"]) == ("optimal", "staircase"), result.summary.get("reason")
    assert result.summary["total_cost_eur"] == pytest.approx(exact.summary["total_cost_eur"], rel=1e-4, abs=1e-4)


def test_a_free_store_without_a_limit_on_power_moves_no_more_than_the_country_uses():
    case = mesgrim.load(hours="2520:2544", step=4, overrides={"stores.hydrogen_store.power": None})
    data = mesgrim.solve(case, solver="staircase").data.sel(store="hydrogen_store")
    assert not np.minimum(data["charge"], data["discharge"]).values.any()


def test_free_solar_gives_nothing_in_an_hour_whose_sunshine_is_a_rounded_zero():
    sun = {"carrier": "electricity", "availability": [1, 0.5, np.sin(np.pi), 0], "capex": "0 EUR/kW", "lifetime": 20}
    case = {"format": 1, "nodes": ["A"], "carriers": ["electricity"], "discount_rate": 0.05}
    case |= {"demand": {"electricity": {"load": [1, 1, 1, 1]}}}
    case |= {"sources": {"sun": sun, "gas": {"carrier": "electricity", "variable_cost": 10}}}
    result = mesgrim.solve(mesgrim.load(case), solver="staircase")
    assert result.summary["total_cost_eur"] == pytest.approx(10 * 8760 / 2, rel=1e-4)
    assert result.capacities.query("technology == 'sun'")["capacity"].item() == pytest.approx(2)


def short_of_supply():
    model = arbitrage(backward_link)  # 2 MWh are needed, and four hours give 1.6
    model.variables["bought"].update(upper=0.4)
    return hand_over(model, time_dim="time").program


def test_the_rows_that_prove_a_shortage_are_those_of_every_hour():
    found = answer(short_of_supply())
    assert (found.status, found.iterations <= 40) == ("infeasible", True)
    balance, limit, store = found.ray.reshape(3, 4) / found.ray[0]
    np.testing.assert_allclose([balance, limit, store], [[1] * 4, [0] * 4, [-1] * 4], atol=1e-5)


def test_weights_prove_a_shortage_only_if_they_add_up():
    weights = np.repeat([1.0, 0.0, -1.0], 4)
    assert proves_infeasible(short_of_supply(), weights)
    assert not proves_infeasible(short_of_supply(), np.repeat([1.0, 0.0, 0.0], 4))  # the store could supply that
    assert not proves_infeasible(hand_over(arbitrage(backward_link), time_dim="time").program, weights)


def test_a_clash_that_presolve_finds_comes_with_its_rows():
    model = arbitrage(backward_link)
    model.add_constraints(model.variables["bought"] <= 0.4)
    model.add_constraints(model.variables["bought"].sum() >= 2)
    program = hand_over(model, time_dim="time").program
    found = answer(program)
    assert (found.status, found.iterations) == ("infeasible", 0)
    np.testing.assert_array_equal(found.ray, [0] * 12 + [-1] * 4 + [1])


@pytest.mark.parametrize("seed", seeds(20, (0, 1)))
def test_a_budget_below_the_optimum_is_soon_proven_infeasible(seed):
    model = mesgrim.build(mesgrim.load(random_content(seed, steps=48)))
    least = answer(hand_over(model, time_dim="time").program, "highs").objective
    model.add_constraints(model.objective.expression <= least - 0.05 * abs(least))
    program = hand_over(model, time_dim="time").program
    found = answer(program)
    assert (found.status, found.iterations <= 40) == ("infeasible", True), found.iterations
    assert proves_infeasible(program, found.ray)


@pytest.mark.parametrize("seed", seeds(20, (0, 1)))
def test_a_sink_that_pays_more_than_an_endless_source_costs_is_soon_proven_unbounded(seed):
    content = random_content(seed, steps=48, targets=False)
    content["sources"]["endless"] = {"carrier": "electricity", "variable_cost": 300}
    content["sinks"]["buyer"] = {"carrier": "electricity", "price": 310}
    program = programme(content)
    found = answer(program)
    assert (found.status, found.iterations <= 40) == ("unbounded", True), found.iterations
    ray, change = found.ray, program.matrix @ found.ray
    assert program.cost @ ray < 0
    blocked = np.isfinite(np.where(change > 0, program.row_upper, program.row_lower))
    assert np.abs(change[blocked]).max(initial=0) <= 1e-6 * np.abs(ray).max()


def test_a_ray_without_a_feasible_point_is_not_unbounded():
    model = arbitrage(backward_link)
    model.variables["bought"].update(upper=0.4)
    made, sold = (model.add_variables(0, coords=[series(0, 0, 0, 0).index]) for _ in range(2))
    model.add_constraints(made - sold == 0)
    model.add_objective(model.objective.expression + made.sum() - 1000 * sold.sum(), overwrite=True)
    assert answer(hand_over(model, time_dim="time").program).status == "infeasible"
