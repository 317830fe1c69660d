import subprocess
import sys

import linopy
import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.errors import InputError
from mesgrim.solvers import Settings, dispatch, solve_model
from mesgrim.solvers.program import Attempt
from tests.solvers.models import arbitrage, backward_link, series, solve, two_plants

pytestmark = pytest.mark.filterwarnings("ignore::linopy.LinopySemanticsWarning")


@pytest.fixture(params=["staircase", "highs", "gurobi"])
def solver(request):
    if request.param == "gurobi":
        pytest.importorskip("gurobipy")
    return request.param


def test_values_and_duals_are_those_worked_by_hand(solver):
    model = two_plants()
    solution = solve(model, solver, gap=1e-8)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(26)
    assert 26 - 1e-6 <= solution.lower_bound <= 26 + 1e-9
    np.testing.assert_allclose(solution.values(model.variables["size"]), [2, 2], atol=1e-6)
    np.testing.assert_allclose(solution.duals(model.constraints["balance"]), [1, 2, 5, 1], atol=1e-5)
    np.testing.assert_allclose(solution.duals(model.constraints["limit"]), [[0, -1, -4, 0], [0, 0, -1, 0]], atol=1e-5)


def test_a_maximisation_keeps_its_own_signs(solver):
    model = two_plants()
    model.add_objective(-model.objective.expression, sense="max", overwrite=True)
    solution = solve(model, solver, gap=1e-8)
    assert solution.objective == pytest.approx(-26)
    np.testing.assert_allclose(solution.duals(model.constraints["balance"]), [-1, -2, -5, -1], atol=1e-5)


def test_infeasible_through_a_chain_is_recognised(solver):
    model = arbitrage(backward_link)  # 2 MWh are needed, and four hours give 1.6
    model.variables["bought"].update(upper=0.4)
    solution = solve(model, solver)
    assert (solution.status, solution.has_point) == ("infeasible", False)
    assert solution.solver == solver


def test_unbounded_through_a_store_is_recognised(solver):
    model = arbitrage(backward_link)  # selling at 9 what cost 1 + 3
    model.variables["bought"].update(lower=series(0, 0, 0, -np.inf))
    solution = solve(model, solver)
    assert (solution.status, solution.solver) == ("unbounded", solver)


def test_a_row_without_variables_still_counts(solver):
    model, demand = linopy.Model(), series(1, 5)
    output = model.add_variables(0, coords=[demand.index], mask=demand < 2, name="output")
    model.add_constraints(output.to_linexpr() == demand)
    model.add_objective(output.sum())
    assert solve(model, solver).status == "infeasible"


@pytest.mark.parametrize("solver", ["auto", "staircase", "gurobi"])
def test_whole_units_are_checked_for_integrality(solver):
    if solver == "gurobi":
        pytest.importorskip("gurobipy")
    model = two_plants()  # base in units of 3 MW: 15 + 1 + 7 + 4 = 27
    units = model.add_variables(0, integer=True, name="units")
    model.add_constraints(model.variables["size"].sel(plant="base", drop=True) - 3 * units == 0)
    solution = solve_model(model, Settings(solver=solver))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(27))
    assert solution.checks["integrality"] < 1e-9
    assert solver == "gurobi" or "integer" in solution.notes[0]


def test_auto_says_why_it_takes_highs_and_never_loads_the_compiler():
    script = (
        "import sys, mesgrim; from tests.solvers.models import two_plants\n"
        "solution = mesgrim.solve_linopy(two_plants(), 'time')\n"
        "print(solution.solver, solution.notes, 'mesgrim.solvers.staircase' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert printed == "highs ('Solving with HiGHS, because the problem is small (10 variables).',) False\n"


def test_a_structure_that_staircase_cannot_use_goes_to_highs_with_the_reason():
    solution = mesgrim.solve_linopy(two_plants(), "no such dimension", solver="staircase")
    assert (solution.solver, solution.objective) == ("highs", pytest.approx(26))
    assert "varies over time" in solution.notes[0]


def test_a_claim_that_the_certificate_refutes_is_a_failure(monkeypatch):
    feasible_but_dear = np.array([4.0, 0, 1, 2, 4, 1, 0, 0, 0, 0])
    duals = np.array([0, -1, -4, 0, 0, 0, -1, 0, 1, 2, 5, 1.0])
    monkeypatch.setattr(dispatch.highs, "solve", lambda *_: Attempt("optimal", "", feasible_but_dear, duals))
    solution = solve(two_plants(), "highs")
    assert (solution.status, solution.objective, solution.lower_bound) == ("failed", 28, 26)
    assert "proven gap" in solution.reason


@pytest.mark.parametrize(
    ("asked", "status", "used"), [("auto", "optimal", "highs"), ("staircase", "failed", "staircase")]
)
def test_a_stall_is_reported_and_only_auto_falls_back(monkeypatch, asked, status, used):
    from mesgrim.solvers.staircase.method import InteriorPoint

    monkeypatch.setattr(dispatch, "_SMALL_VARIABLES", 0)
    monkeypatch.setattr(InteriorPoint, "step", lambda *_, **__: None)
    solution = solve_model(two_plants(), Settings(solver=asked))
    assert (solution.status, solution.solver) == (status, used)
    assert "stalled" in solution.reason + "".join(solution.notes)


@pytest.mark.parametrize("solver", ["staircase", "highs"])
def test_a_time_limit_is_not_an_optimum(solver):
    model = mesgrim.build(mesgrim.load(hours="0:4"))
    solution = solve(model, solver, time_limit=1e-6)
    assert (solution.status, solution.has_point) == ("time_limit", False)


def test_bad_settings_are_refused_together():
    with pytest.raises(InputError) as refusal:
        Settings(solver="cplex", gap=5, time_limit=0, threads=0)
    assert [fault.place for fault in refusal.value.faults] == ["solver", "gap", "time limit", "threads"]


def test_a_quadratic_objective_is_refused():
    model = linopy.Model()
    x = model.add_variables(0, coords=[pd.RangeIndex(2, name="time")], name="x")
    model.add_objective((x * x).sum())
    with pytest.raises(InputError, match="quadratic"):
        solve(model, "highs")


def test_a_model_over_time_needs_no_time_dim():
    solution = mesgrim.solve_linopy(two_plants(), solver="staircase", gap=1e-8)
    assert (solution.solver, solution.objective) == ("staircase", pytest.approx(26))


def test_a_time_dim_that_the_model_lacks_is_pointed_out(caplog):
    assert mesgrim.solve_linopy(two_plants(), "hour").objective == pytest.approx(26)
    assert "No variable has the dimension 'hour'" in caplog.text
