import json

import pandas as pd
import pytest

import mesgrim
from mesgrim.cli import main
from mesgrim.files import read_table
from mesgrim.studies import sweep
from tests.studies.small_study import MWH, cost, read_runs, run_study, without_pages, write_load, write_study

pytestmark = pytest.mark.usefixtures(without_pages.__name__)


def test_list_gives_a_row_and_a_verified_result_for_each_run(tmp_path):
    study = write_study(
        tmp_path,
        """
        runs:
          - half
          - {}
          - {name: dear gas, scenario: half, set: {sources.gas.variable_cost: 60}}
        """,
    )
    out = tmp_path / "out"
    assert run_study(study, out) == 0
    runs = read_runs(out)
    assert list(runs.index) == ["half", "base", "dear gas"]
    assert list(runs.columns[:2]) == ["status", "total_cost_eur"]
    assert list(runs["total_cost_eur"]) == pytest.approx([cost(0.5), cost(), cost(0.5, gas=60)])
    assert list(runs["share_renewable"]) == pytest.approx([0.5, 0, 0.5])
    assert runs.loc["dear gas", "sources.gas.variable_cost"] == 60
    assert runs.loc["half", "average_cost_eur_per_mwh"] == pytest.approx(65)
    assert mesgrim.open(out / "runs/half").summary["total_cost_eur"] == pytest.approx(cost(0.5))
    assert main(["verify", str(out / "runs/dear gas")]) == 0
    assert json.loads((out / "study.json").read_text())["format"] == 1
    assert "dear gas" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("held", [500e6, 0])
def test_grid_is_crossed_with_the_runs(tmp_path, monkeypatch, held):
    monkeypatch.setattr(sweep, "_MOST_BYTES_HELD", held)
    study = write_study(tmp_path, "runs: [half, full]\ngrid:\n  sources.green.variable_cost: [60, 0.1 EUR/kWh]")
    assert run_study(study, tmp_path / "out") == 0
    assert read_runs(tmp_path / "out")["total_cost_eur"].to_dict() == pytest.approx(
        {
            "half,green.variable_cost=60": cost(0.5, green=60),
            "half,green.variable_cost=0.1 EUR/kWh": cost(0.5, green=100),
            "full,green.variable_cost=60": cost(1, green=60),
            "full,green.variable_cost=0.1 EUR/kWh": cost(1, green=100),
        }
    )


def test_flags_apply_to_every_run_and_come_last(tmp_path, capsys):
    study = write_study(
        tmp_path,
        """
        hours: "0:1"
        set: {sources.gas.variable_cost: 10, sources.green.variable_cost: 90}
        runs: [half, {name: own, set: {sources.gas.variable_cost: 20}}]
        """,
    )
    flags = ("--hours", "1:3", "--step", 2, "--set", "sources.gas.variable_cost=30", "--solver", "highs")
    assert run_study(study, tmp_path / "out", *flags) == 0
    runs, mwh = read_runs(tmp_path / "out"), 2.5 * 8760
    assert list(runs["total_cost_eur"]) == pytest.approx([cost(0.5, gas=30, green=90, mwh=mwh), 30 * mwh])
    assert list(runs["steps"]) == [1, 1]
    assert list(runs["sources.gas.variable_cost"]) == [30, 30]
    assert "takes the place of" in capsys.readouterr().out


def test_table_beside_the_study_file_is_found_from_anywhere(tmp_path):
    study = write_study(tmp_path / "work", "runs: [{name: high, set: {demand.e.load: high.csv}}]")
    write_load(tmp_path / "work/high.csv", [4, 4, 4])
    assert run_study(study, tmp_path / "out") == 0
    assert read_runs(tmp_path / "out").loc["high", "total_cost_eur"] == pytest.approx(cost(mwh=2 * MWH))


def test_run_without_an_optimum_is_a_row_with_its_reason(tmp_path, capsys):
    study = write_study(tmp_path, "runs: [[full, no-green], half]")
    assert run_study(study, tmp_path / "out") == 3
    runs = read_runs(tmp_path / "out")
    assert runs["status"].to_dict() == {"full+no-green": "infeasible", "half": "optimal"}
    assert pd.isna(runs.loc["full+no-green", "total_cost_eur"])
    assert "renewable" in runs.loc["full+no-green", "reason"]
    assert "full+no-green (infeasible)" in capsys.readouterr().out
    assert "1 of 2 runs have no proven optimum" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_odd_names_stay_text_and_inside_the_folder(tmp_path):
    names = ["../../up", "=1+1", "<script>alert(1)</script>", "01", "NUL"]
    study = write_study(tmp_path, "runs:\n" + "".join(f"  - name: {json.dumps(name)}\n" for name in names))
    out = tmp_path / "out"
    assert run_study(study, out) == 0
    assert read_table(out / "runs.csv").text("run") == names
    assert "\n=1+1" not in (out / "runs.csv").read_text()
    assert "<script>alert" not in (out / "report.html").read_text(encoding="utf-8")
    assert {path.parent.parent for path in tmp_path.rglob("summary.json")} == {out / "runs"}
    assert len(list(tmp_path.rglob("summary.json"))) == len(names)


def test_curves_savings_and_published_values(tmp_path):
    study = write_study(
        tmp_path,
        """
        curves: {target: renewable, saving: {of: cheap, over: dear}}
        published_in: Figures made up for this test.
        runs:
          - {scenario: full, group: cheap, published: {total_cost_eur: 1.5e6}}
          - {scenario: half, group: cheap}
          - {name: dear-50, scenario: half, group: dear, set: {sources.green.variable_cost: 110}}
          - name: dear-100
            scenario: full
            group: dear
            set: {sources.green.variable_cost: 100}
            published: {total_cost_eur: 2e6}
        """,
    )
    out = tmp_path / "out"
    assert run_study(study, out) == 0
    savings = pd.read_csv(out / "savings.csv", index_col="target")
    assert savings["saving_eur"].to_dict() == pytest.approx({0.5: 15 * MWH, 1: 20 * MWH})
    assert savings["share_of_total_cost"].to_dict() == pytest.approx({0.5: 15 / 80, 1: 20 / 100})
    assert savings.loc[1, "published_share_of_total_cost"] == pytest.approx(0.25)
    assert read_runs(out).loc["full", "published_total_cost_eur"] == 1.5e6
    page = (out / "report.html").read_text(encoding="utf-8")
    for text in ("Cost against target", "What cheap saves over dear", "Figures made up for this test.", "-6.56"):
        assert text in page


def test_curves_survive_a_study_in_which_nothing_is_solved(tmp_path):
    study = write_study(
        tmp_path,
        """
        scenario: [full, no-green]
        curves: {target: renewable, saving: {of: a, over: b}}
        runs: [{name: a, group: a, published: {total_cost_eur: 1}}, {name: b, group: b}]
        """,
    )
    assert run_study(study, tmp_path / "out") == 3
    assert pd.read_csv(tmp_path / "out/savings.csv")["saving_eur"].isna().all()


def test_list_names_the_bundled_studies(capsys):
    assert main(["list"]) == 0
    assert "\nres-targets\n" in capsys.readouterr().out


def test_a_fall_back_is_in_the_result_and_the_table(tmp_path, monkeypatch, capsys):
    from mesgrim.solvers import dispatch, staircase

    def refuse(*_, **__):
        raise staircase.UnusableStructureError("it is odd")

    monkeypatch.setattr(dispatch, "_SMALL_VARIABLES", 0)
    monkeypatch.setattr(staircase, "attempts", refuse)
    study = write_study(tmp_path, "runs: [half]")
    assert run_study(study, tmp_path / "out", "--workers", "1") == 0
    assert "it is odd" in read_runs(tmp_path / "out").loc["half", "fallback"]
    assert "it is odd" in mesgrim.open(tmp_path / "out/runs/half").summary["fallback"]
    assert "1 of the runs fell back on HiGHS" in capsys.readouterr().out
    assert "it is odd" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
