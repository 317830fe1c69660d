"""Rows and variables of every shape that the staircase method must find, against values worked by hand or HiGHS."""

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.staircase.presolve import Presolved
from tests.solvers.models import arbitrage, backward_link, forward_link, series, solve, two_plants

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


def cost(model):
    solution = solve(model, gap=1e-8)
    assert solution.status == "optimal", solution.reason
    return solution.objective


def presolved(model):
    return Presolved(hand_over(model, time_dim="time").program).problem


@pytest.mark.parametrize("link", [backward_link, forward_link])
def test_a_chain_may_be_written_in_either_direction(link):
    assert len(presolved(arbitrage(link)).border_rhs) == 0
    assert cost(arbitrage(link)) == pytest.approx(8)


def test_limits_never_become_rows():
    assert len(presolved(two_plants()).rhs) == 1


def test_a_floor_tied_to_a_capacity():
    model = arbitrage(backward_link)  # half the store is dead volume, so it must be twice the size: 2 + 4 * 3
    model.add_constraints(model.variables["level"] - 0.5 * model.variables["size"] >= 0)
    assert len(presolved(model).rhs) == len(presolved(arbitrage(backward_link)).rhs)
    assert cost(model) == pytest.approx(14)


def test_a_row_that_reaches_two_steps_back_joins_the_border():
    model = two_plants()  # base may rise by 0.5 in two hours, so it is built to 1.5: 7.5 + 2.5 + 5 + 3 * 4
    base = model.variables["output"].sel(plant="base", drop=True)
    model.add_constraints(base - base.shift(time=2) <= 0.5, mask=xr.DataArray(series(0, 0, 1, 0) > 0))
    assert cost(model) == pytest.approx(27)


def test_a_limit_on_a_sum_of_capacities_and_a_row_within_the_border():
    model = two_plants()  # a reserve of 1 MW on top of output is one more MW of peaker; base is held to 1 MW
    size, output = model.variables["size"], model.variables["output"]
    model.add_constraints(output.sum("plant") - size.sum() <= -1)
    model.add_constraints(4 * size.sel(plant="base", drop=True) - size.sel(plant="peak", drop=True) <= 0)
    assert cost(model) == pytest.approx(5 + 4 + 4 + 4 * 4)


def test_a_fuel_with_one_unlimited_source_becomes_a_cost_and_keeps_its_price():
    model = two_plants()  # the peaker burns 2 of a fuel at 0.1: 0.4 more, at the same design
    fuel = model.add_variables(0, coords=[series(0, 0, 0, 0).index], name="fuel")
    row = model.add_constraints(fuel - 2 * model.variables["output"].sel(plant="peak", drop=True) == 0)
    model.add_objective(model.objective.expression + 0.1 * fuel.sum(), overwrite=True)
    assert len(presolved(model).rhs) == 1
    solution = solve(model, gap=1e-8)
    assert solution.objective == pytest.approx(26.4)
    np.testing.assert_allclose(solution.values(fuel), [0, 0, 4, 0], atol=1e-6)
    np.testing.assert_allclose(solution.duals(row), 0.1)


def test_a_cap_of_zero_forces_variables_out_and_gets_a_dual():
    model = two_plants()  # base alone: 4 * 5 + 8
    cap = model.add_constraints(model.variables["output"].sel(plant="peak", time=[1, 2]).sum() <= 0)
    solution = solve(model, gap=1e-8)
    assert solution.objective == pytest.approx(28)
    assert solution.values(model.variables["size"]).values[1] == 0
    assert solution.duals(cap) <= -1 + 1e-6  # the first MWh of the peaker would save 6 - 5


def random_model(seed):
    """Dense rows within a step and to the step before, with every kind of bound, round a known feasible point."""
    rng, model = np.random.default_rng(seed), linopy.Model()
    time, item = pd.RangeIndex(rng.choice([3, 8, 17]), name="time"), pd.RangeIndex(7, name="item")
    row, unit = pd.RangeIndex(4, name="row"), pd.RangeIndex(3, name="unit")

    def draw(*axes, low=-1.0, high=1.0, density=1.0):
        shape = [len(axis) for axis in axes]
        return xr.DataArray(rng.uniform(low, high, shape) * (rng.random(shape) < density), coords=axes)

    x0, k0 = draw(item, time, low=0.5, high=2), draw(unit, low=3, high=4)
    lower = xr.DataArray([0, 0, 0, -1, -np.inf, 0.2, 0], coords=[item])
    upper = xr.DataArray([np.inf, np.inf, 3, 4, np.inf, np.inf, 5], coords=[item])
    x, k = model.add_variables(lower, upper, coords=[item, time]), model.add_variables(0, 9, coords=[unit])
    for variable, capacity in ((0, 0), (1, 1), (4, 2), (5, 0)):
        slope = draw(time, low=0.8, high=1.5)
        model.add_constraints(x.sel(item=variable, drop=True) - slope * k.sel(unit=capacity, drop=True) <= 0.1)
    model.add_constraints(x.sel(item=4, drop=True) + k.sel(unit=2, drop=True) >= 0)
    now, before = draw(row, item, density=0.7) * draw(row, item, time, low=0.7), draw(row, item, density=0.1)
    tied = draw(row, unit, density=0.2)

    def rows(x, k):
        return (now * x).sum("item") + (before * x.roll(time=1)).sum("item") + (tied * k).sum("unit")

    sign = xr.DataArray(["=", "=", "<=", ">="], coords=[row])
    model.add_constraints(rows(x, k), sign, rows(x0, k0) + xr.DataArray([0, 0, 0.3, -0.3], coords=[row]))
    weights = draw(item, time)
    model.add_constraints((weights * x).sum() + k.sum() <= float((weights * x0).sum() + k0.sum()))
    model.add_objective((draw(item, time) * x).sum() + (draw(unit, low=0.5, high=3) * k).sum())
    return model


@pytest.mark.parametrize("seed", range(12))
def test_any_number_of_rows_per_variable(seed):
    model = random_model(seed)
    assert cost(model) == pytest.approx(solve(model, "highs").objective, rel=1e-7, abs=1e-7)


def test_a_vanishing_coefficient_does_not_upset_the_scaling():
    model = arbitrage(backward_link)
    level, bought = model.variables["level"], model.variables["bought"]
    model.add_constraints(bought.isel(time=0, drop=True) + 1e-250 * level.isel(time=2, drop=True) <= 1)
    assert cost(model) == pytest.approx(1 * (1 + 3) + 9)
