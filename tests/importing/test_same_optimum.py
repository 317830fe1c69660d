"""Imported networks keep the optimum that PyPSA finds with HiGHS."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.cli import main

pytest.importorskip("pypsa")
from scripts.benchmarks.sector_network import sector_network
from tests.importing.random_networks import pypsa_optimum, random_network

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")

# As recorded beside the files, from PyPSA's own programme.
OBJECTIVES = {
    "stochastic": 968_918,
    "model-energy-products": 1.33921e8,
    "eur37-100h": 2.43640e11,
    "scigrid-de": 6_684_908,
    "model-energy-hourly": 8.03842e9,
    "genx3-multiperiod": 9.5725e10,
    "genx3-8760h": 9.7856e9,
    "earth234-216-shed": 1.06224e10,
    "france50-365d": 1.27012e10,
    "eur5-8760h": 1.25941e10,
    "rts-gmlc": 4.48818e8,
}


def assert_same_optimum(network):
    result = mesgrim.solve(mesgrim.load(network), solver="highs", gap=1e-7)
    if (objective := pypsa_optimum(network)) is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal", result.summary["reason"]
        assert result.summary["total_cost_eur"] == approx(objective, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 22))
def test_random_networks(seed):
    assert_same_optimum(random_network(seed, richness=3))


@pytest.mark.slow
def test_the_sector_coupled_network():
    assert_same_optimum(sector_network(3, 12))


@pytest.mark.slow
@pytest.mark.parametrize("name", OBJECTIVES)
def test_real_networks(name, shared_data, tmp_path):
    case, out = str(tmp_path / "case"), tmp_path / "result"
    assert main(["import", str(shared_data / "networks" / f"{name}.nc"), "--out", case]) == 0
    assert main(["check", case]) == 0
    assert main(["run", case, "--out", str(out)]) == 0
    assert mesgrim.open(out).summary["total_cost_eur"] == approx(OBJECTIVES[name], rel=1.1e-4)
    assert (out / "report.html").is_file()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["earth234-216", "eur4-dispatch-8760h"])
def test_the_reason_of_an_infeasible_network_names_the_place_and_the_hours(name, shared_data):
    case = mesgrim.load(shared_data / "networks" / f"{name}.nc")
    summary = mesgrim.solve(case).summary
    assert summary["status"] == "infeasible"
    assert any(f"at {node}" in summary["reason"] for node in case.data["node"].values)
    assert "2013-" in summary["reason"]
