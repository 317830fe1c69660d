"""Shiftable demand, against values worked by hand and a programme written row by row."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import mesgrim
from mesgrim.model import estimate_size
from mesgrim.results import reliability
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from tests.model.operation import failures, solved
from tests.model.tiny import content, cost, line, plant, series

HALF = {"share": 0.5, "hours": 1}


def shifting(prices, shiftable=HALF, *, load=10, demand=None, step_hours=1, **sections):
    steps = len(prices)
    own = {"load": load, "shiftable": shiftable, **(demand or {})}
    sections = {"sources": {"grid": plant(prices)}, **sections}
    return content(hours=step_hours, represents=steps * step_hours, demand={"power": own}, **sections)


@pytest.fixture(scope="module")
def delayed():
    return solved(shifting([100, 100, 10, 10], {**HALF, "cost": 2}))


def test_shift_sum():
    result = solved(shifting([10, 100]))
    assert cost(result) == approx(650)
    assert series(result, "shift_level") == approx([5, 0])


def test_demand_shifts_both_ways_and_starts_from_nothing(delayed):
    assert cost(delayed) == approx(1760)
    assert series(delayed, "shift_level")[1::2] == approx([-5, 0])


def test_it_is_in_the_tables(delayed, tmp_path):
    assert delayed.costs.query("technology == 'shifted demand'")["eur"].item() == approx(10)
    row = delayed.carriers.iloc[0]
    assert row[["demand_mwh_per_year", "shifted_mwh_per_year", "average_price_eur_per_mwh"]].tolist() == approx(
        [40, 5, 55]
    )
    assert delayed.dispatch("power").xs("shifted demand", axis=1, level=1).sum().tolist() == approx([5, -5])
    assert mesgrim.open(delayed.save(tmp_path / "result")).verify().passed


@pytest.mark.slow
def test_the_sum_goes_by_the_length_of_the_steps_and_not_their_weight():
    # 5 MWh move, which in steps of 2 h is 2.5 MW.
    whole = shifting([10, 100], step_hours=2)
    assert cost(solved(whole)) == approx(2200 - 5 * 90)
    assert cost(solved(whole, overrides={"time.represents": 400})) == approx(100 * (2200 - 5 * 90))


def test_the_mean_load_is_weighed_by_the_length_of_the_steps():
    # Steps of 3 h at 4 MW and 1 h at 20 MW have a mean of 8 MW, so 4 MWh move.
    assert cost(solved(shifting([10, 10, 10, 100], load=[4, 4, 4, 20]), step=3)) == approx(16 * 10 + 16 * 100)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        ({"periods": [2030, 2031]}, 2),
        ({"periods": [2030, 2031], "pathway": {"foresight": "myopic"}}, 2),
        ({"draws": ["2030", "2031"]}, 1),
    ],
)
def test_each_period_and_draw_has_its_own_sum_and_mean(axis, expected):
    by = "by_draw" if "draws" in axis else "by_period"
    shiftable, load = {"share": {by: {"2030": 0, "2031": 0.5}}, "hours": 0.5}, {by: {"2030": 10, "2031": 20}}
    result = solved(shifting([100, 10], shiftable, load=load, **axis))
    assert cost(result) == approx(expected * (1100 + 2200 - 5 * 90) / 2)


def test_unserved_limit():
    # Were it bounded by the load as given, shedding at 5 and moving away as well would make power to sell at 100.
    sinks = {"out": {"carrier": "power", "price": [100, 0]}}
    result = solved(shifting([200, 1], demand={"unserved_cost": 5}, sinks=sinks))
    assert (series(result, "unserved"), cost(result)) == (approx([5, 0]), approx(5 * 5 + 15))


@pytest.mark.slow
def test_what_is_moved_into_a_step_may_go_unserved_there():
    result = solved(shifting([200, 200], demand={"unserved_cost": [100, 5]}))
    assert series(result, "unserved") == approx([5, 15])


@pytest.mark.slow
def test_a_shared_shortage_follows_the_shifted_demand():
    # All that moves into the first hour is served there. Of the second hour's 5 MW at A and 10 at B, 3 are short.
    shiftable = {"share": {"A": 0.5, "B": 0}, "hours": 1}
    sections = {"nodes": ["A", "B"], "networks": line(), "demand": {"unserved_cost": 1000}}
    sources = {"plant": plant(1, nodes=["A"], existing=40, availability=[1, 0.3])}
    tally = reliability.tally(solved(shifting([1, 1], shiftable, sources=sources, **sections)).data, sharing="pro-rata")
    assert tally["unserved_mwh"].tolist()[:2] == approx([1, 2])


def test_revenue_is_that_of_the_step_in_which_demand_is_served():
    assert cost(solved(shifting([10, 10], demand={"revenue": [30, 20]}))) == approx(200 - 15 * 30 - 5 * 20)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_that_of_a_programme_written_row_by_row(seed):
    rng, steps = np.random.default_rng(seed), 10
    load, prices, share = rng.uniform(0, 10, steps), rng.uniform(0, 100, steps), rng.uniform(0, 0.6, steps)
    # The variables are the rise and the fall in each step of 2 h.
    running = 2 * np.hstack([np.tri(steps), -np.tri(steps)])
    reach, bounds = np.full(2 * steps, 1.5 * (share * load).mean()), [(0, each) for each in share * load] * 2
    best = linprog(2 * np.append(prices, 3 - prices), [*running, *-running], reach, running[-1:], [0], bounds)
    shiftable = {"share": share.tolist(), "hours": 1.5, "cost": 3}
    result = solved(shifting(prices.tolist(), shiftable, load=load.tolist(), step_hours=2))
    assert cost(result) == approx(best.fun + 2 * prices @ load)


@pytest.mark.slow
def test_the_bounds_hold():
    # By the hour, 10 MWh move from the third hour to the first. The mean share times the mean load would move only 5.
    shiftable = {"share": [0.5, 0, 0.5, 0], "hours": 2}
    whole = shifting([10, 10, 100, 100], shiftable, load=[20, 0, 20, 0])
    summary = with_bounds(solved(whole, step=2), mesgrim.load(whole), Settings()).summary
    assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((1300, 1300))


def test_it_is_one_chain_at_each_node():
    assert estimate_size(mesgrim.load(shifting(list(range(300)), nodes=["A", "B"], load={"A": 1, "B": 2}))).chains == 2


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"shift_down": [6, 0, 0, 0], "shift_up": [1, 0, 0, 5]}, "demand moved out above its limit"),
        ({"shift_level": [-5, -4, -5, 0]}, "the sum of the moves"),
        ({"shift_down": [5, 1, 0, 0], "shift_up": [0, 0, 1, 5], "shift_level": [-5, -6, -5, 0]}, "moved too far"),
        ({"shift_up": [0, 0, 0, 4], "shift_level": [-5, -5, -5, -1]}, "not made up"),
        ({"unserved": [6, 0, 0, 0]}, "unserved above the shifted demand"),
    ],
)
def test_tampered_moves_fail_verification(delayed, changed, words):
    moves = {"shift_down": [5, 0, 0, 0], "shift_up": [0, 0, 0, 5], "shift_level": [-5, -5, -5, 0]}
    check = failures(delayed, **moves | changed)["shifting"]
    assert (check.violation, words in check.place) == (approx(1), True)


@pytest.mark.slow
def test_the_reason_counts_only_what_shifting_cannot_save():
    sources = {"grid": plant(existing=20, availability=[1, 0.1])}
    assert (
        "3 MWh a year goes unserved" in mesgrim.solve(mesgrim.load(shifting([1, 1], sources=sources))).summary["reason"]
    )


@pytest.mark.parametrize(
    ("shiftable", "place", "words"),
    [
        ({"share": 0.2}, "hours", "'hours' is missing"),
        ({"share": 20, "hours": 4}, "share", "write 0.2"),
        ({"share": 0.2, "hours": -1}, "hours", "at least 0"),
        ({"share": 0.2, "hours": [1, 2]}, "hours", "var(y|ies)"),
        ({**HALF, "cost": -1}, "cost", "at least 0"),
        (0.2, "", "Write a mapping"),
    ],
)
def test_bad_values_are_refused_at_their_place(shiftable, place, words):
    with pytest.raises(mesgrim.InputError, match=words) as refusal:
        mesgrim.load(shifting([1, 1], shiftable))
    assert f"demand.power.shiftable.{place}".rstrip(".") in str(refusal.value)


@pytest.mark.slow
def test_its_name_is_reserved_only_where_it_is_used():
    sources = {"shifted demand": plant(1)}
    assert cost(solved(content(load=1, sources=sources))) == approx(1)
    with pytest.raises(mesgrim.InputError, match="reserved"):
        mesgrim.load(shifting([1, 1], sources=sources))
