"""`mesgrim.optimize` and ``mesgrim solve``, against PyPSA's own `network.optimize()`."""

import logging

import linopy
import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.cli import main
from mesgrim.pypsa_solving.files import read_network
from mesgrim.pypsa_solving.options import settings_from
from mesgrim.solvers import Settings, dispatch
from mesgrim.solvers.program import Attempt

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")
HOURS = pd.date_range("2030-01-01", periods=6, freq="h")


def town():
    """Wind pays up to 250 MW, where it covers all but 50 MW of the third step: 150 * 60,000 + 50 * 2190 * 100."""
    n = pypsa.Network(snapshots=HOURS[:4])
    n.snapshot_weightings["objective"] = 2190
    n.add("Carrier", "AC")
    n.add("Bus", "town", carrier="AC")
    n.add("Load", "load", bus="town", p_set=[60, 100, 100, 80])
    n.add("Generator", "gas", bus="town", p_nom=100, marginal_cost=100)
    sized = {"p_nom": 100, "p_nom_extendable": True, "capital_cost": 60_000}
    n.add("Generator", "wind", bus="town", p_max_pu=[0.8, 0.4, 0.2, 0.6], **sized)
    return n


def triangle(change=None):
    """A network whose optimum is unique, as no two costs are alike."""
    rng, buses = np.random.default_rng(1), pd.Index(["a", "b", "c"])
    n = pypsa.Network(snapshots=HOURS)
    n.snapshot_weightings["objective"] = [900, 1500, 2000, 1200, 1700, 1460]
    n.add("Carrier", ["AC", "gas"], co2_emissions=[0, 0.4])
    n.add("Bus", buses, carrier="AC", v_nom=110)
    n.add("Load", buses, bus=buses, p_set=pd.DataFrame(rng.uniform(40, 100, (6, 3)), HOURS, buses))
    n.add("Generator", buses, " gas", bus=buses, carrier="gas", p_nom=150, marginal_cost=[50, 70, 95])
    sized = {"p_nom": 10, "p_nom_extendable": True, "capital_cost": 1.9e5, "marginal_cost": 1}
    n.add("Generator", "wind", bus="a", p_max_pu=rng.uniform(0.1, 0.9, 6), **sized)
    n.add("StorageUnit", "battery", bus="b", p_nom=17, efficiency_store=0.9, standing_loss=0.02, marginal_cost=0.5)
    n.add("Line", ["ab", "bc", "ca"], bus0=buses, bus1=["b", "c", "a"], x=[9, 12, 20], r=2, s_nom=[61, 83, 72])
    n.add("GlobalConstraint", "co2", sense="<=", constant=330)
    if change:
        change(n)
    return n


def with_periods(n):
    n.investment_periods = [2030, 2040]
    n.investment_period_weightings["objective"] = [8.0, 5.0]
    n.global_constraints["constant"] *= 2
    n.loads_t.p_set.loc[2040] = 1.1 * n.loads_t.p_set.loc[2040].to_numpy()
    n.add("Generator", "tide", bus="c", build_year=2040, lifetime=20, p_nom_extendable=True, capital_cost=5e5)


def with_scenarios(n):
    n.remove("GlobalConstraint", "co2")
    n.set_scenarios({"cheap": 0.6, "dear": 0.4})
    n.generators.loc[("dear", "a gas"), "marginal_cost"] = 120
    n.loads_t.p_set[("dear", "a")] += 7  # scenarios with the same load would share a price in any proportion


def with_commitment(n):
    n.generators.loc["b gas", ["committable", "p_min_pu", "start_up_cost", "stand_by_cost"]] = [True, 0.3, 4e4, 90]


def without_battery(n):
    n.remove("StorageUnit", "battery")  # its bounds share their duals in any proportion while it is empty


def wind_limit(n, snapshots):
    assert snapshots.equals(n.snapshots)
    n.model.add_constraints(n.model["Generator-p_nom"].sum() <= 190, name="GlobalConstraint-land")


def assert_alike(ours, theirs):
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-7)
    assert ours.objective_constant == pytest.approx(theirs.objective_constant)
    for component in theirs.components:
        other = ours.components[component.name]
        tables = {"static": (other.static.select_dtypes("number"), component.static.select_dtypes("number"))}
        tables |= {name: (other.dynamic[name], table) for name, table in component.dynamic.items()}
        for name, pair in tables.items():
            pd.testing.assert_frame_equal(*pair, rtol=1e-4, atol=0.02, obj=f"{component.name} {name}")


slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (None, {"snapshots": HOURS[1:], "extra_functionality": None, "transmission_losses": True}),
        pytest.param(with_periods, {"multi_investment_periods": True, "include_objective_constant": False}, marks=slow),
        pytest.param(None, {}, marks=slow),
        pytest.param(without_battery, {"extra_functionality": wind_limit, "assign_all_duals": True}, marks=slow),
        pytest.param(None, {"transmission_losses": {"mode": "tangents", "segments": 2}}, marks=slow),
        pytest.param(None, {"model_kwargs": {"freeze_constraints": True}}, marks=slow),
        pytest.param(with_scenarios, {}, marks=slow),
        pytest.param(lambda n: (with_scenarios(n), n.set_risk_preference(0.7, 0.3)), {}, marks=slow),
        pytest.param(with_commitment, {"linearized_unit_commitment": True}, marks=slow),
    ],
)
def test_the_network_is_left_as_pypsa_leaves_it(change, options):
    ours, theirs = triangle(change), triangle(change)
    assert theirs.optimize(log_to_console=False, **options) == ("ok", "optimal")
    assert mesgrim.optimize(ours, solver="staircase", gap=1e-9, **options) == ("ok", "optimal")
    assert ours.meta["mesgrim"]["solver"] == "staircase"
    assert_alike(ours, theirs)
    assert type(ours.model) is linopy.Model
    assert ours.copy().objective == ours.objective


@slow
def test_whole_commitment_is_as_in_pypsa_and_leaves_no_earlier_prices():
    ours, theirs = triangle(with_commitment), triangle(with_commitment)
    for network, optimize in ((theirs, type(theirs.optimize).__call__), (ours, mesgrim.optimize)):
        for linear in (True, False):
            subject = network if network is ours else network.optimize
            assert optimize(subject, linearized_unit_commitment=linear, mip_rel_gap=0) == ("ok", "optimal")
    assert_alike(ours, theirs)


@slow
def test_a_piecewise_curve_with_an_ordered_set_is_solved():
    def curve(n, _):  # 10 a MW up to 100 MW of wind, and nothing beyond
        fee = n.model.add_variables(0, name="fee")
        size = n.model["Generator-p_nom"].sel(name="wind", drop=True)
        n.model.add_piecewise_formulation((size, [0, 100, 500]), (fee, [0, 1000, 1000]), method="sos2")
        n.model.objective += fee

    n = town()
    assert mesgrim.optimize(n, extra_functionality=curve, gap=0) == ("ok", "optimal")
    assert n.objective == pytest.approx(19_950_000 + 1000)


def test_a_built_model_is_solved_with_the_options_of_pypsa_eur(tmp_path, caplog):
    n = town()
    n.optimize.create_model(include_objective_constant=False)
    n.model.add_constraints(n.model["Generator-p_nom"] <= 200, name="land")  # gas then gives 20 and 60 MW
    options = {"threads": 1, "method": 2, "crossover": 0, "BarConvTol": 1e-5}
    passed = {"solver_name": "gurobi", "solver_options": options, "io_api": None, "keep_files": False}
    assert mesgrim.optimize(n, create_model=False, log_fn=tmp_path / "log", **passed) == ("ok", "optimal")
    assert n.objective == pytest.approx(200 * 60_000 + 80 * 2190 * 100)
    assert n.buses_t.marginal_price["town"].tolist() == pytest.approx([0, 100, 100, 0])
    assert "no effect on mesgrim's solvers: method, crossover, BarConvTol." in caplog.text
    assert "Proven bound  29,520,000" in (tmp_path / "log").read_text()


@pytest.mark.parametrize(
    ("ours", "theirs", "whole", "settings", "unused"),
    [
        ({}, {"Threads": 3, "TimeLimit": "1e3", "MIPGap": 0.1}, False, {"threads": 3, "time_limit": 1e3}, ["MIPGap"]),
        ({"threads": 1}, {"threads": 8, "mip_rel_gap": 0.1}, True, {"threads": 1, "gap": 0.1}, []),
        ({}, {"solver_name": "gurobi", "threads": 0}, True, {"solver": "gurobi"}, []),
        ({}, {"solver_name": "cplex", "solver": "ipm", "keep_files": True}, False, {}, ["solver", "keep_files"]),
        ({"solver": "ipm"}, {"solver_name": "highs"}, False, {}, ["solver='ipm'"]),
    ],
)
def test_the_options_of_other_solvers(ours, theirs, whole, settings, unused):
    assert settings_from(ours, theirs, whole=whole) == (Settings(**settings), unused)


def test_an_infeasible_network_is_explained(caplog):
    n = town()
    n.generators["p_nom_max"] = 100
    n.generators.loc["gas", "p_nom"] = 70  # with 20 of wind, the third step lacks 10
    assert mesgrim.optimize(n, HOURS[1:4], compute_infeasibilities=True) == ("warning", "infeasible")
    assert "Bus-nodal_balance[town] at snapshot 2030-01-01 02:00" in n.meta["mesgrim"]["reason"].splitlines()[1]
    assert any(
        each.levelno == logging.WARNING and "Generator-fix-p-upper[gas]" in each.message for each in caplog.records
    )
    assert not n.is_solved


def test_a_time_limit_keeps_the_best_point(monkeypatch):
    solve = dispatch.highs.solve
    monkeypatch.setattr(dispatch.highs, "solve", lambda *given: Attempt("time_limit", "", solve(*given).primal))
    n = town()
    assert mesgrim.optimize(n) == ("ok", "time_limit")
    assert n.generators.p_nom_opt["wind"] == pytest.approx(250)


def test_bad_calls_are_refused_before_the_build():
    n = town()
    for subject, options, words in (
        ("a.nc", {}, "pypsa.Network"),
        (n, {"gap": 2}, "gap"),
        (n, {"create_model": False}, "no model"),
    ):
        with pytest.raises(mesgrim.InputError, match=words):
            mesgrim.optimize(subject, **options)


@pytest.mark.parametrize(("source", "target"), [pytest.param("town.nc", "solved", marks=slow), ("town", "solved.nc")])
def test_the_command_reads_and_writes_both_forms(source, target, tmp_path, capsys):
    source, target = tmp_path / source, tmp_path / target
    (town().export_to_netcdf if source.suffix else town().export_to_csv_folder)(source)
    assert main(["solve", str(source), "--out", str(target)]) == 0
    printed = capsys.readouterr().out
    assert "Objective     19,950,000\n" in printed
    assert "leaves out 6,000,000" in printed
    solved = read_network(target)
    assert (solved.objective, solved.generators.p_nom_opt["wind"]) == pytest.approx((19_950_000, 250))
    assert solved.meta["mesgrim"]["status"] == "optimal"


def test_the_command_replaces_its_input_only_if_asked(tmp_path, capsys):
    source, link = tmp_path / "town.nc", tmp_path / "link.nc"
    town().export_to_netcdf(source)
    link.symlink_to(source)
    before = source.read_bytes()
    assert [main(["solve", str(source), "--out", str(out)]) for out in (source, link)] == [2, 2]
    assert "--overwrite" in capsys.readouterr().err
    assert source.read_bytes() == before
    assert main(["solve", str(source), "--out", str(source), "--overwrite"]) == 0
    assert read_network(source).objective == pytest.approx(19_950_000)


@slow
def test_the_command_saves_nothing_without_a_solution(tmp_path, capsys):
    n = town()
    n.add("Generator", "sale", bus="town", p_nom_extendable=True, p_min_pu=-1, p_max_pu=0, marginal_cost=500)
    n.export_to_netcdf(tmp_path / "town.nc")
    assert main(["solve", str(tmp_path / "town.nc"), "--out", str(tmp_path / "out.nc")]) == 3
    assert "Generator-p[sale] falls at snapshot" in capsys.readouterr().out
    assert not (tmp_path / "out.nc").exists()


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        ("absent.nc", "out.nc", "no such file"),
        ("text.nc", "out.nc", "PyPSA cannot read this"),
        (".", "out.nc", "no PyPSA network"),
        ("text.nc", "out.xlsx", "cannot be saved as .xlsx"),
        ("stray.nc", "out.nc", "PyPSA cannot build its model"),
    ],
)
def test_the_command_refuses_bad_input(source, target, words, tmp_path, capsys):
    (tmp_path / "text.nc").write_text("no netCDF")
    if source == "stray.nc":
        n = town()
        n.add("Load", "stray", bus="nowhere", p_set=1)
        n.export_to_netcdf(tmp_path / source)
    assert main(["solve", str(tmp_path / source), "--out", str(tmp_path / target)]) == 2
    assert words in capsys.readouterr().err
