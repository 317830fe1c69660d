"""The bundled case against van Beuzekom (2022), and against the optima of a separate formulation."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.bundled import CONFIG, DATA
from mesgrim.case import copy_case
from mesgrim.diagnosis import diagnose
from mesgrim.files import read_yaml
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from mesgrim.studies.pathways.runs import run_pathway
from mesgrim.studies.resolver import Resolver

COSTS = pd.read_csv(DATA / "eindhoven/published/costs.csv", comment="#").set_index(["parameters", "scenario"])
FUTURES = pd.read_csv(DATA / "eindhoven/published/futures.csv", comment="#").set_index("outcome")
MW_IN_PJ_A_YEAR = 1e15 / 3.6e9 / 8760
QUICK = {
    *(("thesis", name) for name in ("policy-0", "policy-4", "policy-5", "policy-8", "demand-9")),
    *(("thesis", name) for name in ("weather-3", "weather-5", "weather-7", "weather-8")),
    *(("paper", name) for name in ("policy-5", "weather-5")),
}
ONE_THREAD = Settings(threads=1)


def cases(keys):
    return [pytest.param(*key, marks=[pytest.mark.slow] * (key not in QUICK)) for key in keys]


@cache
def relaxed(parameters, scenario):
    policy = ["policy-5"] * scenario.startswith("demand")
    case = mesgrim.load("eindhoven", scenario=[parameters, *policy, scenario, "relaxed"])
    outcome = run_pathway(Resolver(), (case, True, False), ONE_THREAD)
    assert outcome.status == "optimal", outcome.reason
    return outcome.result


def meur(result):
    return result.summary["total_cost_eur"] / 1e6


def units(scenario, period=None):
    rows = relaxed("thesis", scenario).capacities
    return (rows if period is None else rows[rows["period"] == period]).groupby("technology")["new_units"].sum()


def test_there_are_1972_whole_numbers_to_choose():
    case = mesgrim.load("eindhoven")
    assert int((mesgrim.build(case).variables["units"].labels >= 0).sum()) == 1071 + 357 + 187 + 357
    assert (case.warnings, diagnose(case), len(COSTS)) == ((), (), 46)


@pytest.mark.parametrize(("parameters", "scenario"), cases(COSTS.index))
def test_the_relaxed_cost_is_the_reference(parameters, scenario):
    expected = COSTS.loc[(parameters, scenario), "reference_relaxed_cost_meur"]
    assert meur(relaxed(parameters, scenario)) == approx(expected, rel=5e-4)


@pytest.mark.parametrize(
    ("parameters", "scenario"), cases(key for key in COSTS["cost_meur"].dropna().index if key[0] == "thesis")
)
def test_the_relaxed_cost_lies_just_below_the_published(parameters, scenario):
    below = 1 - meur(relaxed(parameters, scenario)) / COSTS.loc[(parameters, scenario), "cost_meur"]
    # The published cost of weather-3 is below the bound that its printed data give.
    assert (-0.015 if scenario == "weather-3" else 0.004) <= below <= 0.015


def test_without_a_policy_the_city_is_built_at_once():
    assert units("policy-0", 2018)[["chp", "wind", "pv"]].tolist() == approx([35, 40, 74], abs=1)
    assert units("policy-0").filter(regex="store|power_to_gas").tolist() == approx([0] * 4, abs=1e-6)


def test_the_design_without_gas_is_that_of_the_thesis():
    standing = relaxed("thesis", "policy-5").capacities.query("period == 2050").groupby("technology")["capacity"].sum()
    standing["gas_store"] /= 8760
    for name in ("chp", "heat_pump", "pv", "wind", "gas_store"):
        assert standing[name] / MW_IN_PJ_A_YEAR == approx(FUTURES.loc[f"{name}_pj", "base_case"], rel=0.1), name


def test_an_early_end_of_gas_takes_power_to_gas_and_good_wind_no_pv():
    assert 11 <= units("policy-8")["power_to_gas"] <= 13
    assert [units(name)["pv"] for name in ("weather-7", "weather-8")] == approx([0, 0], abs=1e-6)


def test_the_fixed_plan_costs_the_same():
    result = relaxed("thesis", "policy-4")
    operated = operate(Design.of(result), result.case, ONE_THREAD)
    assert (operated.status, meur(operated)) == ("optimal", approx(meur(result)))


def test_no_more_gas_is_taken_than_the_plan_needs():
    """At a real price, the same plan takes the same gas."""
    result = relaxed("thesis", "policy-0")
    priced = mesgrim.load(
        "eindhoven", scenario=["policy-0", "relaxed"], overrides={"sources.fossil_gas.variable_cost": 30}
    )
    ours, least = (
        each.technologies.query("technology == 'fossil_gas'")["emissions_t_per_year"].to_numpy()
        for each in (result, operate(Design.of(result), priced, ONE_THREAD))
    )
    assert ours == approx(least, rel=1e-4)
    assert ours[-1] < 0.7 * 14.064 * 56_100


def test_scenarios_combine_in_any_order_and_in_a_copy(tmp_path):
    names = ["paper", "policy-7", "weather-5", "demand-3", "relaxed"]
    copy = copy_case("eindhoven", tmp_path / "copy")
    assert mesgrim.load("eindhoven", scenario=names).data.equals(mesgrim.load(copy, scenario=names[::-1]).data)


def test_the_studies_quote_the_published_costs_and_the_scenarios_of_the_case():
    for name in ("policies", "weather"):
        runs = read_yaml(CONFIG / f"studies/eindhoven-{name}.yaml").data["runs"]
        published = COSTS.loc["thesis"].loc[[run["scenario"] for run in runs], "cost_meur"]
        assert [run["published"]["total_cost_eur"] for run in runs] == approx(1e6 * published.to_numpy())
        assert len(runs) == 9
    demands = read_yaml(CONFIG / "studies/eindhoven-futures.yaml").data["uncertainties"]["demand"]["categories"]
    scenarios = read_yaml(CONFIG / "eindhoven.yaml").data["scenarios"]
    assert demands == {name: each for name, each in scenarios.items() if name.startswith("demand-")}


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["policy-0", "policy-5"])
def test_whole_units_cost_about_what_was_published(scenario):
    result = mesgrim.solve(mesgrim.load("eindhoven", scenario=scenario), threads=1)
    assert result.status == "optimal", result.summary["reason"]
    assert meur(result) == approx(COSTS.loc[("thesis", scenario), "cost_meur"], rel=0.02)
    assert meur(result) >= meur(relaxed("thesis", scenario))
    counts = (result.data["built"] / result.data["asset_unit_size"]).fillna(0).values
    assert counts == approx(np.round(counts), abs=1e-5)
