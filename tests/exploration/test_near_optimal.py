import numpy as np
import pandas as pd
import pytest

import mesgrim
from tests.exploration.small import CASE, command, explore
from tests.random_cases import random_case

# At 1000 EUR/kW the optimum is 20 MW of wind for 1,000,000 EUR. A MW more costs 50,000; a MW less, 87,600 - 50,000.
CHEAP = CASE.replace("2000 EUR/kW", "1000 EUR/kW")


def ranges_in(out):
    return pd.read_csv(out / "ranges.csv")[["least", "optimum", "most"]].to_numpy()


def test_ranges_by_hand(tmp_path):
    status, runs = explore(tmp_path, "near_optimal: {slack: [1%, 0.1]}", case=CHEAP)
    expected = [[20 - extra / 37_600, 20, 20 + extra / 50_000] for extra in (10_000, 100_000)]
    assert status == 0
    assert ranges_in(tmp_path / "out") == pytest.approx(np.array(expected))
    assert list(runs["total_cost_eur"]) == pytest.approx([1e6, 1.01e6, 1.01e6, 1.1e6, 1.1e6])


def test_the_budget_of_a_profitable_case_lies_above_its_cost(tmp_path):
    # A revenue of 20 EUR/MWh makes the optimum -752,000 EUR.
    explore(tmp_path, "near_optimal: {slack: 10%}", case=CHEAP.replace("[10, 10]", "[10, 10], revenue: 20"))
    assert ranges_in(tmp_path / "out")[0] == pytest.approx([18, 20, 21.504])


def test_free_capacity_has_no_most(tmp_path, capsys):
    status, _ = explore(tmp_path, "near_optimal: {}", case=CASE.replace("2000 EUR/kW", "0 EUR/kW"))
    assert (status, ranges_in(tmp_path / "out")[0, 2]) == (3, np.inf)
    assert "20.0 to unlimited MW" in capsys.readouterr().out


@pytest.mark.slow
def test_the_command_agrees_with_a_budget_written_in_linopy(tmp_path):
    folder = random_case(3, tmp_path / "case", steps=4)
    case = mesgrim.load(folder)
    name = case.data["asset_technology"].values[case.data["asset_sized"].values][0]
    flags = ("--technology", name, "--slack", "3%", "--workers", 1, "--threads", 1, "--out", tmp_path / "out")
    assert command("near-optimal", folder, *flags) == 0
    best, ends = mesgrim.solve(case).summary["total_cost_eur"], []
    for sense in ("min", "max"):
        model = mesgrim.build(case)
        model.add_constraints(model.objective.expression <= best + 0.03 * abs(best))
        model.add_objective(model.variables["capacity"].sel(technology=name).sum(), sense=sense, overwrite=True)
        ends.append(mesgrim.solve_linopy(model, "time", threads=1).objective)
    assert ranges_in(tmp_path / "out")[0, [0, 2]] == pytest.approx(ends, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(("asked", "message"), [("{slack: 5}", "5%"), ("{technologies: [gas]}", "sizes no")])
def test_bad_requests_are_refused(tmp_path, capsys, asked, message):
    assert explore(tmp_path, f"near_optimal: {asked}") == (2, None)
    assert message in capsys.readouterr().err
