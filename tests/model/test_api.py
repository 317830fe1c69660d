"""The Python interface."""

import runpy
import tomllib
import warnings
from pathlib import Path

import linopy
import pytest
from pytest import approx

import mesgrim
from mesgrim.model import estimate_size
from tests.model.tiny import capacity, case, cost, line, plant, sized
from tests.random_cases import random_content

ROOT = Path(__file__).parents[2]


@pytest.fixture
def model():
    """Wind at 10 EUR/MW would serve both nodes; gas costs 50 EUR/MWh. 4 MW of old wind pay 1 EUR/MW."""
    sources = {"wind": plant(**sized(10)), "gas": plant(50), "old": plant(nodes=["A"], existing=4, fom="1 EUR/MW/yr")}
    return mesgrim.build(case(nodes=["A", "B"], load=12, sources=sources))


def test_every_public_name_exists():
    assert all(getattr(mesgrim, name) for name in mesgrim.__all__)
    assert mesgrim.__version__ == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert not hasattr(mesgrim, "no_such_name")


def test_an_untouched_model_has_no_additions_and_can_be_solved_twice(model):
    for _ in range(2):
        result = mesgrim.solve(model)
        assert (cost(result), result.summary["additions"]) == (approx(20 * 10 + 4), [])


def test_an_added_constraint_is_honoured_and_noted(model):
    # The fixed 4 MW count towards the limit, so 11 MW of new wind leave 9 MW to gas.
    model.add_constraints(model["capacity"].sel(technology=["wind", "old"]).sum() <= 15, name="land")
    result = mesgrim.solve(model)
    assert (result.status, result.summary["additions"]) == ("optimal", ["land"])
    assert cost(result) == approx(11 * 10 + 9 * 50 + 4)


def test_an_added_variable_and_its_cost(model, tmp_path):
    # Wind comes in turbines of 5 MW, each with a permit of 2 EUR: two at A for 8 MW, and three at B for 12.
    wind = model["capacity"].sel(technology="wind", drop=True)
    turbines = model.add_variables(lower=0, coords=wind.coords, name="turbines", integer=True)
    model.add_constraints(wind == 5 * turbines, name="whole_turbines")
    model.objective += 2 * turbines.sum()
    result = mesgrim.solve(model)
    assert result.status == "optimal"
    assert set(result.summary["additions"]) == {"turbines", "whole_turbines", "objective"}
    assert (cost(result), capacity(result, "wind")) == approx((25 * 10 + 5 * 2 + 4, 25))
    assert cost(mesgrim.open(result.save(tmp_path / "result"))) == cost(result)


def test_a_changed_bound_is_noted(model):
    model["capacity"].update(upper=model["capacity"].upper.clip(max=8))
    result = mesgrim.solve(model)
    assert (cost(result), result.summary["additions"]) == (approx(16 * 10 + 4 * 50 + 4), ["capacity"])


def test_edges_are_picked_by_name():
    networks = line(**sized(0.01, "EUR/MW/km"))
    sources = {"cheap": plant(1, nodes=["A"]), "dear": plant(50)}
    model = mesgrim.build(case(nodes=["A", "B"], load={"B": 10}, sources=sources, networks=networks))
    lines = model["line_capacity"]
    model.add_constraints(
        lines.where((lines.coords["network"] == "grid") & (lines.coords["to_node"] == "B")).sum() <= 6
    )
    assert cost(mesgrim.solve(model)) == approx(6 * (1 + 1) + 4 * 50)


def test_linopy_itself_finds_the_same_total_with_its_constants():
    loaded = mesgrim.load(random_content(0, steps=6))
    model = mesgrim.build(loaded)
    model.solve("highs", io_api="direct", log_to_console=False)
    assert model.objective.value == approx(cost(mesgrim.solve(loaded)))


def test_building_is_silent_and_leaves_linopys_options_alone():
    before = linopy.options["semantics"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mesgrim.build(mesgrim.load(random_content(0, steps=4)))
    assert linopy.options["semantics"] == before


@pytest.mark.parametrize(
    "call",
    [lambda: mesgrim.solve("netherlands"), lambda: mesgrim.solve(linopy.Model()), lambda: mesgrim.build("netherlands")],
)
def test_a_wrong_argument_says_what_to_do(call):
    with pytest.raises(mesgrim.InputError, match=r"mesgrim\.load"):
        call()


@pytest.mark.parametrize(("steps", "tolerance"), [(24, 0), (600, 0.02)])
def test_size_estimate(steps, tolerance):
    loaded = mesgrim.load(random_content(0, steps=steps))
    size, matrix = estimate_size(loaded), mesgrim.build(loaded).matrices.A
    assert (size.constraints, size.variables, size.nonzeros) == approx((*matrix.shape, matrix.nnz), rel=tolerance)
    assert size.exact == (tolerance == 0)


def test_example_script(tmp_path):
    script = runpy.run_path(str(ROOT / "scripts" / "run_scenarios.py"))
    costs = script["compare"](hours="12:14", out=tmp_path)
    assert costs["mes-50"] < costs["mes-80"] < costs["mes-80-wind-cap"]


@pytest.mark.parametrize(("sense", "wind"), [("min", 17), ("max", 32)])
def test_a_budget_and_another_objective(model, sense, wind):
    # 120 EUR above the optimum buy 12 MW of idle wind, or replace 3 MW of it with gas.
    model.add_constraints(model.objective.expression <= 204 + 120, name="budget")
    model.add_objective(model["capacity"].sel(technology="wind").sum(), sense=sense, overwrite=True)
    result = mesgrim.solve(model)
    assert result.status == "optimal", result.summary["reason"]
    assert capacity(result, "wind") == approx(wind)


def test_only_a_solver_other_than_the_one_asked_for_is_a_warning(model, caplog):
    with caplog.at_level("INFO", "mesgrim"):
        mesgrim.solve(model)
        model.add_variables(0, 1, name="whole", integer=True)
        mesgrim.solve(model, solver="staircase")
    assert [each.levelname for each in caplog.records if "with HiGHS" in each.message] == ["INFO", "WARNING"]
