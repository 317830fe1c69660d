"""Studies of a case with a carrier that is not energy."""

import pandas as pd
import pytest
import yaml
from pytest import approx

from mesgrim.studies.solving import headline
from tests.exploration.small import explore
from tests.model.carbon import air_capture
from tests.model.operation import solved

SAMPLES = "samples: 4\nuncertainties: {heat: {range: [2, 3], set: converters.dac.co_inputs.heat}}\n"


def run(folder, study, **sections):
    status, runs = explore(folder, study, case=yaml.safe_dump(air_capture(**sections)))
    assert status == 0
    return runs


def test_a_column_of_capacities_names_its_unit():
    tank = {"carrier": "co2", "energy": {"existing": "5 t"}}
    row = headline(solved(air_capture(stores={"tank": tank})))
    assert (row["capacity_dac_tph"], row["capacity_tank_t"]) == approx((4, 5))


@pytest.mark.slow
def test_near_optimal_ranges(tmp_path):
    run(tmp_path, "near_optimal: {slack: 10%}")
    row = pd.read_csv(tmp_path / "out/ranges.csv").iloc[0]
    assert row[["unit", "least", "most"]].tolist() == ["t/h", approx(4), approx(4 + 56.2 / 100)]


@pytest.mark.slow
def test_an_exploration_of_a_co_input(tmp_path):
    runs = run(tmp_path, SAMPLES)
    assert runs["total_cost_eur"].to_numpy() == approx(512 + 2 * 10 * runs["heat"].to_numpy())


@pytest.mark.slow
def test_pathways(tmp_path):
    runs = run(tmp_path, SAMPLES + "plans: units", periods=[2030, 2031])
    assert runs["capacity_dac_tph"].tolist() == approx([4] * 4)


@pytest.mark.slow
def test_a_penalty_is_put_on_energy_alone(tmp_path):
    demand = {"co2": {"load": 4, "unserved_cost": 1000}, "heat": {"load": 1, "unserved_cost": 1000}}
    run(tmp_path, "front: {penalties: [5, 50]}", demand=demand, draws=2)
    front = pd.read_csv(tmp_path / "out/front.csv")
    assert front["total_cost_eur"].tolist() == approx([562 + 5, 562 + 10])
    assert front["eens_percent"].tolist() == approx([100, 0])
