"""What version 0.1.0 saved must open for ever, so the folder format_1 is never made again. Its pages are left out."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import mesgrim
from mesgrim.studies import solving

COSTS = {"result": 498, "plan": 2 * 698, "study/runs/dear": 898}  # worked by hand in case.yaml


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "copy"))


def test_the_case_means_what_it_did():
    case = mesgrim.load("case")
    assert case.hash == mesgrim.open("result").summary["inputs_hash"]
    assert mesgrim.load("case", scenario="plan").hash == mesgrim.open("plan").summary["inputs_hash"]
    assert mesgrim.solve(case).summary["total_cost_eur"] == pytest.approx(COSTS["result"])


@pytest.mark.parametrize("folder", COSTS)
def test_a_result_opens_verifies_and_solves_again(command, folder):
    assert command("verify", folder).code == 0
    result = mesgrim.open(folder)
    assert result.costs["eur"].sum() == pytest.approx(COSTS[folder])
    assert mesgrim.solve(result.case).summary["total_cost_eur"] == pytest.approx(COSTS[folder])


def test_a_file_of_the_user_s_in_a_result_is_not_taken_for_a_later_table(command):
    Path("result/nodes.csv").write_text("name,x,y\nA,5,52\n")
    assert command("verify", "result").code == 0


def test_a_result_gives_its_page_and_exports_and_may_be_replaced(command):
    assert command("report", "plan").code == 0
    assert command("export", "plan", "--to", "iamc", "--out", "plan.csv").code == 0
    mesgrim.open("plan").save("result")
    assert mesgrim.open("result").summary["total_cost_eur"] == pytest.approx(COSTS["plan"])
    assert not list(Path("result").glob("*.kept-*"))


def test_the_study_resumes(command, monkeypatch):
    monkeypatch.setattr(solving, "solve", lambda *_, **__: pytest.fail("solved again"))
    ran = command("study", "study.yaml", "--out", "study")
    assert (ran.code, "from mesgrim 0.1.0, and are kept" in " ".join((ran.out + ran.err).split())) == (0, True)
    assert list(pd.read_csv("study/runs.csv")["total_cost_eur"]) == pytest.approx([COSTS["study/runs/dear"]])
    assert Path("study/report.html").is_file()


@pytest.mark.parametrize(
    ("file", "arguments"),
    [
        ("case/case.yaml", ["run", "case"]),
        ("result/summary.json", ["verify", "result"]),
        ("result/summary.json", ["report", "result"]),
        ("result/summary.json", ["export", "result", "--to", "xlsx", "--out", "a.xlsx"]),
        ("study.yaml", ["study", "study.yaml"]),
        ("study/study.json", ["study", "study.yaml", "--out", "study"]),
    ],
)
def test_a_newer_format_asks_for_an_upgrade(command, file, arguments):
    Path(file).write_text(json.dumps({"format": 2, "unheard_of": True}))
    ran = command(*arguments)
    assert ran.code == 2
    assert "format 2" in ran.err.replace("'", "")
    assert "upgrade mesgrim" in ran.err.lower()
