"""Stores across periods, against values worked by hand and a programme that writes out every year."""

import copy
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import mesgrim
from mesgrim import Result
from mesgrim.runs.bounds import with_bounds
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from tests.dimensions.plans import YEAR, cost, optimum
from tests.faults.conftest import command

__all__ = ["command"]

MYOPIC = {"pathway.foresight": "myopic"}


def decades(*values):
    return {"by_period": {2030 + 10 * at: value for at, value in enumerate(values)}}


def stock(*, load=1, price=100, **tank):
    """Two decades in which gas, or a tank that starts with a year's demand, serves 1 MW."""
    tank = {"carrier": "power", "energy": {"existing": YEAR}, "start_level": 1, "carry_over": True} | tank
    return {
        "nodes": ["A"],
        "carriers": ["power"],
        "discount_rate": 0,
        "periods": [2030, 2040],
        "demand": {"power": {"load": load}},
        "sources": {"gas": {"carrier": "power", "variable_cost": price}},
        "stores": {"tank": tank},
    }


def field(energy):
    """Three decades of a plant at 40 EUR/MWh that must store 0.4 t a MWh, beside one at 150."""
    return {
        "nodes": ["A"],
        "carriers": ["power", "gas", "co2"],
        "discount_rate": 0,
        "periods": [2030, 2040, 2050],
        "demand": {"power": {"load": 100}},
        "sources": {
            "gas": {"carrier": "gas", "variable_cost": 20},
            "clean": {"carrier": "power", "variable_cost": 150},
        },
        "converters": {"ccs": {"input": "gas", "outputs": {"power": 0.5, "co2": 0.2}}},
        "stores": {"tank": {"carrier": "co2", "energy": energy, "carry_over": True}},
    }


def books(result, key):
    return [each["carried_over"]["tank"][f"{key}_mwh"] for each in result.summary["by_period"].values()]


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.summary["warnings"])


@pytest.mark.parametrize("overrides", [{}, MYOPIC])
@pytest.mark.parametrize(("load", "options"), [(1, {}), ([1] * 6, {}), ([1] * 6, {"hours": "0:4", "step": 2})])
def test_carry_over(overrides, load, options):
    # One year in twenty comes from the tank, however few steps stand for a year.
    result = mesgrim.solve(mesgrim.load(stock(load=load), overrides=overrides, **options), gap=1e-8)
    assert (result.status, cost(result)) == ("optimal", approx(19 * YEAR * 100))
    assert warned(result, "tank", "8,760 MWh", "for nothing")


def test_last_round():
    result = optimum(stock(price=decades(200, 100)))
    assert result.data["level"].values.ravel() == approx([0.9 * YEAR, 0], abs=1e-6)
    assert (books(result, "opening"), books(result, "closing")) == (approx([YEAR, 0]), approx([0, 0], abs=1e-6))


@pytest.mark.parametrize("overrides", [{}, MYOPIC])
def test_last_level_limit(overrides):
    # 1 Mt is room for 2.5 TWh, once.
    result = optimum(field({"existing": 1e6}), overrides)
    assert cost(result) == approx(30 * YEAR * 100 * 150 - 2.5e6 * 110)
    assert not result.summary["warnings"]


def test_last_level_floor():
    assert cost(optimum(stock(min_level=0.25))) == approx(19.25 * YEAR * 100)


def test_a_season_fits_in_the_last_year_too():
    # Each summer adds x, and each winter takes the 1,000 MWh that it can. The tenth summer ends full:
    # 9 (x - 1,000) + x = 3,000, which leaves 2,000 MWh for the second decade.
    content = stock(load=decades([0, 1000 / 4380], 1), price=decades([0, 100], 100), start_level=0)
    result = optimum(content, {"time.step_length": 4380, "stores.tank.energy.existing": 3000})
    assert books(result, "closing")[0] == approx(2000)
    assert cost(result) == approx((10 * YEAR - 2000) * 100)


@pytest.mark.parametrize("overrides", [{}, MYOPIC])
def test_opening_limit(overrides):
    result = optimum(stock(load=decades(0, 1), energy={"existing": decades(YEAR, 1000)}), overrides)
    assert cost(result) == approx((10 * YEAR - 1000) * 100)
    assert books(result, "lost") == approx([0, YEAR - 1000])
    assert warned(result, "tank loses 7,760 MWh as 2040 opens")


def test_loss_limit():
    # A field lasts 20 years, so the first must be kept through 2040, and no more than it holds is lost in 2050.
    energy = {"capex": "1 EUR/MWh", "lifetime": 20, "max_build": decades(1e6, 0, 0)}
    result = optimum(field(energy), {"investment": "upfront"})
    assert cost(result) == approx(30 * YEAR * 100 * 150 - 2.5e6 * 110 + 1e6)
    assert books(result, "lost") == approx([0, 0, 1e6], abs=1e-3)
    assert cost(operate(Design.of(result), result.case, Settings())) == approx(cost(result))


def test_a_stock_leaks_in_every_year_and_between_the_periods():
    content = stock(load=0, price=1, kept_per_year=0.9) | {"pathway": {"span": 4}}
    result = optimum(content, {"stores.tank.max_charge": 0})
    assert books(result, "opening") == approx([YEAR, YEAR * 0.9**10])
    assert books(result, "closing") == approx([YEAR * 0.9**4, YEAR * 0.9**14])


def test_a_store_that_starts_afresh_is_named():
    drained = optimum(stock(carry_over=False, cyclic=False))
    assert cost(drained) == approx(0)
    assert warned(drained, "tank gets 8,760 MWh a year for nothing")
    filled = optimum(field({"existing": 1e5}), {"stores.tank": {"carry_over": False, "cyclic": False}})
    assert warned(filled, "tank is rid of 100,000 MWh a year")
    assert not optimum(stock(carry_over=False)).summary["warnings"]


@pytest.mark.parametrize("solver", ["highs", "staircase"])
@pytest.mark.parametrize("lake", [{}, {"simultaneous": False, "max_charge": 50, "max_discharge": 50}])
def test_a_myopic_period_hands_on_the_highest_level(solver, lake):
    river = {"carrier": "power", "existing": 30, "availability": {"by_period": {2030: [1, 0], 2031: [0, 0]}}}
    content = stock(load=[5, 5], start_level=0, energy={"existing": 20}, **lake) | {"periods": [2030, 2031]}
    content["sources"]["river"] = river
    case = mesgrim.load(content, overrides={**MYOPIC, "time.represents": 2})
    result = mesgrim.solve(case, solver=solver, progress=lambda _: None)
    assert (result.status, cost(result)) == ("optimal", approx(0, abs=1e-3))
    assert books(result, "closing")[0] == approx(15, abs=1e-4)


def test_a_myopic_period_with_no_highest_level_says_so():
    result = optimum(stock(price=0) | {"stores": {"tank": {"carrier": "power", "carry_over": True}}}, MYOPIC)
    assert any("highest level" in note for note in result.summary["notes"])


def year_by_year(load, price, capacity, spans, kept, start):
    """The least cost, with a level for every step of every year. Two steps make a year, and periods start 4 apart."""
    flows, hours = 2 * load.size, YEAR / 2  # charge and discharge; then what each period loses
    size = flows + len(spans)
    level, known, rows, limits = np.zeros(size), start * capacity[0], [], []
    costs, bounds = np.zeros(size), [(0, 3)] * flows

    def keep_within(period):
        rows.extend([level, -level])
        limits.extend([capacity[period] - known, known])

    for period, span in enumerate(spans):
        bounds.append((0, max(capacity[period - 1] - capacity[period], 0) if period else 0))
        level = level - np.eye(size)[flows + period]
        keep_within(period)
        for step in [0, 1] * span:
            charge, discharge = np.eye(size)[4 * period + 2 * step : 4 * period + 2 * step + 2]
            level, known = level * kept**0.5 + hours * (0.9 * charge - discharge), known * kept**0.5
            keep_within(period)
            costs += hours * price[period, step] * (charge - discharge)
            rows.append(discharge - charge)
            limits.append(load[period, step])
        level, known = level * kept ** (4 - span), known * kept ** (4 - span)
    return linprog(costs, rows, limits, bounds=bounds).fun + hours * (load * price).sum(axis=1) @ spans


@pytest.mark.parametrize("seed", range(6))
def test_the_cost_is_that_of_a_programme_with_every_year(seed):
    random = np.random.default_rng(seed)
    load, price = random.uniform(0, 2, (3, 2)), random.uniform(1, 100, (3, 2))
    capacity, spans = random.uniform(5e3, 3e4, 3), random.integers(1, 5, 3)
    kept, start = random.choice([1, 0.9]), random.random()

    def by_period(values):
        return {"by_period": dict(zip((2030, 2034, 2038), values.tolist(), strict=True))}

    tank = {"energy": {"existing": by_period(capacity)}, "start_level": start, "kept_per_year": float(kept)}
    tank |= {"charge_efficiency": 0.9, "max_charge": 3, "max_discharge": 3}
    content = stock(load=by_period(load), price=by_period(price), **tank)
    content |= {"periods": [2030, 2034, 2038], "pathway": {"span": by_period(spans)}, "time": {"step_length": YEAR / 2}}
    result = mesgrim.solve(mesgrim.load(content), solver="staircase" if seed % 2 else "highs", gap=1e-7)
    assert result.status == "optimal", result.summary["reason"]
    assert cost(result) == approx(year_by_year(load, price, capacity, spans, kept, start), rel=1e-6)


def test_each_draw_has_books_of_its_own():
    content = stock(load={"by_draw": {"still": 0, "busy": 1}}, max_charge=0) | {"draws": ["still", "busy"]}
    result = optimum(content)
    assert (cost(result), books(result, "closing")[-1]) == approx((19 * YEAR * 100 / 2, YEAR / 2))


def test_verification_follows_the_stock_through_the_horizon():
    result = optimum(stock(price=decades(200, 100)))

    def failures(summary=result.summary, **variables):
        return {check.name for check in Result(result.case, result.data.assign(variables), summary).verify().failures}

    # Each of these keeps the first year's levels in step with its flows.
    assert "store_books" in failures(period_span=result.data["period_span"] * 2)
    gift = (result.data["period"] == 2040) * 100.0
    assert failures(level=result.data["level"] + gift, opening_level=result.data["opening_level"] + gift) == {
        "store_books"
    }
    summary = copy.deepcopy(result.summary)
    summary["by_period"]["2030"]["carried_over"]["tank"]["closing_mwh"] += 100
    assert failures(summary) == {"store_books"}


def test_a_coarse_run_has_a_lower_bound_unless_the_stock_leaks():
    content = stock(load=[1, 3, 0, 2], price=decades(100, 200)) | {"time": {"step_length": YEAR / 4}}
    for overrides, lower in (({}, approx(cost(optimum(content)))), ({"stores.tank.kept_per_year": 0.9}, None)):
        coarse = mesgrim.solve(mesgrim.load(content, overrides=overrides, step=2))
        bounds = with_bounds(coarse, mesgrim.load(content, overrides=overrides), Settings()).summary
        assert bounds["full_year_lower_eur"] == lower


def test_the_published_rule_needs_one_step_a_year():
    assert cost(optimum(stock(moves_once_a_period=True))) == approx(10 * YEAR * 100)
    with pytest.raises(mesgrim.InputError, match="one step a year"):
        mesgrim.load(stock(load=[1, 2], moves_once_a_period=True))


def test_a_result_of_the_first_release_is_verified_under_its_own_rule(command, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "faults/format_1_carry_over/result", tmp_path / "old")
    old = mesgrim.open(folder)
    assert (cost(old), old.verify().passed, warned(old, "Run the case again")) == (10 * YEAR * 100, True, True)
    for each in (folder, old.save(tmp_path / "copy")):
        ran = command("verify", each)
        assert (ran.code, ran.out.count("Warning: This result is from mesgrim 0.1.0")) == (0, 1)
    new = mesgrim.solve(old.case)
    assert cost(new) == approx(19 * YEAR * 100)
    ran = command("verify", new.save(tmp_path / "new"))
    assert (ran.code, "store_books: holds" in ran.out, "Warning" in ran.out) == (0, True, False)
