"""`mesgrim evaluate` keeps what a design was made under, or says what it drops."""

import json
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import mesgrim
from tests.cli.conftest import command

__all__ = ["command"]

YEAR = 8760
COAL = {"carrier": "power", "existing": 100, "variable_cost": 30, "emissions": 0.9}
BIOGAS = {"carrier": "power", "capex": "800 EUR/kW", "lifetime": 25, "variable_cost": 120, "tags": ["green"]}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(file="case.yaml", **sections):
    content = {"nodes": ["A"], "carriers": ["power"], "discount_rate": 0, "sources": {"coal": COAL, "biogas": BIOGAS}}
    content["demand"] = {"power": {"load": 100, "unserved_cost": 3000}}
    Path(file).write_text(json.dumps({"format": 1} | content | sections))
    return file


def design(file, **options):
    mesgrim.solve(mesgrim.load(file, **options)).save("result")


@pytest.fixture
def evaluate(command):
    return lambda *flags, case="case.yaml": command("evaluate", "result", "--case", case, "--workers", 1, *flags)


def test_emissions_and_targets_are_reported(evaluate):
    design(write(targets={"co2": {"max_emissions": "100 kt"}, "budget": {"max_investment": 1e9}}))
    out = evaluate().out
    assert "'co2' is missed: 788,400 t a year, against at most 100,000 t a year" in out
    assert "'budget' is met" in out
    assert pd.read_csv("result-evaluation/runs.csv")["emissions_t_per_year"].tolist() == approx([0.9 * 100 * YEAR])
    assert "misses a target" in Path("result-evaluation/report.html").read_text(encoding="utf-8")


def test_a_share_is_that_of_the_expected_supply_in_each_period(evaluate):
    # 10 MW of sun meet a load of 10 or 30 MW, and later of 10 or 70.
    load = {"by_period": {year: {"by_draw": {"low": 10, "high": high}} for year, high in ((2030, 30), (2040, 70))}}
    sections = {
        "periods": [2030, 2040],
        "draws": ["low", "high"],
        "demand": {"power": {"load": load}},
        "sources": {"coal": COAL, "sun": {"carrier": "power", "existing": 10, "tags": ["green"]}},
    }
    design(write(**sections))
    targets = {"share": {"tag": "green", "min_share": 0.4}, "co2": {"max_emissions": 4e6, "cumulative": True}}
    assert "'share' is missed: 25.0% in 2040" in evaluate(case=write("other.yaml", targets=targets, **sections)).out
    table = pd.read_csv("result-evaluation/targets.csv")
    assert table["reached"].tolist() == approx([0.5, 0.25, 90 * YEAR, 360 * YEAR])
    assert table["met"].tolist() == [True, False, True, True]


def test_an_addition_to_operation_is_refused_by_name(evaluate):
    model = mesgrim.build(mesgrim.load(write()))
    model.add_constraints(model.variables["capacity"].sel(technology="biogas") <= 90, name="room")
    mesgrim.solve(model).save("result")
    assert evaluate().code == 0
    model.add_constraints(model.variables["supply"].sel(source="biogas") >= 80, name="must_run")
    mesgrim.solve(model).save("result")
    refused = evaluate()
    assert (refused.code, "must_run" in refused.err, "room" in refused.err) == (2, True, False)
    assert "without its changes from Python: must_run" in evaluate("--drop-additions").out


def test_what_another_case_lacks_is_named(evaluate):
    write(targets={"co2": {"max_emissions": 1e6}}, scenarios={"dear": {"sources.coal.variable_cost": 40}})
    design("case.yaml", scenario="dear", overrides={"sources.coal.emissions": 1})
    out = " ".join(evaluate(case=write("other.yaml", sources={"coal": COAL, "gas": BIOGAS})).out.split())
    for words in ("scenario 'dear'", "override 'sources.coal.emissions'", "target 'co2'", "nothing of 'gas'"):
        assert words in out


@pytest.mark.parametrize(
    ("sized", "words"),
    [
        ({"capex": "3 EUR/kW", "lifetime": 1}, "that is of power, and the case rates it on heat"),
        ({}, "no figure for this capacity"),
    ],
)
def test_a_capacity_is_never_read_as_something_else(evaluate, sized, words):
    pump = {"input": "power", "outputs": {"heat": 3}}
    sections = {"carriers": ["power", "heat"], "demand": {"heat": {"load": 30, "unserved_cost": 1000}}}
    design(write(converters={"pump": pump | sized}, **sections))
    other = {"pump": pump | {"capex": "1 EUR/kW", "lifetime": 1, "rated_on": "heat"}}
    refused = evaluate(case=write("other.yaml", converters=other, **sections))
    assert (refused.code, words in refused.err) == (2, True)


def test_a_design_for_least_capital_still_serves_what_it_can(evaluate):
    targets = {"served": {"max_unserved_share": 0.25}}
    design(write(objective="capital", sources={"biogas": BIOGAS}, targets=targets))
    assert "60,000,000 EUR of capital" in evaluate().out
    assert pd.read_csv("result-evaluation/runs.csv")["eens_mwh_per_year"].tolist() == approx([25 * YEAR])
