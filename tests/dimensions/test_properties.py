"""What must hold of periods and draws on any data."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import mesgrim
from mesgrim.case import select_time, take_draw
from mesgrim.model import build_model
from mesgrim.runs.bounds import with_bounds
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings, solve_model
from mesgrim.solvers.handover import hand_over
from tests.dimensions.plans import cost
from tests.random_cases import random_case, random_content

EXACT = Settings(solver="highs", gap=1e-7, threads=1)


def load(seed, overrides=(), **options):
    return mesgrim.load(random_content(seed, **{"steps": 4, "nodes": 2} | options), overrides=overrides)


def least_cost(case):
    solution = solve_model(build_model(case), EXACT)
    assert solution.status == "optimal", solution.reason
    return solution.objective


def verified(case):
    result = mesgrim.solve(case, **vars(EXACT))
    assert result.status == "optimal", result.summary["reason"]
    return result


def at_most(one, other):
    return one <= other + 1e-6 * abs(other)


def test_one_draw_gives_exactly_the_deterministic_programme():
    drawn = load(1, draws=1, limits=True)
    one, other = (hand_over(build_model(case), time_dim="time").program for case in (drawn, take_draw(drawn, "d0")))
    assert (one.matrix != other.matrix).nnz == 0
    for part in ("cost", "lower", "upper", "row_lower", "row_upper"):
        assert np.array_equal(getattr(one, part), getattr(other, part)), part


@pytest.mark.parametrize("option", [{}, {"investment": "upfront"}, {"objective": "capital"}])
def test_one_period_costs_what_the_case_without_does(option):
    option = option | {"converters.chp.existing_pays_capex": False}
    assert least_cost(load(2, option | {"periods": [2030]}, limits=True)) == approx(
        least_cost(load(2, option, limits=True))
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_less_room_never_costs_less(seed):
    capital = {"objective": "capital", "demand.electricity.unserved_cost": None}
    capital |= {"sources.electricity_backup": {"capex": "5000 EUR/kW", "lifetime": 50}, "whole_units": False}

    def changed(overrides):
        return least_cost(load(seed, capital | overrides, periods=3, whole_units=True))

    base = changed({})
    for tighter in (
        {"whole_units": True},
        {"targets.co2.max_emissions": 0},
        {"discount_rate": 0.01},
        {"sources.solar.learning_rate": 0},
        {"sources.solar.max_build": 5},
        {"sources.wind.availability": 0},
        {"sources.wind.existing": None},
    ):
        assert at_most(base, changed(tighter)), tighter


@pytest.mark.parametrize("investment", ["annuity", "upfront"])
def test_myopia_never_beats_foresight(investment):
    case = load(3, {"investment": investment, "targets.co2_budget.enabled": False}, periods=3, draws=2)
    myopic = verified(replace(case, foresight="myopic"))
    assert at_most(least_cost(case), cost(myopic))
    assert cost(operate(Design.of(myopic), case, EXACT)) == approx(cost(myopic))


@pytest.mark.parametrize(
    "options",
    [{"periods": 3, "whole_units": True}, {"draws": 3, "limits": True}, {"periods": 2, "draws": 2, "limits": True}],
)
def test_the_optimal_design_costs_the_same_when_fixed(options):
    case = load(4, **options)
    result = verified(case)
    operated = operate(Design.of(result), case, EXACT)
    assert (operated.status, cost(operated)) == ("optimal", approx(cost(result)))


@pytest.mark.slow
def test_a_fixed_design_falls_apart_into_its_draws():
    case = load(5, draws=3, targets=False)
    result = verified(case)
    costs = [cost(operate(Design.of(result), take_draw(case, name), EXACT)) for name in case.draws]
    assert costs @ case.data["draw_probability"].values == approx(cost(result))
    other_design = verified(take_draw(case, "d0"))
    assert at_most(cost(result), cost(operate(Design.of(other_design), case, EXACT)))


def test_a_design_must_fit_the_periods_and_units_of_the_case():
    plan = verified(load(6, periods=2))
    with pytest.raises(mesgrim.InputError, match="Use a case with the same periods"):
        operate(Design.of(plan), load(6, periods=3), EXACT)
    with pytest.raises(mesgrim.InputError, match="whole units of 1,000"):
        operate(Design.of(plan), load(6, {"converters.heat_pump.unit_size": 1000}, periods=2), EXACT)


@pytest.mark.parametrize("options", [{"periods": 2, "draws": 2, "limits": True}, {"whole_units": True}])
def test_a_coarse_run_brackets_the_optimum(options):
    full = load(7, steps=6, **options)
    bounds = with_bounds(verified(select_time(full, step=3)), full, EXACT).summary
    assert at_most(bounds["full_year_lower_eur"], least := least_cost(full))
    assert at_most(least, bounds["full_year_upper_eur"])


def test_a_myopic_run_gets_no_bounds():
    full = replace(load(7, periods=2, targets=False), foresight="myopic")
    bounds = with_bounds(verified(select_time(full, step=2)), full, EXACT).summary
    assert bounds["full_year_lower_eur"] is bounds["full_year_upper_eur"] is None
    assert "myopic" in bounds["full_year_notes"][0]


def test_a_case_is_the_same_from_files_and_after_saving(tmp_path):
    options = {"steps": 4, "nodes": 2, "periods": 2, "draws": 2, "limits": True, "whole_units": True}
    case = load(8, **options)
    assert mesgrim.load(random_case(8, tmp_path, **options)).data.sizes == case.data.sizes
    case.to_dataset().to_netcdf(tmp_path / "case.nc")
    assert mesgrim.Case.from_dataset(xr.load_dataset(tmp_path / "case.nc")).hash == case.hash


@pytest.mark.parametrize(
    "options",
    [
        {"periods": 3},
        {"draws": 3},
        {"limits": True},
        {"draws": 2, "limits": True},
        {"periods": 2, "draws": 2, "limits": True},
    ],
    ids=lambda options: "-".join(options),
)
def test_staircase_agrees_with_highs(options):
    case = load(9, steps=24, **options)
    solution = solve_model(build_model(case), Settings(solver="staircase", gap=1e-6, threads=1))
    assert (solution.status, solution.solver) == ("optimal", "staircase"), (solution.reason, solution.notes)
    assert solution.objective == approx(least_cost(case), rel=2e-6)
