"""A PyPSA network keeps its optimum through the import and the export."""

import pytest
from pytest import approx

import mesgrim
from tests.results.in_pypsa import assert_same_optimum, exported

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")]


@pytest.mark.parametrize("seed", [0, 1, 3, 5])  # 2 and 4 are infeasible
def test_there_and_back(seed, tmp_path):
    networks = pytest.importorskip("tests.importing.random_networks", exc_type=ImportError)
    network = networks.random_network(seed, periods=seed == 3, scenarios=False)
    result = mesgrim.solve(mesgrim.load(network), solver="highs")
    assert result.summary["total_cost_eur"] == approx(networks.pypsa_optimum(network), rel=1e-7)
    assert_same_optimum(exported(result, tmp_path), result)
