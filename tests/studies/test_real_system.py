"""Each kind of study, and an evaluation, on a case with every key for real systems."""

import json
from pathlib import Path

import pytest
from pytest import approx

import mesgrim
from mesgrim.cli import main
from tests.studies.small_study import read_runs, without_pages  # noqa: F401

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("without_pages")]

CASE = Path(__file__).with_name("real_system")
UNCERTAIN = {
    "samples": 3,
    "uncertainties": {
        "carbon": {"range": [50, 250], "set": "co2_price"},
        "upkeep": {"range": [1, 9], "scale": "sources.nuclear.fom"},
    },
}
STUDIES = {
    "grid": {"scenario": "pathway", "grid": {"constraints.stored.max": ["100 Mt", "400 Mt"]}},
    "near_optimal": {"scenario": "pathway", "near_optimal": {"technologies": ["nuclear"]}},
    "front": {"scenario": "drawn", "front": {"penalties": [200], "fresh_draws": 2}},
    "vss": {"scenario": "drawn", "vss": {"penalties": [200]}},
    "ageing": {"scenario": "drawn", "ageing": {"penalties": [200], "years": [10], "fresh_draws": 1}},
    "adequacy": {"scenario": "drawn", "adequacy": {"max_lole": "4 h", "rounds": 1}},
}


def command(*words, out):
    assert main([*map(str, words), "--out", str(out), "--solver", "highs", "--threads", "1", "--workers", "1"]) == 0
    runs = read_runs(out)
    assert set(runs["status"]) == {"optimal"}
    return runs


def study(keys, folder):
    (folder / "study.yaml").write_text(json.dumps({"case": str(CASE), **keys}))
    return command("study", folder / "study.yaml", out=folder / "out")


def solved(**options):
    result = mesgrim.solve(mesgrim.load(CASE, **options), solver="highs")
    assert result.status == "optimal", result.summary["reason"]
    return result


@pytest.mark.parametrize("kind", STUDIES)
def test_each_kind_of_study(kind, tmp_path):
    runs = study(STUDIES[kind], tmp_path)
    assert kind == "vss" or runs["capacity_nuclear_mw"].max() == approx(3 * 485)


@pytest.mark.parametrize("keys", [{}, {"scenario": "pathway", "plans": "investment"}], ids=["futures", "plans"])
def test_a_programme_that_is_used_again_gives_the_cost_of_a_new_one(keys, tmp_path):
    last = study(UNCERTAIN | keys, tmp_path).iloc[-1]
    overrides = {"co2_price": last["carbon"], "sources.nuclear.fom": f"{120 * last['upkeep']} EUR/kW/yr"}
    fresh = solved(scenario=[keys["scenario"]] if keys else [], overrides=overrides)
    assert last["total_cost_eur"] == approx(fresh.summary["total_cost_eur"])


@pytest.mark.parametrize("scenario", [[], ["pathway"]], ids=["year", "pathway"])
def test_an_evaluation_on_its_own_series_costs_what_the_design_did(scenario, tmp_path):
    design = solved(scenario=scenario, overrides={"sources.nuclear.fom": "900 EUR/kW/yr"})
    assert design.capacities["retired"].sum() > 0
    flags = ["--case", CASE, "--set", "sources.nuclear.fom=900 EUR/kW/yr", *(f"--scenario={each}" for each in scenario)]
    runs = command("evaluate", design.save(tmp_path / "design"), *flags, out=tmp_path / "out")
    assert runs["total_cost_eur"].tolist() == approx([design.summary["total_cost_eur"]])
