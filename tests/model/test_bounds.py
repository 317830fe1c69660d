"""The optimum over all hours lies between the bounds of a coarse run."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.runs.bounds import with_bounds
from mesgrim.runs.design import Design
from mesgrim.runs.operation import operate
from mesgrim.solvers import Settings
from tests.model.tiny import case, content, cost, line, optimum, plant, sized
from tests.random_cases import random_content


def bracket(case_content, **coarsening):
    """Give the lower bound, the true optimum, the upper bound, and all that was reported."""
    full = mesgrim.load(case_content)
    bounds = with_bounds(mesgrim.solve(mesgrim.load(case_content, **coarsening)), full, Settings()).summary
    return bounds["full_year_lower_eur"], cost(mesgrim.solve(full)), bounds["full_year_upper_eur"], bounds


@pytest.mark.parametrize(
    ("seed", "hourly_costs", "coarsening"),
    [
        (0, False, {"step": 4}),
        (2, True, {"step": 7}),
        (3, False, {"hours": "2:8"}),
        (4, True, {"hours": "0:5,12:20", "step": 2}),
    ],
)
@pytest.mark.slow
def test_true_optimum_lies_between_the_bounds(seed, hourly_costs, coarsening):
    lower, true, upper, _ = bracket(random_content(seed, nodes=2, hourly_costs=hourly_costs), **coarsening)
    assert lower < true < upper


def test_bounds_by_hand():
    # The average load is 10 MW, and the peak 16. A plant of 10 MW leaves 6 MWh unserved.
    demand = {"power": {"load": [4, 16], "unserved_cost": 100}}
    *figures, bounds = bracket(content(represents=2, demand=demand, sources={"plant": plant(1, **sized(5))}), step=2)
    assert figures == approx([10 * 5 + 20, 16 * 5 + 20, 10 * 5 + 14 + 600])
    assert bounds["full_year_unserved_mwh"] == approx(6)


def test_a_design_that_cannot_serve_the_year_gives_no_upper_bound():
    lower, _, upper, bounds = bracket(content(load=[4, 16], sources={"plant": plant(1, **sized(5))}), step=2)
    assert (lower, upper, bounds["full_year_unserved_mwh"]) == (approx(70), None, None)
    assert "cannot meet the demand" in bounds["full_year_notes"][1]


PUMP = {"input": "power", "outputs": {"heat": [4, 2]}}
HEAT = {"carriers": ["power", "heat"], "demand": {"heat": {"load": [12, 0]}}}
# In each of these, plain averaging costs more than the true optimum, which is given.
TRAPS = {
    "price": (10, {"load": [10, 0], "sources": {"import": plant([1, 9])}}),
    "sale": (
        -90,
        {
            "sources": {"sun": plant(existing=10, availability=[1, 0])},
            "sinks": {"export": {"carrier": "power", "price": [9, 1]}},
        },
    ),
    "efficiency": (3, {**HEAT, "sources": {"import": plant(1)}, "converters": {"pump": PUMP}}),
    "rating": (
        27,
        {
            **HEAT,
            "sources": {"import": plant(1)},
            "converters": {"pump": PUMP | {"rated_on": "heat", "variable_cost": [2, 50]}},
        },
    ),
    "emissions": (
        0,
        {
            "load": [10, 0],
            "sources": {"grid": plant(emissions=[0, 1]), "clean": plant(5)},
            "targets": {"co2": {"max_emissions": 0}},
        },
    ),
    "unserved": (10, {"demand": {"power": {"load": [10, 0], "unserved_cost": [1, 9]}}}),
    "revenue": (-80, {"demand": {"power": {"load": [10, 0], "revenue": [9, 1]}}, "sources": {"import": plant(1)}}),
    # Half of what is charged in the first hour leaks away in the second, which makes room for more paid supply.
    "leak": (
        -15,
        {
            "sources": {"paid": plant(-1, existing=10, availability=[1, 1])},
            "load": [0, 0],
            "stores": {"store": {"carrier": "power", "energy": {"existing": 15}, "standing_loss": 0.5}},
        },
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRAPS)
def test_what_varies_within_a_step_does_not_break_the_lower_bound(name):
    expected, options = TRAPS[name]
    trap = content(represents=2, **options)
    lower, true, _, bounds = bracket(trap, step=2)
    assert true == approx(expected)
    assert cost(mesgrim.solve(mesgrim.load(trap, step=2))) > true + 0.1
    assert lower <= true + 1e-9
    assert "most favourable" in bounds["full_year_notes"][0]


def test_no_lower_bound_where_the_relaxation_is_unbounded():
    sinks = {"export": {"carrier": "power", "price": [1, 8]}}
    lower, _, upper, bounds = bracket(content(load=[1, 1], sources={"import": plant([2, 9])}, sinks=sinks), step=2)
    assert (lower, upper) == (None, approx(11))
    assert "unbounded" in bounds["full_year_notes"][0]


def test_a_run_on_all_hours_is_its_own_bound():
    assert bracket(content(load=[4, 16], sources={"plant": plant(1, **sized(5))}))[:3] == approx((100, 100, 100))


def test_operating_a_design_matches_assets_by_name():
    def two_nodes(order, peak):
        networks = line(**sized(1, "EUR/MW/km"))
        networks["grid"]["edges"][0] |= {"from": order[0], "to": order[1]}
        demand = {"power": {"load": {"B": peak}, "unserved_cost": 1000}}
        return {
            "nodes": order,
            "demand": demand,
            "sources": {"plant": plant(nodes=["A"], **sized(5))},
            "networks": networks,
        }

    operated = operate(Design.of(optimum(**two_nodes(["A", "B"], 10))), case(**two_nodes(["B", "A"], 13)), Settings())
    assert operated.status == "optimal"
    assert cost(operated) == approx(10 * (5 + 100) + 3 * 1000)


@pytest.mark.parametrize(
    ("sources", "problem"),
    [
        ({"other": plant(**sized(5))}, "no such capacity"),
        ({"plant": plant(**sized(5, max_capacity=7))}, "allows 0 to 7"),
    ],
)
def test_a_design_that_does_not_fit_is_refused(sources, problem):
    design = optimum(load=10, sources={"plant": plant(**sized(5))})
    with pytest.raises(mesgrim.InputError, match=problem):
        operate(Design.of(design), case(load=5, sources=sources), Settings())
