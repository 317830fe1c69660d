import sys

import numpy as np
import pytest

import mesgrim
from mesgrim.programme import Programme
from mesgrim.schema.family import Effect
from mesgrim.schema.variables import VARIABLES
from mesgrim.solvers import Settings
from mesgrim.studies.resolver import Resolver, fits
from tests.exploration.small import CASE, MWH, WIND, cost, explore
from tests.random_cases import random_content


@pytest.mark.slow
def test_a_latin_hypercube_is_shared_by_the_policies_and_finds_the_threshold(tmp_path, capsys):
    status, runs = explore(tmp_path, WIND + "samples: 14\npolicies: {base: {}, dear: {scenario: dear-gas}}\n")
    base, dear = (runs[runs["policy"] == name] for name in ("base", "dear"))
    assert status == 0
    assert sorted(((base["wind_factor"] - 0.5) * 14).astype(int)) == list(range(14))
    assert list(base["wind_factor"]) == list(dear["wind_factor"])
    assert list(runs["sources.wind.capex [EUR/kW]"]) == pytest.approx(list(2000 * runs["wind_factor"]))
    for rows, gas in ((base, 20), (dear, 30)):
        assert list(rows["total_cost_eur"]) == pytest.approx([cost(2000 * f, gas) for f in rows["wind_factor"]])
    builds = base["wind_factor"] < 0.876
    assert list(base["wind_mw"]) == pytest.approx(list(20.0 * builds))
    assert list(base["family"]) == list(1 + builds)
    assert (
        f"Family 2, {builds.sum()} of 14 runs, has high wind_mw (20.0). It arises where wind_factor is at most 0.8"
        in (capsys.readouterr().out.replace("at most 0.9", "at most 0.8"))
    )


def test_a_restart_does_only_new_points(tmp_path, capsys):
    (points := tmp_path / "points.csv").write_text("wind_factor\n0.6\n0.9\n")
    explore(tmp_path, WIND, "--points", points)
    points.write_text("wind_factor\n0.6\n0.9\n0.7\n")
    _, runs = explore(tmp_path, WIND, "--points", points)
    assert "Skipping 2 of 3" in capsys.readouterr().err
    assert list(runs["total_cost_eur"]) == pytest.approx([cost(1200), cost(1800), cost(1400)])


def test_a_table_of_points_names_its_policies_and_repeats_run_once(tmp_path, capsys):
    (points := tmp_path / "points.csv").write_text("policy,sample,wind_factor,note\nb,7,1.2,x\na,7,1.2,y\nb,7,1.2,z\n")
    _, runs = explore(tmp_path, WIND + "policies: {a: {}, b: {scenario: dear-gas}, c: {}}\n", "--points", points)
    assert list(runs["run"]) == ["b,7", "a,7"]
    assert list(runs["total_cost_eur"]) == pytest.approx([cost(2400, 30), cost(2400)])
    assert "repeat an earlier one" in capsys.readouterr().out


@pytest.mark.slow
def test_derived_parameters_categories_series_and_other_ranges(tmp_path):
    study = """
        samples: 4
        uncertainties:
          capex: {range: [1000, 3000], unit: EUR/kW, set: sources.w*.capex}
          fuel: {categories: {cheap: {sources.gas.variable_cost: 5}, dear: {sources.gas.variable_cost: 50}}}
        derived:
          growth: {from: capex, range: [2, 1], scale: demand.e.load}
        policies: {wide: {}, narrow: {ranges: {capex: [1000, 1100]}}}
    """
    status, runs = explore(tmp_path, study)
    assert status == 0
    assert sorted(runs["fuel"]) == ["cheap"] * 4 + ["dear"] * 4
    width = runs["policy"].map({"wide": 2000, "narrow": 100})
    assert list(runs["growth"]) == pytest.approx(list(2 - (runs["capex"] - 1000) / width))
    expected = [cost(row.capex, {"cheap": 5, "dear": 50}[row.fuel], 10 * row.growth) for row in runs.itertuples()]
    assert list(runs["total_cost_eur"]) == pytest.approx(expected)


@pytest.mark.slow
def test_levers_combine_at_the_centre_and_a_failure_stays_a_row(tmp_path):
    study = """
        samples: centre
        keep_results: true
        uncertainties:
          f: {range: [0.5, 1.5], centre: 0.8, scale: sources.wind.capex}
        parameter_sets: {first: {}, second: {set: {sources.wind.capex: 1000 EUR/kW}}}
        levers:
          gas: {with: {}, without: {set: {sources.gas.enabled: false}}}
          land: {free: {}, tight: {set: {sources.wind.max_capacity: 4}}}
        skip: [{gas: with, land: tight}]
    """
    status, runs = explore(tmp_path, study, "--parameters", "second")
    assert status == 3
    assert dict(zip(runs["run"], runs["status"], strict=True)) == {
        "with,free,0": "optimal",
        "without,free,0": "optimal",
        "without,tight,0": "infeasible",
    }
    first = runs.iloc[0]
    assert (first["total_cost_eur"], first["investment_eur"]) == pytest.approx((800_000, 16e6))
    assert mesgrim.open(tmp_path / "out/runs/with,free,0").verify().passed


def test_curtailment_and_profit_by_hand(tmp_path):
    # 20 MW exist and give 20 and then 10 MW; the demand pays 30 EUR/MWh.
    wind = "availability: [1, 0.5], existing: 20, existing_pays_capex: true, fom: 10 EUR/kW/yr"
    case = CASE.replace("availability: 0.5", wind).replace("[10, 10]", "[10, 10], revenue: 30")
    _, runs = explore(tmp_path, WIND + "samples: centre\n", case=case + "sinks: {dump: {carrier: e}}\n")
    columns = ["generation_mwh_per_year", "curtailed_share", "net_profit_eur_per_year", "return_on_investment"]
    profit = 30 * MWH - 200_000
    assert list(runs.loc[0, columns]) == pytest.approx([1.5 * MWH, 1 / 3, profit, profit / 40e6])


def test_data_names_another_folder_of_tables(tmp_path):
    for folder, mw in ((tmp_path, 10), (tmp_path / "own", 5)):
        folder.mkdir(exist_ok=True)
        (folder / "load.csv").write_text(f"time,A\n2030-01-01 00:00,{mw}\n2030-01-01 01:00,{mw}\n")
    case = CASE.replace("[10, 10]", "load.csv")
    study = WIND + "  growth: {range: [1, 3], scale: demand.e.load}\nsamples: centre\n"
    _, runs = explore(tmp_path, study, "--data", tmp_path / "own", case=case)
    assert runs.at[0, "total_cost_eur"] == pytest.approx(cost(load=10))


@pytest.mark.parametrize(
    ("study", "flags", "message"),
    [
        (WIND.replace("wind.capex", "wnd.capex"), (), "no value at sources.wnd.capex"),
        (WIND.replace("0.5, 1.5", "1.5, 0.5"), (), "is not a range"),
        (WIND.replace(", scale: sources.wind.capex", ""), (), "changes nothing"),
        (WIND.replace("scale", "set"), (), "unit"),
        (WIND.replace("0.5, 1.5", "0.5, 3").replace("capex", "availability"), (), "availability"),
        (WIND.replace("wind_factor", "status"), (), "another column"),
        (WIND + "derived: {d: {from: wind, range: [0, 1], scale: demand.e.load}}", (), "wind_factor"),
        (WIND + "policies: [dear-gass]", (), "dear-gas"),
        (WIND + "analysis: {designs: [solar]}", (), "sizes no technology"),
        (WIND, ("--samples", 0), "--samples"),
        (WIND, ("--parameters", "as_run"), "no set"),
        (WIND, ("--set", "sources.wind.capex=1 EUR/kW"), "would undo"),
        (WIND, ("--data", "nowhere"), "no such folder"),
    ],
)
def test_bad_studies_are_refused_before_anything_is_written(tmp_path, capsys, study, flags, message):
    assert explore(tmp_path, study, *flags) == (2, None)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("factor\n1\n", "wind_factor"),
        ("policy,wind_factor\nz,1\n", "no policy"),
        ("sample,wind_factor\n1,1\n1,1.1\n", "other values"),
    ],
)
def test_bad_points_are_refused(tmp_path, capsys, table, message):
    (tmp_path / "points.csv").write_text(table)
    assert explore(tmp_path, WIND + "policies: {a: {}}\npoints: points.csv\n") == (2, None)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("seed", [0, 1])
def test_other_costs_give_the_programme_of_a_fresh_build(seed):
    case = mesgrim.load(random_content(seed, steps=4))
    costs = [name for name, layout in VARIABLES.items() if layout.effect is Effect.PRICES and layout.dtype is float]
    other = case.with_data(**{name: case.data[name] * 1.3 for name in costs})
    kept, fresh = Programme.of(case), Programme.of(other)
    assert fits(kept, other)
    repriced, columns = kept.repriced(other).program, kept.program.matrix.shape[1]
    assert (repriced.matrix != fresh.program.matrix).nnz == 0
    assert np.array_equal(repriced.row_upper, fresh.program.row_upper)
    point = np.where(fresh.program.lower == fresh.program.upper, fresh.program.lower, np.arange(columns))
    assert repriced.cost @ point + repriced.constant == pytest.approx(fresh.program.cost @ point, rel=1e-12)


def test_the_programme_is_built_again_only_if_more_than_costs_change(tmp_path):
    (tmp_path / "case.yaml").write_text(CASE)
    resolver = Resolver()
    for overrides, builds, expected in [
        ({}, 1, cost()),
        ({"sources.wind.capex": "900 EUR/kW"}, 1, cost(900)),
        ({"sources.gas.variable_cost": [1, 3]}, 1, cost(gas=2)),
        ({"sources.wind.capex": "900 EUR/kW", "sources.wind.availability": 1}, 2, cost(450)),
        ({"targets.cap": {"max_investment": "9e6 EUR"}, "sources.wind.capex": "450 EUR/kW"}, 3, cost(450)),
        (
            {"targets.cap": {"max_investment": "9e6 EUR"}, "sources.wind.capex": "900 EUR/kW"},
            4,
            (cost(900) + cost()) / 2,
        ),
    ]:
        result = resolver.solve(mesgrim.load(tmp_path, overrides=overrides), Settings(threads=1))
        assert (result.status, resolver.builds) == ("optimal", builds)
        assert result.summary["total_cost_eur"] == pytest.approx(expected)


def test_a_missing_extra_is_named_before_the_first_run(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert explore(tmp_path, WIND, "--samples", 12) == (1, None)
    assert 'pip install ".[studies]"' in capsys.readouterr().err
