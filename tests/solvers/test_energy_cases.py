"""Staircase against HiGHS on energy cases."""

import logging
from dataclasses import replace

import linopy
import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.staircase import border_system, cutting, search
from mesgrim.solvers.staircase.cleaning import cleaned
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.screening import Candidates
from mesgrim.solvers.staircase.sweeping import Dust
from mesgrim.solvers.staircase.tuning import TUNING
from tests.model import tiny
from tests.random_cases import random_content
from tests.solvers.models import series, solve

KINDS = {
    "plain": {},
    "costs over six orders": {"wide_costs": True},
    "some zero demand": {"zero_demand": True},
    "no demand": {"zero_demand": "all"},
    "islands": {"islands": True, "nodes": 5},
    "twins": {"twins": True},
    "no stores": {"stores": False},
    "one step": {"steps": 1},
    "two long steps": {"steps": 2, "step_hours": 3},
    "all at once": {"steps": 29, "wide_costs": True, "twins": True, "zero_demand": True, "islands": True, "nodes": 5},
}
SCENARIOS = [f"{group}-{target}" for group in ("mes", "nies", "lr") for target in (0, 20, 50, 80, 100)]


def always_screen(monkeypatch, useless):
    """Drop the candidates that `useless` picks, at the first iterate within 10%."""

    def review(self, method, keep, reached):
        if reached < 0.1:
            self._reviews = []
            self._drop(useless(self._candidates), method)
        return reached < 0.1

    monkeypatch.setattr(search, "TUNING", replace(TUNING, worth_screening=0))
    monkeypatch.setattr(search.Search, "_review", review)


def assert_agrees(model, gaps=(1e-4,), **settings):
    exact = solve(model, "highs").objective
    for gap in gaps:
        solution = solve(model, gap=gap, **settings)
        assert solution.status == "optimal", solution.reason
        assert solution.objective == pytest.approx(exact, rel=gap, abs=gap)
        assert solution.lower_bound <= exact + 1e-8 * max(abs(exact), 1)
    return solution


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 20))])
@pytest.mark.parametrize("kind", KINDS)
def test_random_cases(kind, seed):
    assert_agrees(mesgrim.build(mesgrim.load(random_content(seed, **KINDS[kind]))), gaps=(1e-4, 1e-6))


@pytest.mark.parametrize("scenario", ["mes-80", "nies-100", "lr-50"])
def test_short_dutch_selections(scenario):
    assert_agrees(mesgrim.build(mesgrim.load(scenario=scenario, hours="2520:2544", step=4)), gaps=(1e-4, 1e-6))


@pytest.mark.slow
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_dutch_scenario_converges_on_the_seasons(scenario):
    assert solve(mesgrim.build(mesgrim.load(scenario=scenario, hours="seasons"))).status == "optimal"


@pytest.mark.parametrize("threads", [2, 5])
def test_cutting_the_chain_changes_nothing(monkeypatch, threads):
    monkeypatch.setattr(cutting, "_SHARED_WORK", 0)
    assert_agrees(mesgrim.build(mesgrim.load(random_content(3, steps=43))), gaps=(1e-7,), threads=threads)


@pytest.mark.parametrize("scenario", ["mes-80", "nies-100"])
def test_pricing_brings_back_what_screening_should_have_kept(monkeypatch, caplog, scenario):
    always_screen(monkeypatch, lambda candidates: candidates.chained | (np.arange(candidates.count) % 7 == 0))
    with caplog.at_level(logging.DEBUG, "mesgrim.staircase"):
        assert_agrees(mesgrim.build(mesgrim.load(scenario=scenario, hours="4680:4704", step=4)))
    assert "best paybacks" in caplog.text


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))])
def test_screening_changes_no_optimum_over_periods(monkeypatch, seed):
    always_screen(monkeypatch, lambda candidates: candidates.chained | (np.arange(candidates.count) % 3 == 0))
    assert_agrees(mesgrim.build(mesgrim.load(random_content(seed, steps=8, periods=3))))


@pytest.mark.slow
def test_a_pathway_leaves_no_dust_in_any_period():
    case = mesgrim.load("netherlands-pathway", hours="2520:2544", step=8)
    exact, result = (mesgrim.solve(case, solver=solver) for solver in ("highs", "staircase"))
    assert tiny.cost(result) == pytest.approx(tiny.cost(exact), rel=1e-4)
    vertex, interior = (each.capacities.groupby("technology")["capacity"].sum() for each in (exact, result))
    assert (vertex == 0).sum() >= 3
    assert (interior[vertex == 0] == 0).all()


@pytest.mark.slow
def test_periods_that_share_a_vintage_and_a_peak_are_cleaned_at_the_first_try(caplog):
    with caplog.at_level(logging.DEBUG, "mesgrim.staircase"):
        assert mesgrim.solve(mesgrim.load("netherlands-pathway", step=36)).status == "optimal"
    assert "solving" not in caplog.text.partition("cleaning")[2]


def test_a_point_that_cannot_be_cleaned_comes_with_its_dust(monkeypatch):
    def refuse_to_clean(method, bound, gap, course, dust, groups):
        return cleaned(method, bound, gap, course, dust, groups) if dust == Dust.NONE else ()

    monkeypatch.setattr("mesgrim.solvers.staircase.solve.cleaned", refuse_to_clean)
    assert_agrees(mesgrim.build(mesgrim.load(random_content(0))))


def test_what_is_not_built_shows_exactly_zero():
    case = mesgrim.load(hours="2520:2544", step=4)
    exact, result = (mesgrim.solve(case, solver=solver) for solver in ("highs", "staircase"))
    vertex, interior = (each.capacities.groupby("technology")["capacity"].sum() for each in (exact, result))
    unbuilt = vertex.index[vertex == 0]
    assert {"ccgt_biomass", "boiler_hydrogen", "heat_store"} <= set(unbuilt)
    assert (interior[unbuilt] == 0).all()
    assert float(result.data["unserved"].max()) == 0


@pytest.mark.parametrize("seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))])
def test_condensing_the_vintages_out_of_the_border_changes_nothing(monkeypatch, seed):
    monkeypatch.setattr(border_system, "_WORTH_CONDENSING", 0)
    assert_agrees(mesgrim.build(mesgrim.load(random_content(seed, steps=8, periods=3))), gaps=(1e-4, 1e-7))


def test_a_balance_without_demand_is_priced_at_its_first_unit_once_its_store_is_dropped(monkeypatch):
    always_screen(monkeypatch, lambda candidates: candidates.chained)
    time = pd.RangeIndex(4, name="time")
    model = linopy.Model()
    size = model.add_variables(0, name="size")
    bought, charge, discharge, level = (model.add_variables(0, coords=[time]) for _ in range(4))
    for variable in (charge, discharge, level):
        model.add_constraints(variable - size <= 0)
    model.add_constraints(level - level.roll(time=1) - charge + discharge == 0)
    other = model.add_variables(0, coords=[time])
    balance = model.add_constraints(bought + other + discharge - charge == series(0, 1, 1, 1))
    model.add_objective(2 * bought.sum() + 3 * other.sum() + size)
    solution = solve(model, gap=1e-8)
    assert solution.objective == pytest.approx(6)
    np.testing.assert_allclose(solution.duals(balance), 2, atol=1e-6)


@pytest.mark.parametrize("units", [1, 1024])
def test_a_network_with_nothing_to_carry_brings_back_no_source_that_was_rightly_dropped(monkeypatch, units):
    """Its outlet pays 1 a unit, so a plant whose capacity costs 8 earns half of that in four steps."""
    always_screen(monkeypatch, lambda candidates: np.ones(candidates.count, bool))
    monkeypatch.setattr(search.Search, "_bring_back", lambda *_: pytest.fail("the plant seemed to pay"))
    time = pd.RangeIndex(4, name="time")
    model = linopy.Model()
    size = model.add_variables(0, name="size")
    made, there, back, sold, dumped, bought, other = (model.add_variables(0, coords=[time]) for _ in range(7))
    model.add_constraints(made - size <= 0)
    here = model.add_constraints(made - there + back == 0)
    model.add_constraints(units * (there - back - sold - dumped) == 0)
    model.add_constraints(bought + other == 1)
    model.add_objective(8 * size - sold.sum() + 2 * bought.sum() + 3 * other.sum())
    solution = solve(model, gap=1e-8)
    assert solution.objective == pytest.approx(8)
    np.testing.assert_allclose(solution.duals(here), 1, atol=1e-6)


@pytest.mark.parametrize(("more", "count"), [({}, 1), ({"hydrogen": {"load": [1, 1, 1, 1]}}, 3)])
def test_what_makes_and_uses_a_carrier_without_demand_is_never_screened(more, count):
    """Without them, hydrogen could have any price, at which one or the other would seem to pay."""
    cost = {"capex": "100 EUR/kW", "lifetime": 20}
    case = {
        "format": 1, "nodes": ["A"], "carriers": ["electricity", "hydrogen"], "discount_rate": 0.05,
        "demand": {"electricity": {"load": [1, 2, 3, 1]}, **more},
        "sources": {"wind": {"carrier": "electricity", "availability": [1, 0.1, 0.5, 0.2], **cost}},
        "converters": {
            "electrolyser": {"input": "electricity", "outputs": {"hydrogen": 0.7}, **cost},
            "turbine": {"input": "hydrogen", "outputs": {"electricity": 0.5}, **cost},
        },
        "stores": {"cavern": {"carrier": "hydrogen", "energy": {"capex": "1 EUR/kWh", "lifetime": 20}}},
    }  # fmt: skip
    program = hand_over(mesgrim.build(mesgrim.load(case)), time_dim="time").program
    assert Candidates(Presolved(program).problem).count == count
