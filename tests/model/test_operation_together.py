"""Least output, commitment, ramps and shiftable demand together: in the solver, the exports, the page and studies."""

import json

import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import mesgrim
from mesgrim.cli.app import app
from tests.model.operation import solved, with_backup
from tests.model.tiny import content, cost
from tests.random_cases import random_content


def mixed(**sections):
    demand = {"load": [10, 2, 10, 14], "unserved_cost": 1000, "shiftable": {"share": 0.2, "hours": 2, "cost": 1}}
    commitment = {"min_load": 0.5, "start_cost": 30}
    sources = with_backup(
        capex="50 EUR/MW", lifetime=1, min_output=0.1, ramp_up=0.2, ramp_down=0.2, commitment=commitment
    )
    return content(represents=4, demand={"power": demand}, sources=sources, **sections)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (2, 3))])
def test_the_staircase_method_takes_them(seed):
    whole = random_content(seed, steps=12, nodes=2, periods=seed, draws=seed, ramps=True, operation=True)
    case = mesgrim.load(whole, hours="0:5,7:12")
    ours, theirs = (mesgrim.solve(case, solver=name, threads=1) for name in ("staircase", "highs"))
    assert (ours.status, ours.summary["solver"], ours.summary["fallback"]) == ("optimal", "staircase", None)
    assert cost(ours) == approx(cost(theirs), rel=case.gap)


@pytest.mark.slow
def test_the_page_and_the_iamc_table_show_them(tmp_path):
    folder = solved(mixed()).save(tmp_path / "result")
    for arguments in (
        ["report", folder, "--out", tmp_path / "page.html"],
        ["export", folder, "--to", "iamc", "--out", tmp_path / "iamc.csv"],
    ):
        outcome = CliRunner().invoke(app, list(map(str, arguments)))
        assert outcome.exit_code == 0, outcome.output
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("shifted demand", "start"))
    assert "Demand Shifted Out|power" in (tmp_path / "iamc.csv").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        {"grid": {"sources.main.commitment.start_cost": [0, 30], "demand.power.shiftable.share": [0, 0.2]}},
        {"near_optimal": {"slack": [0.1], "technologies": ["main"]}},
        {"vss": {"repeats": 1, "penalties": [1000]}},
        {"adequacy": {"draws_per_year": 2, "max_lole": "4 h", "sharing": "pro-rata"}},
    ],
    ids=lambda study: next(iter(study)),
)
def test_studies_take_them(study, tmp_path):
    outages = {"main": {"failures": 900, "repair_time": "2 h", "blocks": 2}}
    sampling = {"draws": 2, "noise": {"demand": [-0.1, 0.1]}, "outages": outages}
    (tmp_path / "case.yaml").write_text(json.dumps(mixed(sampling=sampling)))
    (tmp_path / "study.yaml").write_text(json.dumps({"case": "case.yaml", **study}))
    arguments = ["study", str(tmp_path / "study.yaml"), "--workers", "1", "--out", str(tmp_path / "out")]
    outcome = CliRunner().invoke(app, arguments)
    assert outcome.exit_code == 0, outcome.output
    assert set(pd.read_csv(tmp_path / "out" / "runs.csv")["status"]) == {"optimal"}
