import numpy as np
import pandas as pd
import pytest

from mesgrim.case import bundled_cases, case_outline, copy_case, load_case
from mesgrim.diagnosis import diagnose
from mesgrim.errors import InputError
from tests.case.cases import assets
from tests.dutch_2015 import CARRIERS, overrides_2015, reference_formulation

SCENARIOS = [f"{group}-{target}" for group in ("mes", "nies", "lr") for target in (0, 20, 50, 80, 100)]


def test_the_year_has_the_published_demand_and_is_mes_80():
    case = load_case()
    twh = (case.data.demand_load.sum("node") @ case.data.step_weight).sel(carrier=list(CARRIERS)) / 1e6
    np.testing.assert_allclose(twh, [236, 77.8, 113], rtol=1e-5)
    assert (case.steps, case.data.sizes["node"], case.data.sizes["edge"]) == (8760, 30, 2 * 67)
    assert case.hash == load_case(scenario="mes-80").hash
    assert (case.warnings, diagnose(case), diagnose(load_case(hours="0:4"))) == ((), (), ())


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_published_scenarios(scenario):
    case, (group, target) = load_case(scenario=scenario, hours="seasons"), scenario.split("-")
    np.testing.assert_allclose(case.data.target_value, np.array([1, 0.7]) * int(target) / 100)
    assert ("heat_pump" in case.data.converter, "electrolyser" in case.data.converter) == (group != "nies",) * 2
    assert assets(case).max_capacity["wind"].sum() == pytest.approx(58_230 if group == "lr" else np.inf, rel=1e-3)
    assert (case.steps, case.warnings, diagnose(case)) == (480, (), ())


def test_further_scenarios_combine_with_the_published_ones():
    case = load_case(scenario=["nies-100", "modern", "printed-storage", "no-local-target"], step=24)
    assert case.data.target.values.tolist() == ["renewable"]
    assert "heat_pump" not in case.data.converter
    assert set(assets(case).capex["hydrogen_store", "energy"]) == {60e3}
    assert (case.warnings, diagnose(case)) == ((), ())
    pump = assets(load_case(scenario="modern", hours="0:1")).loc["heat_pump"].iloc[0]
    assert (pump.carrier, pump.fom) == ("heat", pytest.approx(804e3 * 0.0314))


def test_a_copy_is_the_same_case_and_is_never_overwritten(tmp_path):
    assert "Dutch" in bundled_cases()["netherlands"]
    scenarios, selections = case_outline("netherlands")
    assert (list(scenarios[:15]), selections) == (SCENARIOS, ("seasons",))
    path = copy_case("netherlands", tmp_path / "mine")
    assert "data_folder" not in path.read_text()
    assert load_case(path.parent, scenario="lr-50").hash == load_case(scenario="lr-50").hash
    with pytest.raises(InputError, match="not an empty folder"):
        copy_case("netherlands", tmp_path / "mine")


def test_every_capacity_and_series_is_that_of_the_independent_formulation(shared_data, tmp_path):
    reference = reference_formulation(shared_data)
    inputs = reference.load()
    lp, names, _ = reference.build(inputs, "lr", hours=np.arange(24))
    case = load_case(scenario="lr-80", overrides=overrides_2015(shared_data, tmp_path), hours="0:24")
    ours = assets(case).reset_index()
    technology = ours.technology + np.where(
        ours.technology.isin(case.data.store.values) & (ours.part == "power"), "_power", ""
    )
    ours = ours.set_index([technology, ours.node + np.where(ours.to_node != "", "|" + ours.to_node, "")]).query("sized")
    assert sorted(ours.index) == sorted(names)
    ours = ours.loc[pd.MultiIndex.from_tuples(names)]
    np.testing.assert_allclose(ours.capex * reference.annuity(0.07, ours.lifetime) + ours.fom, lp.f * 8760 / 24)
    np.testing.assert_allclose(ours.max_capacity, lp.kmax * 1e3)
    np.testing.assert_allclose(case.data.demand_load.values[:3].reshape(90, 24).T, lp.b * 1e3, rtol=1e-6)
    np.testing.assert_allclose(case.data.source_availability.sel(source="wind").T, inputs["wind"][:24], atol=1e-7)
