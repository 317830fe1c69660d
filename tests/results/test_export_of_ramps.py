import pytest
from pytest import approx

import mesgrim
from mesgrim.export import export_case
from tests.model.test_ramps import slow_plant
from tests.model.tiny import case, cost
from tests.random_cases import random_content
from tests.results.test_export import by_pypsa


def in_pypsa(loaded, folder, name="network.nc"):
    pytest.importorskip("pypsa")
    export_case(loaded, folder / name, to="pypsa")
    return by_pypsa(folder / name)


def test_ramps_for_each_hour_become_limits_for_each_snapshot(tmp_path):
    network = in_pypsa(case(load=[0, 10], hours=2, sources=slow_plant(ramp_up=0.25)), tmp_path)
    assert (network.generators.ramp_limit_up["A slow"], network.objective) == approx((0.5, 600))


@pytest.mark.parametrize(("seed", "name", "steps"), [(0, "n.nc", {}), (1, "csv", {"hours": "0:5,7:12", "step": 2})])
@pytest.mark.slow
def test_pypsa_reaches_the_same_optimum(seed, name, steps, tmp_path):
    ramped, free = (mesgrim.load(random_content(seed, steps=12, nodes=2, ramps=on), **steps) for on in (True, False))
    expected = cost(mesgrim.solve(ramped))
    assert expected > 1.001 * cost(mesgrim.solve(free))
    assert in_pypsa(ramped, tmp_path, name).objective == approx(expected, rel=1e-7)
