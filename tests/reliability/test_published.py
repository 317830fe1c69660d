"""The case energy-hub against the figures of van der Ploeg (2024) that need no profiles."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import mesgrim
from mesgrim.results import reliability
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from mesgrim.studies.reliability.sizing import figures_of
from mesgrim.studies.reliability.stochastic_value import summarised

MEAN_KW = np.array([57.08, 9.52, 6.38, 11.87, 23.23])
CONTRACT_KW = np.array([116, 28, 16, 24, 40])


def steady(load_kw, penalty, *scenarios):
    """One quarter of an hour without wind or sun."""
    overrides = {
        "demand.electricity.load": {f"consumer-{at + 1}": kw / 1000 for at, kw in enumerate(load_kw)},
        "demand.electricity.unserved_cost": f"{penalty} EUR/kWh",
        "time.step_length": "15 min",
        "sampling.enabled": False,
        **{f"sources.{name}.availability": 0 for name in ("wind", "pv")},
    }
    return mesgrim.load("energy-hub", scenario=scenarios, overrides=overrides)


@pytest.fixture(scope="module")
def as_published():
    return steady(MEAN_KW, 0, "as-published", "no-binaries")


@pytest.mark.parametrize(
    ("wind", "pv", "batteries", "capex"),
    [
        (1.46, 0, (0.09, 0, 0.17), 67_896),
        (2.05, 1.05, (7.39, 0.05, 0.36), 154_060),
        (1.73, 0.76, (11.53, 0.06, 2.33), 165_460),
        (1.73, 0.57, (16.64, 0.14, 1.80), 184_233),
        (1.30, 0.51, (6.78, 0.32, 17.27), 195_326),
    ],
)
def test_the_designs_of_table_10_cost_what_it_says(as_published, wind, pv, batteries, capex):
    data = as_published.data
    sizes = {("wind", "hub"): 25 * wind, ("pv", "hub"): 10 * pv}
    sizes |= {("battery", node): kwh for node, kwh in zip(("consumer-1", "consumer-5", "hub"), batteries, strict=True)}
    new = [
        sizes.get(key, 0) / 1000 for key in zip(data["asset_technology"].values, data["asset_node"].values, strict=True)
    ]
    design = Design.sized_for(as_published, xr.Dataset({"capacity": data["asset_existing"] + new}))
    figures = figures_of(operate(design, as_published, Settings(threads=1)))
    assert figures["investment_eur"] + figures["fixed_eur"] == approx(capex, abs=400)


def test_a_free_shortage_is_sold_unless_demand_bounds_it(as_published):
    def eens(case):
        return reliability.indicators(reliability.tally(mesgrim.solve(case, threads=1).data))["eens_percent"][
            :5
        ].tolist()

    assert eens(as_published) == approx([114.02, 184.06, 225.40, 167.41, 134.45], abs=0.1)
    assert eens(steady(MEAN_KW, 0)) == approx([100] * 5)


def test_the_mean_unserved_power_of_appendix_g_gives_the_published_penalty():
    short_kw = np.array([0.1037, 0, 0.0010, 0.0015, 0.0105])
    result = mesgrim.solve(steady(CONTRACT_KW + short_kw, 25), threads=1)
    found = reliability.indicators(reliability.tally(result.data))
    assert 1000 * found["mean_unserved_mw"][:5].to_numpy() == approx(short_kw, abs=1e-6)
    assert figures_of(result)["penalty_eur"] == approx(25_555, abs=3)


def test_the_vss_of_appendix_d_follows_from_its_costs():
    costs = {"eev_eur": [353_239, 747_866, 1_993_260], "rp_eur": [350_309, 446_459, 488_514]}
    table = summarised(pd.DataFrame({"penalty_eur_per_mwh": [25e3, 500e3, 2000e3], **costs}))
    assert table["vss_eur"].tolist() == [2_930, 301_407, 1_504_746]
    assert table["vss_percent"].tolist() == approx([0.83, 40.30, 75.49], abs=0.005)


def test_the_stand_in_profiles_have_the_published_size():
    case = mesgrim.load("energy-hub")
    assert (len(case.draws), case.steps, case.warnings) == (12, 2688, ())
    assert (case.data["step_weight"] / case.data["step_hours"]).values == approx(13.036, abs=1e-3)
    load_kw = 1000 * mesgrim.load("energy-hub", overrides={"sampling.enabled": False}).data["demand_load"].values[0, :5]
    assert load_kw.sum(axis=0).mean() * 8760 == approx(925_000, rel=1e-4)
    assert (CONTRACT_KW / load_kw.max(axis=1) > 0.8).all()
    assert (CONTRACT_KW / load_kw.max(axis=1) < 0.9).all()


def test_the_stand_in_loads_are_fitted_to_the_shortage_of_appendix_g():
    """With the case's own noise. This guards the fit, and validates nothing."""
    overrides = {"sampling.weeks_per_season": None, "sampling.draws": 1, "sampling.outages": None}
    data = mesgrim.load("energy-hub", overrides=overrides).data.squeeze(drop=True)
    above = (1000 * data["demand_load"].values[:5] - CONTRACT_KW[:, None]).clip(0).sum(axis=0)
    wind = 1.46 * 25 * data["source_availability"].sel(source="wind", node="hub").values
    assert (above - wind).clip(0).mean() == approx(0.1037 + 0.0010 + 0.0015 + 0.0105, rel=0.03)
