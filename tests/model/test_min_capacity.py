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
