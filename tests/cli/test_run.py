"""``mesgrim run`` and ``mesgrim verify``."""

import json
from pathlib import Path

import pytest
from pytest import approx

import mesgrim
from mesgrim.programme import Programme


def summary(folder):
    return json.loads((Path(folder) / "summary.json").read_text())


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(Programme, "solve", lambda *_, **__: pytest.fail("the solver was started"))


def test_run_saves_and_sums_up(town, command):
    ran = command("run", town)
    assert ran.code == 0
    assert summary("results/town")["total_cost_eur"] == approx(16 * 5 + 20)
    assert all(seconds > 0 for seconds in summary("results/town")["seconds"].values())
    words = " ".join(ran.out.split())
    for expected in ("town: optimal", "Total cost 100 EUR a year", "2.50 EUR/MWh of supply", "plant 16.0 MW"):
        assert expected in words
    assert "gas to power 40.0 MWh 20.0 MWh" in words
    assert "building" in ran.err
    assert "\x1b" not in ran.out + ran.err
    assert command("verify", "results/town").code == 0


def test_scenarios_come_before_overrides_and_name_the_folder(town, command):
    assert command("run", town, "--scenario", "dear").code == 0
    assert summary("results/town-dear")["total_cost_eur"] == approx(80 + 40)
    assert command("run", town, "--set", "sources.well.variable_cost=2", "--scenario", "dear", "--out", "x").code == 0
    assert summary("x")["total_cost_eur"] == approx(80 + 80)


@pytest.mark.parametrize(
    ("coarsening", "own_cost", "upper", "unserved"),
    [(("--step", 2), 70, 50 + 14 + 600, 6), (("--hours", "0:1"), 28, 20 + 8 + 1200, 12)],
)
def test_bound(town, command, coarsening, own_cost, upper, unserved):
    ran = command("run", town, *coarsening, "--bound", "--out", "coarse")
    assert ran.code == 0
    keys = ("total_cost_eur", "full_year_lower_eur", "full_year_upper_eur", "full_year_unserved_mwh")
    assert [summary("coarse")[key] for key in keys] == approx([own_cost, 70, upper, unserved])
    assert "at least 70 EUR" in " ".join(ran.out.split())
    assert command("verify", "coarse").code == 0


def test_an_infeasible_run_replaces_an_earlier_result_and_says_why(town, command):
    assert command("run", town).code == 0
    case = town / "case.yaml"
    case.write_text(case.read_text().replace(", unserved_cost: 100", ""))
    ran = command("run", town, "--set", "converters.plant.max_capacity=10", "--bound")
    assert ran.code == 3
    assert ran.out.count("power at A: 6 MWh a year") == 1
    assert (summary("results/town")["status"], summary("results/town")["total_cost_eur"]) == ("infeasible", None)
    assert "16" not in Path("results/town/capacities.csv").read_text()
    assert command("verify", "results/town").code == 3


def test_a_tampered_result_fails_verification(town, command):
    command("run", town, "--out", "result")
    table = Path("result/capacities.csv")
    table.write_text(table.read_text().replace("16", "15"))
    verified = command("verify", "result")
    assert verified.code == 3
    assert "Not verified" in verified.out


@pytest.mark.usefixtures("no_solving")
@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("--scenario", "daer"), "dear"),
        (("--set", "sources.well.variable_cots=1"), "variable_cost"),
        (("--set", "nonsense"), "nonsense"),
        (("--hours", "0:99"), "0:99"),
        (("--step", "0"), "--step"),
        (("--step", "two"), "--step"),
        (("--solver", "cplex"), "highs"),
        (("--gap", "nan"), "gap"),
        (("--time-limit", "-1"), "time limit"),
        (("--threads", "0"), "threads"),
        (("--no-such-flag",), "--no-such-flag"),
    ],
)
def test_bad_arguments_are_refused(town, command, arguments, named):
    ran = command("run", town, *arguments)
    assert ran.code == 2
    assert named in ran.err
    assert not Path("results").exists()


@pytest.mark.usefixtures("no_solving")
@pytest.mark.parametrize("out", ["town", "town/load.csv", "town/load.csv/result"])
def test_a_foreign_or_unwritable_folder_is_found_before_the_solve(town, command, out):
    ran = command("run", town, "--out", out)
    assert ran.code == 2
    assert "Fix:" in ran.err
    assert sorted(path.name for path in town.iterdir()) == ["case.yaml", "load.csv"]


@pytest.mark.usefixtures("no_solving")
def test_bound_that_will_not_fit_is_refused_before_the_coarse_run(town, command, monkeypatch):
    monkeypatch.setenv("MESGRIM_MEMORY_MB", "1500")
    ran = command("run", "--hours", "0:2", "--bound")
    assert ran.code == 2
    assert "Leave out --bound" in ran.err


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (KeyboardInterrupt(), "Interrupted"),
        (OSError(28, "No space left on device"), "No space"),
        (MemoryError(), "--step"),
    ],
)
def test_a_failure_while_saving_keeps_the_earlier_result(town, command, monkeypatch, failure, message):
    def fail(*_):
        raise failure

    command("run", town)
    monkeypatch.setattr(mesgrim.Result, "_page", fail)
    ran = command("run", town, "--scenario", "dear", "--out", "results/town")
    assert ran.code == 1
    assert message in ran.err
    assert [path.name for path in Path("results").iterdir()] == ["town"]
    assert summary("results/town")["total_cost_eur"] == approx(100)
