"""Weeks, years, noise, outages and ageing."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.case import Case
from mesgrim.case.sampling import Failures, Recipe, draw_set, processes, save_set
from tests.reliability.cases import year

FULL = {
    "draws": 3,
    "weeks_per_season": 2,
    "random_years": 2,
    "noise": {"demand": [-0.01, 0.025], "wind": [-0.05, 0.025]},
    "outages": {"wind": {"failures": 30, "repair_time": 72}},
    "ageing": {"pv": [0.007, 0.009]},
}


@pytest.fixture(scope="module")
def plain():
    return mesgrim.load(year({**FULL, "enabled": False}))


def drawn(plain, **changes):
    return draw_set(plain, Recipe.from_json({**plain.sampling, **changes}))


def test_each_season_gives_whole_weeks_in_order_without_repeats():
    case = mesgrim.load(year({"draws": 60, "weeks_per_season": 3}))
    rows = case.data["demand_load"].sel(carrier="e", node="A").values.astype(int) - 1
    weeks = rows.reshape(60, 12, 7)
    assert (weeks % 7 == np.arange(7)).all() and (np.diff(rows) > 0).all()
    iso = weeks[..., 0] // 7 + 1
    for first in (10, 23, 36):
        assert (((first <= iso) & (iso < first + 13)).sum(axis=1) == 3).all()
    assert set(iso.ravel()) == set(range(1, 53))
    assert case.data["step_weight"].values == approx(8760 / 84)
    assert case.data["step_hours"].values == approx(24)


@pytest.mark.parametrize(
    ("per_year", "hours", "failures", "as_printed", "down"),
    [(7.47, 72, 0.573, 0.044, 0.058), (3.2, 96, 0.245, 0.019, 0.034)],
)
def test_failures_in_the_long_run(per_year, hours, failures, as_printed, down):
    def simulate(steps, blocks=1, **options):
        how = Failures(per_year=per_year, repair_hours=hours, blocks=blocks)
        return processes.share_in_service(np.random.default_rng(1), how, steps=steps, step_hours=0.25, **options)

    def per_four_weeks(up):
        return (np.diff(up) < 0).sum() / up.sum() * 2688

    assert per_four_weeks(simulate(12_000_000)) == approx(failures, rel=0.1)  # 3 standard errors
    fleet = simulate(35_040, blocks=10_000)
    assert 1 - fleet.mean() == approx(down, abs=0.001)
    assert 1 - fleet[0] == approx(down, abs=0.007)
    rare = simulate(350_400, blocks=1000, rate_factor=2688 / 35040)
    assert -np.diff(rare).clip(max=0).sum() / rare.sum() * 2688 == approx(as_printed, rel=0.08)


def test_the_published_failure_rate_shrinks_with_the_sample():
    def unavailable(scaled):
        outages = {"wind": {"failures": 7.47, "repair_time": 72, "blocks": 10_000}}
        sampling = {"weeks_per_season": 1, "outages": outages, "scale_failures_by_sample": scaled}
        return 1 - float(mesgrim.load(year(sampling, step="1h")).data["source_availability"].sel(source="wind").mean())

    assert unavailable(False) == approx(0.058, rel=0.05)
    assert unavailable(True) == approx(0.573 / 13.036 * 72 / 672, rel=0.15)


@pytest.mark.parametrize(("loss", "left"), [((0.014, 0.018), 0.668), ((0.007, 0.009), 0.818)])
def test_ageing_compounds_over_skipped_years(loss, left):
    rng = np.random.default_rng(0)
    factors = np.array([processes.output_left(rng, loss, np.array([0, 25])) for _ in range(500)])
    assert factors.mean(axis=0) == approx([1, left], abs=0.001)


def test_years_begin_with_the_given_one_and_do_not_repeat(plain):
    years = drawn(plain, draws=50)["year"].values[:, ::56]
    assert (years[:, 0] == 0).all() and (np.diff(years) > 0).all() and years.max() == 25


def test_noise_stays_in_its_range_and_is_each_consumers_own(plain):
    factor = drawn(plain, outages={})["factor"]
    one, other = (factor.sel(site=f"demand | e | {node}").values for node in "AB")
    assert 0.99 <= one.min() < 0.991 and 1.024 < one.max() <= 1.025
    assert abs(np.corrcoef(one.ravel(), other.ravel())[0, 1]) < 0.15
    assert (factor.sel(site="wind | A") == factor.sel(site="wind | B")).all()


def test_switching_one_stream_off_leaves_the_others(plain):
    whole, quiet, sound, young = drawn(plain), *(drawn(plain, **{off: {}}) for off in ("noise", "outages", "ageing"))
    assert all(each[["row", "year"]].equals(whole[["row", "year"]]) for each in (quiet, sound, young))
    assert young["factor"].equals(whole["factor"].sel(site=young["site"]))
    wind = {"site": "wind | A"}
    assert (quiet["factor"].sel(wind) * sound["factor"].sel(wind)).values == approx(whole["factor"].sel(wind).values)


def test_a_larger_set_begins_with_the_smaller_and_another_seed_differs(plain):
    assert drawn(plain, draws=5).isel(draw=slice(3)).equals(drawn(plain))
    assert not drawn(plain, seed=1)["row"].equals(drawn(plain)["row"])


@pytest.mark.parametrize("shared", [False, True])
def test_sites_fail_apart_unless_shared(shared):
    outages = {name: {"failures": 50, "repair_time": 96, "blocks": 4, "shared": shared} for name in ("wind", "line")}
    edges = [{"from": "A", "to": "B", "length_km": 1}]
    case = mesgrim.load(year({"outages": outages}, networks={"line": {"carrier": "e", "edges": edges, "existing": 1}}))
    wind = case.data["source_availability"].sel(source="wind").values
    assert (wind[0] == wind[1]).all() == shared
    assert set(wind.ravel()) == set(case.data["edge_availability"].values.ravel()) == {0, 0.25, 0.5, 0.75, 1}
    assert (case.data["source_availability"].sel(source="pv") == 1).all()


def test_hours_and_step_apply_to_each_draw():
    whole, part = mesgrim.load(year(FULL)), mesgrim.load(year(FULL), hours="0:14", step=7)
    means = whole.data["demand_load"].values[..., :14].reshape(1, 2, 3, 2, 7).mean(axis=-1)
    assert part.data["demand_load"].values == approx(means)
    assert Case.from_dataset(whole.to_dataset()).sampling == whole.sampling


def test_a_saved_set_replaces_the_seed(plain, tmp_path):
    save_set(drawn(plain), path := tmp_path / "draws.nc")
    assert mesgrim.load(year({"seed": 99, "saved": str(path)})).hash == mesgrim.load(year(FULL)).hash
    with pytest.raises(mesgrim.InputError, match="364 rows, and the case has 728"):
        mesgrim.load(year({"saved": str(path)}, step="12h"))
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(mesgrim.InputError, match="damaged"):
        mesgrim.load(year({"saved": str(path)}))


def test_faults_come_together():
    sampling = {"draws": 0, "noise": {"wnid": [0, 1], "pv": [0.2, 0.1]}, "ageing": {"pv": 0.1}, "years": [1, 1]}
    with pytest.raises(mesgrim.InputError) as caught:
        mesgrim.load(year(sampling | {"outages": {"wind": {"failures": -1, "repair_time": "3 kW"}}}, draws=2))
    places = {fault.place.removeprefix("sampling.") for fault in caught.value.faults}
    outages = {"outages.wind.failures", "outages.wind.repair_time"}
    assert places == {"sampling", "draws", "noise.wnid", "noise.pv", "ageing.pv", "years", *outages}


def test_too_few_weeks_are_refused():
    load = pd.Series(1.0, pd.date_range("2021-01-04", periods=70, freq="D"))
    with pytest.raises(mesgrim.InputError, match=r"0 whole weeks .* in summer"):
        mesgrim.load(year({"weeks_per_season": 1}, demand={"e": {"load": load}}))
