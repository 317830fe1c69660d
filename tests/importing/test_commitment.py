"""Committable components are translated where that is exact, and refused where it is not."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from tests.importing.test_import import content, cost, pypsa, town

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


def with_plant(load, **plant):
    network = town(load)
    network.add("Generator", "backup", bus="A", p_nom=100, marginal_cost=50)
    network.add("Generator", "plant", bus="A", committable=True, marginal_cost=10, **{"p_nom": 10, **plant})
    return network


def test_a_least_load_and_a_start_that_counts_once():
    # The plant is on from before, stops for the load of 2, and starts again to give 7 of 9. A step counts 3 times.
    network = with_plant([6, 2, 9], p_min_pu=0.5, p_max_pu=[0.9, 0.9, 0.7], start_up_cost=100)
    network.snapshot_weightings["objective"] = 3.0
    assert cost(network) == approx(3 * (13 * 10 + 4 * 50) + 100)


def test_a_unit_that_may_stay_on_needs_no_commitment():
    assert "commitment" not in content(with_plant(5, start_up_cost=9, min_up_time=4))["sources"]["plant"]


@pytest.mark.slow
@pytest.mark.parametrize(("before", "expected"), [(1, 4 * 70 + 4 * 10 + 50), (0, 5 * 50)])
def test_a_module_that_was_on_is_built(before, expected):
    modules = {"p_nom_extendable": True, "p_nom_mod": 4, "capital_cost": 70}
    assert cost(with_plant(5, **modules, up_time_before=before)) == approx(expected)


def test_rules_that_a_case_lacks_are_refused_by_name():
    rules = {
        "min_up_time": {"min_up_time": 2},
        "min_down_time": {"min_down_time": 2},
        "stand_by_cost": {"stand_by_cost": 1},
        "shut_down_cost": {"shut_down_cost": 1},
        "ramp limits": {"ramp_limit_start_up": 0.6},
        "p_nom_mod": {"p_nom_extendable": True},
        "first snapshot": {"start_up_cost": 1, "up_time_before": 0},
        "p_min_pu below 0": {"p_min_pu": -0.5, "start_up_cost": 1, "up_time_before": 0},
    }
    network = town()
    for words, rule in rules.items():
        network.add("Generator", words, bus="A", committable=True, p_nom=10, **{"p_min_pu": 0.5, **rule})
    with pytest.raises(mesgrim.InputError) as refusal:
        mesgrim.load(network)
    problems = {fault.place: fault.problem for fault in refusal.value.faults}
    assert all(words in problems[f"committable of Generator '{words}'"] for words in rules)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_units_keep_the_optimum(seed):
    from tests.importing.test_same_optimum import assert_same_optimum

    rng, network = np.random.default_rng(seed), pypsa.Network(snapshots=range(6))
    if seed == 1:
        network.set_investment_periods([2030, 2040])
        network.investment_period_weightings["objective"] = [3.0, 2.0]

    def series(*choices):
        return pd.Series(rng.choice(choices, len(network.snapshots)), network.snapshots, float)

    network.snapshot_weightings["objective"] = series(1, 2, 5)
    network.add("Bus", ["A", "B", "heat"], carrier=["AC", "AC", "heat"])
    for bus in network.buses.index:
        network.add("Load", bus, bus=bus, p_set=series(1, 4, 9, 17, 30, 45))
        network.add("Generator", f"dear {bus}", bus=bus, p_nom=200, marginal_cost=90)
    for at in range(12):
        unit = {"committable": True, "p_nom": 12, "marginal_cost": rng.uniform(5, 30), "carrier": "unit"}
        unit["p_min_pu"] = series(0.5, 0.7) if at % 2 else rng.choice([0, 0.6, 1])
        if at % 4 == 3:
            unit |= {"p_nom_mod": 4, "p_nom_extendable": at > 4, "capital_cost": 70, "p_max_pu": series(0, 0.9)}
        else:
            unit |= {"p_max_pu": series(0, 0.4, 0.8, 1.2) if at % 3 else 1, "start_up_cost": 150 * (seed != 1)}
            unit |= {"min_up_time": 1} | ({} if at % 3 else {"ramp_limit_start_up": 1.0})
        if at < 7:
            network.add("Generator", str(at), bus="AB"[at % 2], sign=rng.choice([1, 2]), **unit)
        else:
            network.add("Link", str(at), bus0="A", bus1=("B", "heat")[at % 2], efficiency=0.9, **unit)
    if seed == 2:
        network.set_scenarios({"low": 0.3, "high": 0.7})
        network.generators.loc[("low", "1"), "p_nom"] = 9.0
    assert_same_optimum(network)
