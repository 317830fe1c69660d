"""Commitment, against values worked by hand and a search through every schedule."""

import itertools

import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.model import estimate_size
from tests.model.operation import KINDS, as_a, cost_as_a, failures, solved, with_backup
from tests.model.tiny import capacity, case, content, cost, optimum, plant, series, sized

HALF = {"min_load": 0.5, "start_cost": "30 EUR/MW"}


@pytest.fixture(scope="module")
def dipping():
    return optimum(load=[10, 2, 10], sources=with_backup(commitment=HALF))


def test_min_load(dipping):
    assert cost(dipping) == approx(400)
    assert series(dipping, "source_online", source="main") == approx([10, 4, 10])
    # One more MWh in the dip keeps 2 MW online, and saves their start.
    assert series(dipping, "price")[1] == approx(10 - 2 * 30)


def test_starts_are_in_the_tables(dipping):
    assert dipping.costs.query("kind == 'start' and technology == 'main'")["eur"].item() == approx(6 * 30)
    main, backup = dipping.technologies[["online_hours", "starts_per_year"]].to_numpy()
    assert main == approx([2.4, 0.6])
    assert np.isnan(backup).all()


@pytest.mark.parametrize("kind", KINDS[1:])
def test_within_online(kind):
    assert cost_as_a(kind, [10, 2, 10], commitment=HALF) == approx(400)


def test_online_limit():
    # An outage takes 6 MW offline, though the load would keep them on.
    result = optimum(load=[10] * 3, sources=with_backup(availability=[1, 0.4, 1], commitment=HALF))
    assert cost(result) == approx(24 * 10 + 6 * 50 + 6 * 30)


@pytest.mark.parametrize(("represents", "rounds"), [(6, 1), (8760, 1460)])
def test_start(represents, rounds):
    # It is paid once in a step of 2 h, and again each time that the steps come round.
    result = optimum(load=[10, 2, 10], hours=2, represents=represents, sources=with_backup(commitment=HALF))
    assert cost(result) == approx(rounds * (2 * 220 + 6 * 30))


def test_whole_online():
    # Of two units of 5 MW, none can run at 2 MW. Parts of a unit can.
    whole = content(load=[10, 2, 10], sources=with_backup(unit_size=5, commitment=HALF))
    assert cost(solved(whole)) == approx(20 * 10 + 2 * 50 + 10 * 30)
    assert cost(solved(whole, overrides={"whole_units": False})) == approx(400)


@pytest.mark.slow
def test_units_are_built_and_committed_together():
    # Three units of 4 MW serve the peak, and one stays on for the 3 MW after it.
    sources = {"main": plant(10, unit_size=4, commitment=HALF, **sized(1)), "backup": plant(50)}
    result = optimum(load=[10, 3], sources=sources)
    assert (capacity(result, "main"), cost(result)) == approx((12, 12 + 130))
    assert series(result, "source_online", source="main") == approx([12, 4])


def test_a_min_load_of_one_runs_all_that_is_online():
    assert cost_as_a("source", [10, 2, 10], commitment={**HALF, "min_load": 1}) == approx(220 + 8 * 30)


@pytest.mark.parametrize(("kind", "unit"), [("source", {"unit_size": 10}), *((kind, {}) for kind in KINDS[1:])])
def test_ramps_limit_the_flow_above_the_least_load(kind, unit):
    assert cost_as_a(kind, [0, 10, 10], commitment={**HALF, "start_cost": 3}, ramp_up=0.2, **unit) == approx(390)


def test_a_unit_comes_down_to_its_least_load_and_its_ramp_before_it_stops():
    sources = with_backup(unit_size=10, commitment={"min_load": 0.5}, ramp_up=0.2, ramp_down=0.1)
    assert series(optimum(load=[10, 10, 0], sources=sources), "supply", source="main") == approx([7, 6, 0])


def test_a_start_is_free_in_the_first_step_of_each_range():
    whole = content(load=[0, 0, 3, 10, 10], represents=4, sources=with_backup(commitment=HALF))
    assert cost(solved(whole, hours="0:2,3:5")) == approx(200)
    assert cost(solved(whole, hours="1:5")) == approx(230 + 10 * 30)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        ({"periods": [2030, 2031]}, 200),
        ({"periods": [2030, 2031], "pathway": {"foresight": "myopic"}}, 200),
        ({"draws": ["2030", "2031"]}, 100),
    ],
)
def test_a_start_is_free_in_the_first_step_of_each_period_and_draw(axis, expected):
    load = {"by_draw" if "draws" in axis else "by_period": {"2030": [0, 0], "2031": [10, 10]}}
    assert cost(optimum(load=load, represents=2, sources=with_backup(commitment=HALF), **axis)) == approx(expected)


@pytest.mark.slow
def test_a_scenario_adds_changes_and_removes_it():
    scenarios = {
        "on": {"sources.main.commitment": HALF},
        "cheap": {"sources.main.commitment.start_cost": 5},
        "off": {"sources.main.commitment": None},
    }
    plain = content(load=[10, 2, 10], sources=with_backup(), scenarios=scenarios)
    assert cost(solved(plain, scenario=["on", "cheap"])) == approx(220 + 6 * 5)
    assert mesgrim.load(plain, scenario=["on", "off"]).hash == mesgrim.load(plain).hash


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_the_best_of_all_schedules(seed):
    rng = np.random.default_rng(seed)
    load, availability = rng.uniform(0, 13, 6), rng.choice([0.5, 0.9, 1, 1], 6)
    least, start = rng.uniform(0.3, 0.7, 6), rng.uniform(5, 60, 6)
    online = 4.0 * np.array(list(itertools.product(range(4), repeat=6)))
    online = online[((online <= 12 * availability) & (least * online <= load)).all(axis=1)]
    costs = (50 * load - 40 * np.minimum(online, load)).sum(axis=1) + np.diff(online).clip(min=0) @ start[1:]
    commitment = {"min_load": least.tolist(), "start_cost": start.tolist()}
    fields = {"existing": 12, "unit_size": 4, "availability": availability.tolist(), "commitment": commitment}
    assert cost_as_a("source", load.tolist(), **fields) == approx(costs.min(), rel=1e-4)


@pytest.mark.slow
def test_only_a_start_cost_makes_it_a_chain():
    def size(**fields):
        return estimate_size(case(load=list(range(500)), sources=with_backup(**fields)))

    assert [size(commitment={"min_load": 0.5}).chains, size(commitment=HALF).chains] == [0, 1]
    assert size(commitment=HALF).variables - size().variables == approx(3 * 500, abs=5)  # online, above, started


@pytest.mark.parametrize(
    ("online", "started", "words"),
    [
        ([10, 4, 11], [0, 0, 7], "online capacity above its limit"),
        ([10, 4, 9], [0, 0, 6], "flow above what is online"),
        ([10, 6, 10], [0, 0, 6], "flow below min_load"),
        ([10, 4, 10], [0, 0, 5], "a start that is not paid"),
    ],
)
def test_a_tampered_schedule_fails_verification(dipping, online, started, words):
    check = failures(dipping, source_online=online, source_started=started)["commitment"]
    assert (check.violation, words in check.place) == (approx(1), True)


def test_verification_sees_a_part_of_a_unit_a_steep_rise_and_a_wrong_price(dipping):
    def stricter(**fields):
        return mesgrim.load(as_a("source", [10, 2, 10], commitment=HALF, **fields))

    assert "part of a unit" in failures(dipping, stricter(unit_size=5))["commitment"].place
    assert failures(dipping, stricter(ramp_up=0.2))["ramps"].violation == approx(5 - 2)
    assert list(failures(dipping, price=[10.0, -50.0, 60.0])) == ["prices"]


@pytest.mark.slow
def test_a_saved_result_keeps_its_schedule(dipping, tmp_path):
    opened = mesgrim.open(dipping.save(tmp_path / "result"))
    assert opened.data["source_online"].equals(dipping.data["source_online"])
    assert opened.verify().passed


@pytest.mark.slow
def test_the_reason_names_it():
    sources = {"main": plant(10, existing=10, unit_size=10, commitment=HALF)}
    reason = mesgrim.solve(case(load=[10, 2], sources=sources)).summary["reason"]
    assert "2 MWh a year goes unserved" in reason
    assert reason.endswith("Without commitment, the case is feasible.")


def test_capacity_that_no_whole_unit_can_use_is_pointed_out():
    def warnings(**fields):
        sources = with_backup(commitment=HALF, **fields)
        return [each.message for each in diagnose(case(load=[5, 5], sources=sources)) if "whole" in each.message]

    assert "at most 9 MW available, of which whole units of 10 MW use 0" in warnings(unit_size=10, availability=0.9)[0]
    assert "whole units of 4 MW use 8" in warnings(unit_size=4)[0]
    assert not warnings(unit_size=5, availability=[1, 0.9])


@pytest.mark.parametrize(
    ("fields", "place", "words"),
    [
        ({"commitment": HALF}, "commitment", "commitment refers to the capacity, which is unlimited"),
        ({"existing": 1, "commitment": True}, "commitment", "with a min_load and a start_cost"),
        ({"existing": 1, "commitment": None}, "commitment", "A blank is not valid"),
        ({"existing": 1, "commitment": {"min_load": 40}}, "commitment.min_load", "write 0.4"),
        ({"existing": 1, "commitment": {"start_cost": -1}}, "commitment.start_cost", "at least 0"),
        ({"existing": 1, "commitment": {"start_cost": "9 EUR/MWh"}}, "commitment.start_cost", "EUR/MW"),
        ({"existing": 1, "commitment": {"start_up_cost": 9}}, "commitment.start_up_cost", "use 'start_cost'"),
        ({"existing": 1, "min_load": 0.4}, "min_load", "belongs under commitment"),
        ({"existing": 1, "unit_size": 1}, "unit_size", "no effect without capex"),
    ],
)
def test_bad_values_are_refused_at_their_place(fields, place, words):
    with pytest.raises(mesgrim.InputError, match=words) as refusal:
        case(load=1, sources={"main": plant(**fields)})
    assert f"sources.main.{place}" in str(refusal.value)
