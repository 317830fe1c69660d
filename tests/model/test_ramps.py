"""Ramps, against values worked by hand and a programme written row by row."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import mesgrim
from mesgrim.case import take_draw, with_draws
from mesgrim.diagnosis import diagnose
from mesgrim.model import estimate_size
from mesgrim.results import OUTPUTS
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings, Solution
from tests.model.tiny import capacity, case, content, cost, optimum, plant, series, sized
from tests.random_cases import random_content


def slow_plant(**fields):
    """10 MW at 10 EUR/MWh, and a backup at 50."""
    return {"slow": plant(10, existing=10, **fields), "backup": plant(50)}


def solved(case_content, **options):
    result = mesgrim.solve(mesgrim.load(case_content, **options))
    assert result.status == "optimal", result.summary["reason"]
    return result


def test_supply_ramp_up():
    result = optimum(load=[0, 10], sources=slow_plant(ramp_up=0.5))
    assert cost(result) == approx(5 * 10 + 5 * 50)
    assert {"ramps", "prices"} <= set(result.summary["checks"])
    # One more MWh in the first step lets the plant replace one of the backup's in the second.
    assert series(optimum(load=[1, 10], sources=slow_plant(ramp_up=0.5)), "price") == approx([10 - 40, 50])


def test_supply_ramp_down():
    assert cost(optimum(load=[10, 0], sources=slow_plant(ramp_down="30 %/h"))) == approx(3 * 10 + 7 * 50)
    assert cost(optimum(load=[0, 10], sources=slow_plant(ramp_down=0.3))) == approx(100)


def trade(prices, **ramp):
    sink = {"carrier": "power", "existing": 10, "price": prices, **ramp}
    return series(optimum(load=[0, 0], sources={"free": plant()}, sinks={"out": sink}), "intake")


def test_intake_ramp_up():
    assert trade([-9, 5], ramp_up=0.2) == approx([0, 2])


def test_intake_ramp_down():
    assert trade([5, -9], ramp_down=0.2) == approx([2, 0])


def heat(load, efficiency, **ramp):
    pump = {"input": "power", "outputs": {"heat": efficiency}, "rated_on": "heat", "existing": 10, **ramp}
    sources = {"grid": plant(10), "boiler": plant(50, carrier="heat")}
    options = {"carriers": ["power", "heat"], "demand": {"heat": {"load": load}}, "time": {"represents": 2}}
    return series(optimum(sources=sources, converters={"pump": pump}, **options), "conversion")


def test_conversion_ramp_up():
    # The ramp is on the rated flow: 2 MW of heat, and then 2 + 4.
    assert heat([2, 10], [2, 3], ramp_up=0.4) == approx([2 / 2, 6 / 3])


def test_conversion_ramp_down():
    assert heat([10, 2], [2, 4], ramp_down=0.4) == approx([6 / 2, 2 / 4])


def test_a_ramp_may_call_for_more_capacity():
    result = optimum(load=[0, 10], sources={"slow": plant(10, ramp_up=0.5, **sized(3))})
    assert (capacity(result, "slow"), cost(result)) == approx((20, 20 * 3 + 100))


@pytest.mark.parametrize(("represents", "expected"), [(4, 600), (8760, 1_314_000)])
def test_a_ramp_scales_with_the_length_of_the_steps_and_not_their_weight(represents, expected):
    result = optimum(load=[0, 10], hours=2, represents=represents, sources=slow_plant(ramp_up=0.25))
    assert cost(result) == approx(expected)


def test_steps_of_unequal_length_count_by_their_mean():
    # Steps of 3 h and 1 h are 2 h apart.
    result = solved(content(load=[0, 0, 0, 10], sources=slow_plant(ramp_up=0.1)), step=3)
    assert cost(result) == approx(2 * 10 + 8 * 50)


def test_a_ramp_above_one_binds_in_short_steps():
    assert cost(optimum(load=[0, 10], hours=0.25, sources=slow_plant(ramp_up=2))) == approx(300 / 4)


def test_the_first_step_of_each_range_is_free():
    whole = content(load=[0, 0, 3, 10, 10], represents=4, sources=slow_plant(ramp_up=0.1, ramp_down=0.1))
    assert cost(solved(whole, hours="0:2,3:5")) == approx(200)
    assert cost(solved(whole, hours="1:5")) == approx((1 + 2 + 3) * 10 + (2 + 8 + 7) * 50)


@pytest.mark.parametrize(
    ("dim", "labels", "expected"), [("period", [2030, 2031], 200), ("draw", ["calm", "busy"], 100)]
)
def test_the_first_step_of_each_period_and_draw_is_free(dim, labels, expected):
    load = {f"by_{dim}": dict(zip(map(str, labels), ([0, 0], [10, 10]), strict=True))}
    sources = slow_plant(ramp_up=0.1, ramp_down=0.1)
    assert cost(optimum(load=load, represents=2, sources=sources, **{f"{dim}s": labels})) == approx(expected)


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_a_ramp_goes_by_the_capacity_and_the_value_of_its_period(foresight):
    existing, ramp = {"by_period": {"2030": 10, "2031": 20}}, {"by_period": {"2030": 0.5, "2031": 0.1}}
    sources = {"slow": plant(10, existing=existing, ramp_up=ramp), "backup": plant(50)}
    result = optimum(load=[0, 10], sources=sources, periods=[2030, 2031], pathway={"foresight": foresight})
    assert cost(result) == approx(300 + 2 * 10 + 8 * 50)


def test_a_series_bounds_the_change_into_its_step_and_is_averaged():
    whole = content(load=[0, 0, 10, 10], sources=slow_plant(ramp_up=[0, 0, 0.1, 0.3]))
    assert series(solved(whole), "supply", source="slow") == approx([0, 0, 1, 4])
    assert series(solved(whole, step=2), "supply", source="slow") == approx([0, 0.2 * 2 * 10])


def test_ramps_may_differ_by_draw_beside_a_plant_without_any():
    sources = slow_plant(ramp_up={"by_draw": {"a": 0.5, "b": 0.2}})
    drawn = case(load=[0, 10], draws=["a", "b"], sources=sources)
    again = with_draws(take_draw(drawn, "a"), {"source_ramp_up": drawn.data["source_ramp_up"]})
    assert cost(mesgrim.solve(drawn)) == cost(mesgrim.solve(again)) == approx((300 + 420) / 2)


def test_a_plant_comes_down_in_time_for_an_outage():
    result = optimum(load=[10, 10, 10], sources=slow_plant(availability=[1, 0, 1], ramp_up=0.2, ramp_down=0.3))
    assert series(result, "supply", source="slow") == approx([3, 0, 2])


@pytest.mark.parametrize("seed", range(5))
def test_the_optimum_is_that_of_a_programme_written_row_by_row(seed):
    rng, steps = np.random.default_rng(seed), 8
    load, availability, (up, down) = rng.uniform(0, 10, steps), rng.uniform(0.3, 1, steps), rng.uniform(0.02, 0.2, 2)
    # The variables are the plant's supply in each step of 2 h, and its capacity. The backup takes the rest.
    rise, own = np.diff(np.eye(steps), axis=0), np.ones((steps - 1, 1))
    rows = np.block([[rise, -2 * up * own], [-rise, -2 * down * own], [np.eye(steps), -availability[:, None]]])
    bounds = [*((0, each) for each in load), (0, None)]
    best = linprog([*[2 * (10 - 50)] * steps, 70], rows, np.zeros(len(rows)), bounds=bounds)
    slow = plant(10, availability=availability.tolist(), ramp_up=up, ramp_down=down, **sized(70))
    result = optimum(load=load.tolist(), hours=2, sources={"slow": slow, "backup": plant(50)})
    assert cost(result) == approx(best.fun + 2 * 50 * load.sum())


def test_the_staircase_method_takes_ramps():
    ramped = mesgrim.load(random_content(0, steps=12, periods=2, draws=2, ramps=True), hours="0:5,7:12")
    ours, theirs = (mesgrim.solve(ramped, solver=name, threads=1) for name in ("staircase", "highs"))
    assert (ours.status, ours.summary["solver"], ours.summary["fallback"]) == ("optimal", "staircase", None)
    assert cost(ours) == approx(cost(theirs), rel=ramped.gap)


@pytest.mark.parametrize(("key", "load"), [("ramp_up", [0, 10]), ("ramp_down", [10, 0])])
def test_a_result_that_breaks_a_ramp_fails_verification(key, load):
    free = optimum(load=load, sources=slow_plant())
    claimed = Solution(status="optimal", solver="highs", objective=100.0, lower_bound=100.0, gap=0.0)
    ramped = case(load=load, sources=slow_plant(**{key: 0.5}))
    result = mesgrim.Result.from_solution(ramped, claimed, {name: free.data[name] for name in OUTPUTS})
    assert result.status == "failed"
    assert [(check.name, check.violation) for check in result.verify().failures] == [("ramps", approx(5))]
    assert f"above {key}" in result.summary["reason"]


def test_a_saved_result_keeps_its_ramps(tmp_path):
    result = optimum(load=[0, 10], sources=slow_plant(ramp_up=0.5))
    opened = mesgrim.open(result.save(tmp_path / "result"))
    assert opened.case.hash == result.case.hash != case(load=[0, 10], sources=slow_plant()).hash
    assert opened.verify().passed


def test_the_lower_bound_does_without_ramps():
    # Hour by hour the plant can run at 0, 5, 10 and 10 MW. Without its ramp it serves all 30 MWh.
    whole = content(load=[0, 10, 10, 10], sources=slow_plant(ramp_up=0.5))
    summary = with_bounds(solved(whole, step=2), mesgrim.load(whole), Settings()).summary
    assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((300, 25 * 10 + 5 * 50))
    assert "without ramp_up" in summary["full_year_notes"][0]


@pytest.mark.parametrize("steps", [4, 500])
def test_the_ramps_of_a_flow_are_one_chain_if_they_can_bind(steps):
    def chains(**ramps):
        return estimate_size(case(nodes=["A", "B"], load=list(range(steps)), sources=slow_plant(**ramps))).chains

    assert [chains(), chains(ramp_up=0.5), chains(ramp_up=0.5, ramp_down=0.5), chains(ramp_up=1)] == [0, 2, 2, 0]


def test_the_reason_names_the_ramp_that_makes_a_case_infeasible():
    slow = plant(10, existing=10, ramp_up=0.5, ramp_down=0.5)
    reason = mesgrim.solve(case(load=[0, 10], sources={"slow": slow})).summary["reason"]
    assert "5 MWh a year goes unserved" in reason
    assert reason.endswith("Without ramp_up, the case is feasible.")
    assert "Without" not in mesgrim.solve(case(load=[20, 20], sources={"slow": slow})).summary["reason"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"ramp_up": 0.5}, "ramp_up refers to the capacity, which is unlimited"),
        ({"existing": 1, "ramp_up": -0.1}, "must be at least 0"),
        ({"existing": 1, "ramp_up": "5 MW/h"}, "MW/h"),
        ({"existing": 1, "ramp_up": None}, "There is no value"),
    ],
)
def test_bad_ramps_are_refused_at_their_place(fields, words):
    with pytest.raises(mesgrim.InputError, match=words) as refusal:
        case(load=1, sources={"slow": plant(**fields)})
    assert "sources.slow.ramp_up" in str(refusal.value)


@pytest.mark.parametrize(
    ("ramp", "hours", "warns"),
    [(30, 1, True), (30, 0.25, True), ("30 %", 1, False), (3, 0.25, False), (12, 1, False), (30, 1 / 60, False)],
)
def test_a_ramp_that_looks_like_a_per_cent(ramp, hours, warns):
    found = diagnose(case(load=[0, 10], hours=hours, sources=slow_plant(ramp_down=ramp)))
    assert ["slow has a ramp_down of 30 times" in each.message for each in found] == [True] * warns
