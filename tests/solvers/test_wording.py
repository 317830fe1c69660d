"""What `solve_linopy` says of a model that is wrong."""

import linopy
import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.solvers import wording
from mesgrim.solvers.handover import hand_over
from tests.solvers.models import arbitrage, backward_link, series, two_plants

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


@pytest.mark.parametrize("solver", ["highs", "staircase"])
def test_a_shortage_is_named_with_its_step(solver):
    model = two_plants()  # the third step needs 4
    model.add_constraints(model.variables["size"] <= 1.5, name="land")
    solution = mesgrim.solve_linopy(model, solver=solver)
    lines = [line.strip() for line in solution.reason.splitlines()]
    assert solution.status == "infeasible"
    assert any(line.startswith("balance at time 2") for line in lines)
    assert {"land[base]", "land[peak]"} < set(lines)
    assert solution.ray[model.constraints["balance"].labels.values[2]] > 0
    assert (solution.ray[model.constraints["land"].labels.values] < 0).all()


@pytest.mark.parametrize("solver", ["highs", "staircase"])
def test_an_endless_trade_is_named(solver):
    model = arbitrage(backward_link)  # selling at 9 what cost 1 + 3
    model.variables["bought"].update(lower=series(0, 0, 0, -np.inf))
    solution = mesgrim.solve_linopy(model, solver=solver)
    assert solution.status == "unbounded"
    for words in ("bought falls at time 3", "bought rises at time 0", "size rises"):
        assert words in solution.reason
    assert solution.ray[model.variables["bought"].labels.values[3]] < 0


def test_the_weightiest_come_first_and_noise_not_at_all():
    model = two_plants()
    ray = np.array([0, -0.1, -0.2, 0, 1e-9, 0, 0, 0, 1, 1, 1, 1])  # limit by plant and step, then balance
    assert wording.conflict(model, hand_over(model, time_dim="time"), ray, "time").splitlines()[1:] == [
        "  balance at time 2, 1, 0 and 1 more",
        "  limit[base] at time 2, 1",
    ]


def test_crossed_bounds_are_named():
    model = two_plants()
    model.variables["size"].data["upper"][1] = -1
    assert mesgrim.solve_linopy(model).reason.endswith("above their upper bound:\n  size[peak]")


def test_a_model_that_only_whole_numbers_make_infeasible_has_no_ray():
    model = linopy.Model()
    count = model.add_variables(0, integer=True, name="count")
    model.add_constraints(2 * count == 1)
    model.add_objective(1 * count)
    solution = mesgrim.solve_linopy(model, solver="highs")
    assert (solution.status, solution.ray) == ("infeasible", None)


@pytest.mark.parametrize("solver", ["highs", "staircase"])
@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("emptied", [lambda x: x.shift(time=1), lambda x: x * series(0, 1, 1)])
def test_a_row_without_variables_is_left_out_and_named(solver, frozen, emptied, caplog):
    model = linopy.Model()
    x = model.add_variables(0, coords=[pd.RangeIndex(3, name="time")], name="x")
    model.add_constraints(emptied(x) >= 1, name="minimum", freeze=frozen)
    model.add_objective(x.sum())
    solution = mesgrim.solve_linopy(model, solver=solver, gap=1e-8)
    assert (solution.status, model.objective.value) == ("optimal", pytest.approx(2))
    if not frozen:  # linopy drops the row on freezing it
        assert solution.notes[0].endswith("minimum at time 0.")
        assert solution.notes[0] in caplog.text
