import pytest
from pytest import approx

import mesgrim
from tests.studies.small_study import MWH, cost, read_runs, saved_at, without_pages, write_study

__all__ = ["without_pages"]


def test_a_study_gives_its_prices_and_resumes(tmp_path, without_pages):
    path = write_study(
        tmp_path,
        f"""
        runs:
          - half
          - {{name: cap, set: {{targets.co2: {{max_emissions: {MWH / 4}}}}}}}
          - {{name: row, set: {{constraints.fuel: {{terms: {{gas.flow: 1}}, max: {MWH / 2}}}}}}}
          - {{name: none, scenario: [full, no-green]}}
        """,
    )
    options = {"out": tmp_path / "out", "overrides": {"sources.gas.emissions": 0.5}, "solver": "highs"}
    study = mesgrim.study(str(path), **options)
    runs = study.runs.set_index("run")
    assert (study.all_optimal, runs["status"].tolist()) == (False, ["optimal"] * 3 + ["infeasible"])
    assert runs["total_cost_eur"].tolist()[:3] == approx([cost(0.5)] * 3)
    assert runs["emissions_t_per_year"].tolist()[:3] == approx([MWH / 4] * 3)
    # Green costs 30 EUR/MWh more than gas, and saves 0.5 t.
    assert runs["mean_price_e_eur_per_mwh"].tolist()[:3] == approx([65, 80, 80])
    assert runs.loc["half", "target_price_renewable_eur_per_mwh"] == approx(30)
    assert runs.loc["cap", "target_price_co2_eur_per_t"] == approx(60)
    assert runs.loc["row", "target_price_fuel_eur_per_mwh"] == approx(30)
    assert list(read_runs(study.folder).columns) == list(runs.columns)

    before = saved_at(study.folder)
    assert mesgrim.study(path, **options).runs["total_cost_eur"].equals(study.runs["total_cost_eur"])
    assert saved_at(study.folder)["half"] == before["half"]


@pytest.mark.parametrize(("study", "words"), [("res-target", "res-targets"), ({"runs": []}, "YAML file")])
def test_what_is_no_study_is_refused(study, words):
    with pytest.raises(mesgrim.InputError, match=words):
        mesgrim.study(study)
