"""Agreement with van Wieringen (2021), and the bundled studies."""

import importlib.util
from pathlib import Path

import pandas as pd
import pytest

import mesgrim
from mesgrim.studies import Options, Study
from mesgrim.studies.exploration.analysis import Grouping, find_families
from mesgrim.studies.exploration.futures import Futures
from mesgrim.studies.exploration.parameters import read_parameters
from mesgrim.studies.exploration.policies import read_policies
from mesgrim.studies.exploration.sampling import plan_experiments
from tests.exploration.small import command

_SCRIPT = importlib.util.spec_from_file_location("replay", Path(__file__).parents[2] / "scripts/replay_exploration.py")
replaying = importlib.util.module_from_spec(_SCRIPT)
_SCRIPT.loader.exec_module(replaying)


def results(shared_data, study):
    return pd.read_csv(shared_data / "leso/results" / replaying.TABLES[study])


@pytest.mark.parametrize(
    ("study", "rows", "expected"),
    [
        (
            "cable-pooling",
            "sample == 60",
            {
                "floor": (14.675, 10, 0, 0.228025),
                "no_floor": (13.125, 10, 0, 0.654807),
                "cheap_battery": (26.756, 10, 51.27, 0.124772),
            },
        ),
        (
            "mobility-hub",
            "reference_design == 1",
            {
                "grid_0mw": (18.815, 5.063, 32.995, -1.605603),
                "grid_0.5mw": (11.009, 3.070, 23.956, -2.477304),
                "grid_1mw": (6.241, 1.597, 11.268, -2.908990),
                "grid_1.5mw": (6.140, 0.118, 6.496, -3.171574),
            },
        ),
        ("gelderland-regions", "region == 'gelderland'", {"target_60": (6130.29, 1417.02, 0, 522.584)}),
    ],
)
@pytest.mark.slow
def test_the_published_designs(shared_data, tmp_path, study, rows, expected):
    chosen = results(shared_data, study).query(rows)
    found = replaying.replay(shared_data / "leso", study, chosen, tmp_path).set_axis(chosen["policy"])
    for policy, (*capacities, meur) in expected.items():
        assert found.at[policy, "status"] == "optimal"
        assert list(found.loc[policy, ["pv", "wind", "battery"]]) == pytest.approx(capacities, rel=0.01, abs=1e-3)
        assert found.at[policy, "meur"] == pytest.approx(meur, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(("study", "policy"), [("gelderland-2030", "target_100"), ("gelderland-2050", "national")])
@pytest.mark.slow
def test_a_published_design_for_a_target_of_100(shared_data, tmp_path, study, policy):
    row = results(shared_data, study).query("policy == @policy and sample == 198")
    assert list(replaying.replay(shared_data / "leso", study, row, tmp_path)["agrees"]) == [True]


@pytest.mark.slow
@pytest.mark.parametrize("study", replaying.TABLES)
def test_twenty_random_rows(shared_data, tmp_path, study):
    rows = replaying.draw_rows(shared_data / "leso", study, 20)
    found = replaying.replay(shared_data / "leso", study, rows, tmp_path)
    assert (found["cost_deviation"].abs() <= 1e-3).all()
    # The closed storage cycle moves one row's wind from 106 to 100 kW; see docs/reproduction.md.
    assert list(found.loc[~found["agrees"], "run"]) == ["grid_1.5mw,148"] * (study == "mobility-hub")


@pytest.mark.parametrize(
    ("study", "policy", "sizes"),
    [
        ("gelderland-2030", "no_target", [187, 62]),
        ("gelderland-2030", "target_60", [74, 47, 126]),
        ("gelderland-2030", "target_80", [74, 80, 94]),
        ("gelderland-2030", "target_100", [48, 35, 102, 62]),
        ("mobility-hub", "grid_0mw", [78, 63, 56, 3]),
        ("mobility-hub", "grid_0.5mw", [122, 59, 19]),
        ("mobility-hub", "grid_1mw", [108, 64, 16, 12]),
        ("mobility-hub", "grid_1.5mw", [81, 50, 42, 19, 8]),
        ("gelderland-2050", "regional", [90, 34, 27, 99]),
        ("gelderland-2050", "international", [61, 42, 43, 104]),
        ("gelderland-2050", "national", [121, 76, 37, 16]),
        ("gelderland-2050", "european", [87, 63, 60, 40]),
    ],
)
def test_the_published_cluster_sizes(shared_data, study, policy, sizes):
    rows = results(shared_data, study).query("policy == @policy")
    designs = pd.DataFrame(
        {name: rows.filter(regex=f"^{each}$").sum(axis=1) for name, each in replaying.TOTALS.items()}
    )
    families = find_families(designs, Grouping(count=len(sizes), negligible=1e-4)).number
    assert list(families.value_counts().sort_index()) == sorted(sizes, reverse=True)


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("cable-pooling", 600),
        ("mobility-hub", 800),
        ("gelderland-regions", 19),
        ("gelderland-2030", 1000),
        ("gelderland-2050", 1000),
    ],
)
@pytest.mark.parametrize(("parameters", "base"), [("as_run", 800), ("as_printed", 1020)])
def test_each_bundled_study_plans_and_loads(name, runs, parameters, base):
    study = Study.read(name, Options(parameters=parameters))
    stated = read_parameters(study)
    experiments = plan_experiments(study, stated, read_policies(study, stated))
    last = experiments[-1]
    data = Futures(study, last.policy, stated).case(last.point).data
    assert (len(experiments), study.faults) == (runs, [])
    assert data["target_credits_last_step"].values.any() == (parameters == "as_run" and name.endswith(("2030", "2050")))
    assert data["asset_capex"].values[0] == pytest.approx(1000 * base * last.point["pv_cost_factor"])


def test_the_stand_ins_have_the_published_totals():
    data = mesgrim.load("gelderland").data
    assert float(data["demand_load"].sum()) == pytest.approx(11.761e6, rel=1e-4)
    yields = data["source_availability"].sel(source=["pv_south", "wind"]).sum(("node", "time"))
    assert list(yields.values) == pytest.approx([1031, 2682], abs=1)
    assert float(data["sink_price"].sel(sink="grid_export").mean()) == pytest.approx(43.23, abs=0.05)


def test_a_bundled_study_says_that_its_series_are_stand_ins(tmp_path, capsys):
    flags = ("--samples", 1, "--hours", "4500:4512", "--workers", 1, "--out", tmp_path / "out")
    assert command("study", "cable-pooling", *flags) == 0
    assert "stand-ins" in capsys.readouterr().out
    assert "stand-ins" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_missing_series_is_named(tmp_path, capsys):
    (tmp_path / "ninja").mkdir()
    (tmp_path / "ninja/nijmegen.csv").write_text("pv_south,pv_east,pv_west,wind\n" + "0,0,0,1\n" * 8760)
    assert command("study", "cable-pooling", "--data", tmp_path, "--out", tmp_path / "out") == 2
    assert "prices/price_2030.csv" in capsys.readouterr().err
