import numpy as np
import pytest

import mesgrim
from scripts.benchmarks.power_network import power_network
from tests.solvers.models import two_plants

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def test_values_and_duals_are_written_back():
    model = two_plants()
    assert mesgrim.solve_linopy(model, "time", solver="staircase", gap=1e-8).solver == "staircase"
    assert (model.status, model.termination_condition, model.objective.value) == ("ok", "optimal", pytest.approx(26))
    np.testing.assert_allclose(model.solution["size"], [2, 2], atol=1e-6)
    np.testing.assert_allclose(model.dual["balance"], [1, 2, 5, 1], atol=1e-5)


def test_a_failed_solve_leaves_no_earlier_solution_behind():
    model = two_plants()
    mesgrim.solve_linopy(model, "time")
    model.add_constraints(model.variables["size"].sum() <= 1)
    assert mesgrim.solve_linopy(model, "time").status == "infeasible"
    assert (model.status, model.termination_condition) == ("warning", "infeasible")
    with pytest.raises(AttributeError):
        model.variables["size"].solution  # noqa: B018


def test_pypsa_reads_our_solution_as_its_own():
    pytest.importorskip("pypsa")
    ours, theirs = power_network(5, 30), power_network(5, 30)
    for network in (ours, theirs):
        network.stores.capital_cost /= 10  # so that every kind of component is built
        network.links.capital_cost /= 10
    theirs.optimize(solver_name="highs", include_objective_constant=True, log_to_console=False)

    model = ours.optimize.create_model(include_objective_constant=True)
    assert "Kirchhoff-Voltage-Law" in model.constraints
    solution = mesgrim.solve_linopy(model, solver="staircase", gap=1e-8)
    ours.optimize.assign_solution()
    ours.optimize.assign_duals()
    ours.optimize.post_processing()

    assert (solution.status, solution.solver) == ("optimal", "staircase")
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-7)
    for table, column in (("generators", "p_nom_opt"), ("links", "p_nom_opt"), ("lines", "s_nom_opt")):
        np.testing.assert_allclose(getattr(ours, table)[column], getattr(theirs, table)[column], rtol=1e-3, atol=0.5)
    assert ours.stores.e_nom_opt.sum() == pytest.approx(theirs.stores.e_nom_opt.sum(), rel=1e-3)
    assert ours.stores.e_nom_opt.sum() > 0
    assert ours.global_constraints.mu["co2"] == pytest.approx(theirs.global_constraints.mu["co2"], rel=1e-3, abs=1e-3)
    bills = [(each.buses_t.marginal_price * each.loads_t.p).sum().sum() for each in (ours, theirs)]
    assert bills[0] == pytest.approx(bills[1], rel=1e-4)
