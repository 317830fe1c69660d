"""The benchmark's set of models, and how it counts a lead."""

from argparse import Namespace

import numpy as np
import pandas as pd
import pytest

from scripts.benchmarks import model_set, presentation, problems
from scripts.benchmarks.sector_network import sector_network

OURS = {"status": "optimal", "cpu": 2.0, "objective": 100.0, "variables": 1000, "iterations": 30, "finishing": 0.1}


def lead(**peers):
    row = {"staircase": dict(OURS)} | {name: model_set._held_against(peer, OURS) for name, peer in peers.items()}
    model_set._set_ratio(row)
    runs = pd.DataFrame([{"model": "m", "solver": name, **run} for name, run in row.items()], columns=model_set.COLUMNS)
    return presentation.set_table(runs).splitlines()[2].split("|")[-2].strip()


def test_the_lead_is_over_the_quickest_peer_with_the_right_cost():
    right, wrong = {"objective": 100.001}, {"objective": 104.0}
    stopped = {"status": "stopped", "cpu": 20.0}
    assert lead(hipo={"status": "optimal", "cpu": 9.0} | right, ipx=stopped) == "4.5×"
    assert lead(hipo={"status": "failed", "cpu": 6.0} | right, ipx=stopped) == "3.0×"
    assert lead(hipo={"status": "failed", "cpu": 6.0} | wrong, ipx=stopped) == "> 10.0×"
    assert lead(hipo={"status": "infeasible", "cpu": 1.0}) == "–"


def test_a_peer_is_stopped_at_the_factor_or_behind_a_quicker_one():
    options, row = Namespace(limit=50, factor=10), {"staircase": OURS, "hipo": {"status": "optimal", "cpu": 7.0}}
    assert [model_set._limit(solver, row, options) for solver in ("staircase", "hipo", "ipx")] == [50, 20, 7]


def test_the_set_has_the_networks_of_a_folder(tmp_path):
    (tmp_path / "tables").mkdir()
    for name in ("a.nc", "notes.md", "tables/buses.csv"):
        (tmp_path / name).touch()
    assert list(problems.model_set([tmp_path]))[:3] == ["a", "tables", "generated-power-10x500"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_sector_network_is_a_feasible_year_whose_carbon_limit_binds():
    pytest.importorskip("pypsa")
    network = sector_network(2, 30)
    weights = network.snapshot_weightings.objective
    assert (weights.sum(), weights.nunique() > 1) == (8760, True)
    np.testing.assert_array_equal(network.links.marginal_cost, sector_network(2, 30).links.marginal_cost)
    assert network.optimize(log_to_console=False) == ("ok", "optimal")
    assert network.stores_t.e["co2 atmosphere"].iloc[-1] == pytest.approx(network.global_constraints.constant.CO2Limit)
