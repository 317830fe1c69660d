"""The studies through their command, with the properties that hold on any data."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from mesgrim.studies import Study
from mesgrim.studies.reliability import adequacy, ageing, front, sizing, stochastic_value
from mesgrim.studies.reliability.plan import read_plan
from tests.reliability.cases import command, optimum, park, peaker, study, table, write, year

PENALTIES = [5, 40, 100, 300, 3000]


def page_text(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("front")
    return study(folder, park(), front={"penalties": PENALTIES, "fresh_draws": 2, "budget": "3000 EUR"})


def test_the_optimum_is_concave_and_rising_in_the_penalty_and_the_shortage_falls(swept):
    found = table(swept / "front.csv")
    slopes = np.diff(found["total_cost_eur"]) / np.diff(PENALTIES)
    assert (slopes >= -1e-6).all() and (np.diff(slopes) <= 1e-6).all()
    assert (np.diff(found["eens_mwh_per_year"]) <= 1e-6).all()
    assert found["eens_percent"][0] == approx(100)  # the first penalty is below the price of the grid
    assert found["penalty_eur"].to_numpy() == approx(found["eens_mwh_per_year"].to_numpy() * PENALTIES, abs=1e-3)


def test_the_optimal_design_on_its_own_draws_costs_the_optimum(swept, tmp_path):
    flags = "--case", swept.parent / "case.yaml", "--set", f"sampling.saved={swept / 'draws.nc'}"
    assert command("evaluate", swept / "runs/penalty-0.1", *flags, "--out", tmp_path / "again") == 0
    costs = table(tmp_path / "again/runs.csv")["total_cost_eur"]
    assert len(costs) == 4
    assert costs.mean() == approx(table(swept / "front.csv")["total_cost_eur"][2])


def test_a_design_is_chosen_by_budget_or_threshold_on_fresh_draws():
    columns = {"run": list("abc"), "investment_eur": [10, 20, 30], "cost_without_penalty_eur": [15, 22, 31]}
    designs = pd.DataFrame(columns | {"eens_percent": [2, 0.5, 0], "fresh_eens_percent": [3, 1.5, 0.2]})
    assert list(front.choose(designs, budget=25, max_unserved_share=0.01).values()) == ["b", "c"]
    assert list(front.choose(designs, budget=5, max_unserved_share=0.001).values()) == [None, None]


def test_one_draw_without_chance_is_the_deterministic_case_and_binaries_change_nothing():
    plain = optimum(park(), {"sampling.enabled": False}).summary["total_cost_eur"]
    assert optimum(park(draws=1, noise={}, outages={})).summary["total_cost_eur"] == approx(plain)
    relaxed, strict = (optimum(park(), {"stores.battery.simultaneous": each}) for each in (True, False))
    assert strict.summary["total_cost_eur"] == approx(relaxed.summary["total_cost_eur"])


@pytest.mark.slow
def test_the_vss_is_never_negative(tmp_path):
    runs = table(study(tmp_path, park(), vss={"penalties": [100, 3000], "repeats": 2}) / "runs.csv")
    assert (runs["eev_eur"] >= runs["rp_eur"] - 1e-6).all() and (runs["eev_eur"] > 1.1 * runs["rp_eur"]).any()
    assert runs["rp_eur"][0] == approx(optimum(park()).summary["total_cost_eur"])
    assert runs["rp_eur"][1] != approx(runs["rp_eur"][0])
    assert "_" not in page_text(tmp_path / "out").split("By penalty")[1].split("</thead>")[0]


def test_ageing_never_lowers_the_cost_of_a_draw(tmp_path):
    case = park()
    case["sources"]["wind"]["existing"] = 3
    runs = table(study(tmp_path, case, ageing={"penalties": [100], "years": [5, 25], "fresh_draws": 3}) / "runs.csv")
    new, aged = (runs["total_cost_eur"][runs["state"] == state].to_numpy() for state in ("new", "aged"))
    assert len(new) == 3 and (aged > new).all()


def test_scaling_sizes_each_sample(tmp_path):
    case = year({})
    case["demand"]["e"]["load"].rename("mw").to_csv(tmp_path / "load.csv", index_label="time")
    case["demand"]["e"]["load"] = "load.csv:mw"
    runs = table(study(tmp_path, case, scaling=[{"weeks_per_season": 13, "draws": [2, 1]}]) / "runs.csv")
    # Every week is taken. Each of two nodes has a mean load of 182.5 MW, of which nearly 2 is served.
    assert runs["draws"].tolist() == [1, 2]
    assert runs["total_cost_eur"].tolist() == approx([2 * 9 * 8760 * (182.5 - 2 + 1 / 364)] * 2)


def write_years(folder, **loads):
    for name, mw in loads.items():
        (folder / name).mkdir(parents=True)
        (folder / name / "load.csv").write_text(f"node,mw\nA,{mw}\n")


def test_the_worst_year_joins_the_sizing_until_the_standard_holds(tmp_path):
    write_years(tmp_path / "years", a=5, b=7, c=9, d=4)
    out = study(tmp_path, peaker("load.csv:mw"), "--data", tmp_path / "years", adequacy={"max_lole": "1 h"})
    rounds = table(out / "rounds.csv")
    assert rounds["sized_for"].tolist() == ["a", "a c"]
    assert rounds["capacity_gas_mw"].tolist() == approx([5, 9])
    assert rounds["eens_mwh_per_year"].tolist() == approx([(20 + 40) / 4, 0])
    assert rounds["meets_standard"].tolist() == [False, True]
    assert table(out / "years.csv")["eens_mwh_per_year"][:4].tolist() == approx([0, 20, 40, 0])


def test_the_page_of_rounds_has_words_and_names_stand_ins_unless_the_years_are_the_user_s(tmp_path):
    write_years(tmp_path / "years", a=5)
    case = peaker("load.csv:mw", caveat="The load is invented.", data_folder=str(tmp_path / "years/a"))
    bundled = page_text(study(tmp_path / "bundled", case, adequacy={"max_lole": "1 h"}))
    own = page_text(study(tmp_path / "own", case, "--data", tmp_path / "years", adequacy={"max_lole": "1 h"}))
    assert (bundled.count("is invented"), own.count("is invented")) == (1, 0)
    rounds = bundled.split("Rounds")[1].split("</thead>")[0]
    assert "Meets the standard" in rounds and "_" not in rounds
    assert ">yes<" in bundled and ">True<" not in bundled


def test_evaluate_finds_the_case_and_draws_afresh(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "park/case.yaml", park())
    assert command("run", "park", "--set", "demand.e.unserved_cost=40", "--out", "result") == 0
    assert command("evaluate", "result", "--draws", 4) == 0
    demand = table(tmp_path / "result-evaluation/draws.csv").query("node == 'A'")["demand_mwh"].to_numpy()
    own = 10 * optimum(park()).data["demand_load"].sum(["carrier", "node", "time"]).values
    assert len(demand) == 4 and not np.isclose(demand[:, None], own).any()
    assert command("evaluate", "result", "--draws", 5) == 0
    assert "Skipping 4 of 5" in capsys.readouterr().err
    write(tmp_path / "park/case.yaml", park(seed=1))
    assert command("evaluate", "result") == 2
    assert "--case" in capsys.readouterr().err


def test_evaluate_on_another_case_weighs_its_draws_and_drops_its_targets(tmp_path, capsys):
    optimum(peaker(5)).save(result := tmp_path / "result")
    more = {"draws": {"mild": 0.75, "cold": 0.25}, "targets": {"safe": {"max_unserved": 0}}}
    other = write(tmp_path / "other.yaml", peaker({"by_draw": {"mild": 4, "cold": 9}}, **more))
    assert command("evaluate", result, "--case", other) == 0
    assert table(tmp_path / "result-evaluation/indicators.csv")["eens_mwh_per_year"].tolist() == approx([10] * 3)
    assert command("evaluate", result, "--case", other, "--set", "demand.e.unserved_cost=null") == 3
    assert "Over 1 of 2 draws" in capsys.readouterr().out
    for flags in (("--draws", 3), ("--sharing", "fair"), ("--set", "sources.gas.max_capacity=1")):
        assert command("evaluate", result, "--case", other, *flags, "--out", tmp_path / "refused") == 2
    assert not (tmp_path / "refused").exists()


def test_faults_in_a_study_come_together(tmp_path, capsys):
    study(tmp_path, park(), status=2, front={"penalties": ["3 kW", -1], "budgte": 1, "fresh_draws": "many"})
    message = capsys.readouterr().err
    assert all(each in message for each in ("penalties.0", "penalties.1", "'budget'", "fresh_draws"))


@pytest.mark.parametrize(
    ("name", "kind", "plan"),
    [
        ("hub-vss", stochastic_value, stochastic_value.StochasticValuePlan),
        ("hub-reliability", front, front.FrontPlan),
        ("hub-ageing", ageing, ageing.AgeingPlan),
        ("netherlands-adequacy", adequacy, adequacy.AdequacyPlan),
    ],
)
def test_the_bundled_studies_are_sound(name, kind, plan):
    bundled = Study.read(name)
    read_plan(bundled, kind.KEYS, plan)
    assert bundled.faults == []


def test_a_study_operates_the_plants_that_its_design_has_kept():
    """For heat, the plant of 0.25 is kept. Without that load it still burns 40 MW, where the other would need 20."""

    def chp(heat):
        plants = [{"technology": "chp", "node": "A", "capacity": 10, "efficiency": each} for each in (0.5, 0.25)]
        unit = {"input": "gas", "outputs": {"e": 0.5, "heat": 0.5}, "rated_on": "e", "fom": "500 EUR/MW/yr"}
        keys = peaker(10, carriers=["e", "gas", "heat"], dump=["heat"], plants=plants, time={"represents": "1 h"})
        keys["demand"] = {"e": {"load": 10, "unserved_cost": 9000}, "heat": {"load": heat}}
        keys["sources"] = {"well": {"carrier": "gas", "variable_cost": 20}}
        return mesgrim.load(keys | {"converters": {"chp": unit | {"may_retire": True}}, "investment": "annuity"})

    settings = Settings(threads=1)
    design = sizing.design_of(chp(20), sizing._size(False, chp(20), settings))
    assert operate(design, chp(0), settings).summary["total_cost_eur"] == approx(10 * 500 + 40 * 20)
