"""The least capacity, against values worked by hand."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.errors import InputError
from tests.model.test_plants import failures
from tests.model.tiny import case, cost, optimum, plant, sized


def test_more_is_built_than_pays():
    result = optimum(load=[1], sources={"plant": plant(**sized(100, min_capacity=3))})
    assert cost(result) == approx(300)
    assert "capacity_bounds" in failures(result, capacity=[2.0])
    assert "prices" in failures(result, price=[150.0])


def test_what_exists_counts():
    assert cost(optimum(load=[1], sources={"plant": plant(**sized(100, min_capacity=3, existing=2))})) == approx(100)


@pytest.mark.slow
def test_the_parts_of_a_store():
    store = {"carrier": "power", "energy": sized(2, min_capacity="0.01 GWh"), "power": sized(3, min_capacity=4)}
    store["energy"]["capex"] = "2 EUR/MWh"
    assert cost(optimum(load=[1], sources={"free": plant()}, stores={"s": store})) == approx(10 * 2 + 4 * 3)
    # Five hours of 4 MW are more than the 10 MWh.
    tied = {"s": store | {"duration": 5}}
    assert cost(optimum(load=[1], sources={"free": plant()}, stores=tied)) == approx(20 * 2 + 4 * 3)


def test_an_edge():
    edges = [{"from": "A", "to": "B", "length_km": 1, "min_capacity": 7}]
    grid = {"carrier": "power", "edges": edges, **sized(2)}
    result = optimum(nodes=["A", "B"], load=[1], sources={"free": plant()}, networks={"grid": grid})
    assert cost(result) == approx(14)


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
@pytest.mark.slow
def test_periods(foresight):
    least = {"by_period": {2030: 0, 2031: 5}}
    sources = {"plant": plant(capex="20 EUR/MW", lifetime=2, min_capacity=least)}
    assert cost(optimum(load=[1], periods=[2030, 2031], pathway={"foresight": foresight}, sources=sources)) == approx(
        60
    )


@pytest.mark.slow
def test_it_is_named_when_it_breaks_a_budget():
    sources = {"plant": plant(**sized(100, min_capacity=3))}
    result = mesgrim.solve(case(load=[1], sources=sources, targets={"budget": {"max_investment": "200 EUR"}}))
    assert result.status == "infeasible"
    assert "Without min_capacity, the case is feasible." in result.summary["reason"]


def by_period(first, second):
    return {"by_period": {2030: first, 2031: second}}


PERIODS = {"periods": [2030, 2031]}
MYOPIC = PERIODS | {"pathway": {"foresight": "myopic"}}
CLOSES = {"existing": 5, "fom": "9 EUR/MW/yr", "may_retire": True, "min_capacity": by_period(0, 3)}
STOCK = {"carrier": "power", "energy": {"existing": 5}, "carry_over": True, "start_level": 0.5}


@pytest.mark.parametrize(
    ("fields", "sections", "words"),
    [
        # One unit is too little, and two are too much.
        (sized(1, unit_size=2, min_capacity=3, max_capacity=3.5), {}, "3 MW, cannot be met in whole units of 2 MW"),
        (
            sized(1, lifetime=2, min_capacity=by_period(3, 1), max_capacity=by_period(9, 2)),
            PERIODS,
            "3 MW in 2030, cannot be met within max_capacity",
        ),
        (CLOSES, MYOPIC, "3 MW in 2031, cannot be met: what has closed"),
        (CLOSES, MYOPIC | {"stores": {"stock": STOCK}}, "3 MW in 2031, cannot be met: what has closed"),
    ],
)
def test_it_is_the_reason_where_no_plan_meets_it(fields, sections, words):
    sources = {"other": plant(**sized(1, min_capacity=1)), "plant": plant(**fields)}
    reason = mesgrim.solve(case(load=[1], sources=sources, **sections)).summary["reason"]
    assert f"The min_capacity of plant at A, {words}" in reason.splitlines()[0]
    assert "store" not in reason


def test_it_is_not_the_reason_for_a_shortage():
    sources = {"plant": plant(**sized(1, min_capacity=1, max_capacity=2))}
    assert mesgrim.solve(case(load=[3], sources=sources)).summary["reason"].startswith("Demand cannot be met")


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "unlimited, and takes no min_capacity"),
        ({"existing": 2}, "above the 2 that exists"),
        (sized(1, max_capacity=2), "above the 2 that max_capacity allows"),
        (sized(1, existing=1, max_build=1), "above the 2 that exists and may be built"),
    ],
)
def test_what_cannot_be_reached_is_refused(fields, words):
    with pytest.raises(InputError, match=words) as caught:
        case(sources={"plant": plant(min_capacity=3, **fields)})
    assert [fault.place for fault in caught.value.faults] == ["sources.plant.min_capacity"]
