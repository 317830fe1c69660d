"""``check``, ``init``, ``list``, ``--version``, and progress."""

import io

import pytest
from rich.console import Console

import mesgrim
from mesgrim.cli import main, progress
from mesgrim.solvers import Progress


def test_check_gives_the_size_of_the_lp(town, command):
    # Supply, conversion and unserved energy in two steps, and one capacity; two balances and one limit a step.
    checked = command("check", town)
    assert checked.code == 0
    assert "LP: 7 variables, 6 constraints, 12 non-zeros" in checked.out


def test_check_reports_all_faults_together(town, command):
    case = town / "case.yaml"
    case.write_text(case.read_text().replace("5 EUR/MW", "5").replace("unserved_cost", "unserved_costs"))
    checked = command("check", town)
    assert checked.code == 2
    assert all(part in checked.err for part in ("case.yaml", "capex", "unserved_cost"))


def test_check_finds_a_plainly_infeasible_case(town, command):
    case = town / "case.yaml"
    case.write_text(case.read_text().replace(", unserved_cost: 100", ""))
    checked = command("check", town, "--set", "converters.plant.enabled=false")
    assert checked.code == 3
    assert "Infeasible:" in checked.out


def test_unknown_case_or_result(town, command):
    assert command("check", "netherland").code == 2
    assert command("verify", town).code == 2
    assert command("verify", "nowhere").code == 2


def test_init_makes_a_copy_that_loads_the_same_and_never_overwrites(town, command):
    assert command("init", "mine").code == 0
    assert mesgrim.load("mine", hours="0:3").hash == mesgrim.load("netherlands", hours="0:3").hash
    assert command("init", town).code == 2


def test_list_and_version(command):
    listed = command("list").out
    assert all(name in listed for name in ("netherlands", "mes-80", "seasons"))
    assert command("--version").out == f"mesgrim {mesgrim.__version__}\n"


def test_a_log_gets_a_line_for_each_stage_and_all_news_but_not_each_iteration():
    log = io.StringIO()
    display = progress.ProgressDisplay(Console(file=log))
    display(Progress("solving", 1, 0.5, 0))
    display(Progress("solving", 2, 0.4, 0))
    display(Progress("solving", 3, 0.3, 0, "[bold] is not markup"))
    display.announce("saving")
    lines = log.getvalue().splitlines()
    assert [line.split("  ")[-1] for line in lines] == [
        "solving, iteration 1, gap 5.0e-01",
        "[bold] is not markup",
        "saving",
    ]


@pytest.mark.parametrize(("first", "second"), [("run", "study"), ("study", "run")])
@pytest.mark.slow
def test_a_case_and_a_study_of_one_name_get_a_folder_each(tmp_path, monkeypatch, first, second):
    monkeypatch.chdir(tmp_path)
    flags = {"run": [], "study": ["--samples", "1", "--workers", "1"]}
    for command in (first, second):
        assert main([command, "cable-pooling", "--hours", "4500:4504", *flags[command]]) == 0
    assert {path.name for path in tmp_path.glob("results/c*")} == {"cable-pooling", f"cable-pooling-{second}"}
