"""Periods, vintages and whole units, against values worked by hand or with an independent formulation."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.programme import Programme
from tests.dimensions.plans import YEAR, built, by_period, cost, optimum, pathway, solve, units, values

RELAXED = {"whole_units": False}
MYOPIC = {"pathway.foresight": "myopic"}


def timing():
    plant = {"carrier": "power", **units(1, 10, max_units=2, learning_rate=0.05)}
    return pathway(3, demand={"power": {"load": by_period(1, 1, 3.5)}}, sources={"plant": plant})


@pytest.mark.parametrize(
    ("overrides", "plan", "expected"),
    [
        ({}, [1, 1, 2], 32.5853),
        (RELAXED, [1, 0.5, 2], 28.3769),
        ({"sources.plant.max_units": 5}, [1, 0, 3], 31.2528),
        ({"pathway.learning": "compound"}, [1, 1, 2], 32.4510),
        ({"pathway.learning": "decline"}, [1, 1, 2], 32.2690),
        ({"sources.plant.existing": 1}, [0, 1, 2], 22.5853),
        ({"sources.plant.existing": by_period(1, 1, 0)}, [0, 2, 2], 31.0021),
        ({"sources.plant.lifetime": 4}, [1, 2, 2], 41.0021),
    ],
)
def test_when_to_build(overrides, plan, expected):
    result = optimum(timing(), overrides)
    assert built(result, "plant") == approx(plan)
    assert cost(result) == approx(expected, abs=1e-4)


def store_or_gas():
    tank = {"carrier": "gas", "energy": units(YEAR, 2), "kept_per_year": 0.9, "carry_over": True}
    tank["moves_once_a_period"] = True  # as in the publication that these examples follow
    return pathway(
        3,
        carriers=["power", "gas"],
        dump=["power", "gas"],
        demand={"gas": {"load": 1}},
        sources={
            "fossil": {"carrier": "gas", "existing": by_period(3, 1, 0), "emissions": 1},
            "wind": {"carrier": "power", **units(2, 2, learning_rate=0.022)},
        },
        converters={"p2g": {"input": "power", "outputs": {"gas": 0.5}, **units(2, 3, learning_rate=0.079)}},
        stores={"tank": tank},
    )


def test_store_or_power_to_gas():
    whole, relaxed = optimum(store_or_gas()), optimum(store_or_gas(), RELAXED)
    assert (cost(whole), cost(relaxed)) == approx((3.4857, 2.7921), abs=1e-4)
    assert built(whole, "p2g") == built(whole, "wind") == approx([0, 0, 1])
    assert built(relaxed, "tank") == approx([1, 0, 0])
    assert built(relaxed, "p2g") == approx([0, 0.19, 0])


def test_storing_alone_loses_two_years_a_period():
    result = optimum(store_or_gas(), {"converters.p2g.enabled": False, **RELAXED})
    closing = [each["carried_over"]["tank"]["closing_mwh"] for each in result.summary["by_period"].values()]
    assert closing == approx([YEAR / 0.81**2, YEAR / 0.81, 0], abs=1e-6)


def test_a_budget_moves_building_forward():
    result = optimum(store_or_gas(), {"targets.budget": {"max_emissions": 2 * YEAR, "cumulative": True}})
    assert built(result, "p2g") == built(result, "wind") == approx([0, 1, 0])
    assert cost(result) == approx(4.1692, abs=1e-4)


def line_and_chp():
    edge = {"from": "A", "to": "B", "length_km": 1}
    return pathway(
        2,
        nodes=["A", "B"],
        carriers=["power", "gas", "heat"],
        dump=["power", "gas", "heat"],
        demand={
            "power": {"load": {"B": by_period(0.36, 0)}},
            "heat": {"load": {"B": by_period(0.27, 0)}},
            "gas": {"load": by_period(0, {"A": 1})},
        },
        sources={"fossil": {"carrier": "gas", "availability": by_period({"A": 1, "B": 0}, {"A": 0, "B": 1})}},
        converters={"chp": {"input": "gas", "outputs": {"power": 0.36, "heat": 0.54}, "nodes": "B", **units(0.5, 2)}},
        networks={"pipe": {"carrier": "gas", "edges": [edge], "efficiency": 0.999, **units(0.5, 0.3)}},
    )


def test_line_and_chp():
    result = optimum(line_and_chp())
    assert (built(result, "chp"), built(result, "pipe"), cost(result)) == (approx([2, 0]), approx([3, 0]), approx(4.9))
    assert values(result, "dumped", carrier="heat", node="B", period=2018) == approx([0.27])
    assert cost(optimum(line_and_chp(), RELAXED)) == approx(4.6006, abs=1e-4)
    assert solve(line_and_chp(), {"dump": []}).status == "infeasible"
    edges = [{"from": one, "to": other, "length_km": 1} for one, other in ("AB", "BA")]
    one_way = optimum(line_and_chp(), {"networks.pipe": {"one_way": True, "edges": edges}})
    assert cost(one_way) == approx(5.7321, abs=1e-4)


def test_weather_applies_to_all_that_stands():
    wind = {"carrier": "power", "availability": by_period(1.25, 0.5), "availability_above_one": True, **units(1, 10)}
    content = pathway(
        2,
        carriers=["power", "heat"],
        demand={"power": {"load": 0.5}, "heat": {"load": 2}},
        sources={"wind": wind},
        converters={"pump": {"input": "power", "outputs": {"heat": 4}, **units(0.25, 1)}},
    )
    whole, relaxed = optimum(content), optimum(content, RELAXED)
    assert (built(whole, "pump"), built(whole, "wind")) == (approx([2, 0]), approx([1, 1]))
    assert built(relaxed, "wind") == approx([0.8, 1.2])
    assert (cost(whole), cost(relaxed)) == approx((21.2456, 21.0947), abs=1e-4)


def worth(*years):
    return sum(1.04**-year for year in years)


def test_annuities_are_paid_while_a_vintage_stands_inside_the_horizon():
    plant = {"carrier": "power", "capex": "100 EUR/MW", "fom": "3 EUR/MW/yr", "lifetime": 4, "variable_cost": 0.01}
    content = pathway(3, demand={"power": {"load": 1}}, sources={"plant": plant}, investment="annuity", fixed_cost=7)
    result = optimum(content)
    assert built(result, "plant", in_units=False) == approx([1, 0, 1])
    assert cost(result) == approx((100 * 0.04 / (1 - 1.04**-4) + 3 + 0.01 * YEAR + 7) * worth(*range(6)))


def test_all_living_capacity_shares_one_potential():
    sources = {
        "wind": {
            "carrier": "power",
            "capex": "1 EUR/MW",
            "lifetime": 4,
            "existing": by_period(1, 0, 0),
            "max_capacity": 3,
        },
        "gas": {"carrier": "power", "variable_cost": 1},
    }
    result = optimum(pathway(3, demand={"power": {"load": 5}}, sources=sources))
    assert built(result, "wind", in_units=False) == approx([2, 1, 2])
    assert values(result, "supply", source="gas") == approx([2, 2, 2])


def fuels(**target):
    sources = {
        "coal": {"carrier": "power", "variable_cost": 20, "emissions": 1},
        "clean": {"carrier": "power", "variable_cost": by_period(50, 60, 80)},
    }
    return pathway(3, demand={"power": {"load": 1}}, sources=sources, targets={"co2": target})


def test_prices_are_in_the_money_of_their_period():
    result = optimum(fuels(max_emissions=by_period("inf", YEAR / 2, YEAR / 4)))
    assert values(result, "price") == approx([20, 60, 80])
    assert values(result, "target_price") == approx([0, 40, 60])


def test_the_price_of_a_budget_rises_at_the_discount_rate():
    # Three of the six years may burn coal. It saves most in the last period, and is marginal in the second.
    result = optimum(fuels(max_emissions=3 * YEAR, cumulative=True))
    assert values(result, "supply", source="coal") == approx([0, 0.5, 1])
    assert values(result, "target_price") == approx(40 * 1.04 ** np.array([-2, 0, 2]))


def test_myopia_builds_what_it_must_abandon():
    sources = {
        "coal": {"carrier": "power", "capex": "10 EUR/MW", "lifetime": 40, "emissions": 1},
        "wind": {"carrier": "power", "capex": "15 EUR/MW", "lifetime": 40},
    }
    content = pathway(2, demand={"power": {"load": 1}}, sources=sources)
    content["targets"] = {"co2": {"max_emissions": by_period("inf", 0)}}
    assert cost(optimum(content)) == approx(15)
    assert cost(optimum(content, MYOPIC)) == approx(10 + 15 / 1.04**2)
    annuity = 0.04 / (1 - 1.04**-40)
    result = optimum(content, {**MYOPIC, "investment": "annuity"})
    assert cost(result) == approx(annuity * (10 * worth(0, 1, 2, 3) + 15 * worth(2, 3)))
    assert values(result, "capacity") == approx([1, 1, 0, 1])


def test_myopia_hands_on_levels():
    tank = {"carrier": "power", "energy": {"existing": 8 * YEAR}, "start_level": 1, "kept_per_year": 0.9}
    content = pathway(2, demand={"power": {"load": 1}}, stores={"tank": tank | {"carry_over": True}})
    first = 0.9 * 8 - 1
    third = 0.9 * (0.9 * first - 1) - 1
    for overrides in ({}, MYOPIC):
        assert values(optimum(content, overrides), "level") == approx([first * YEAR, third * YEAR])


def test_a_myopic_plan_stops_at_the_first_period_without_an_optimum():
    result = solve(timing(), MYOPIC)
    assert (result.status, result.has_solution) == ("infeasible", False)
    assert "stops at the period 2022" in result.summary["reason"]
    shrinking = solve(timing(), {**MYOPIC, "sources.plant.max_capacity": by_period(9, 0.5, 9)})
    assert "plant at A has 1 standing, above its max_capacity of 0.5" in shrinking.summary["reason"]


def test_a_period_that_runs_out_of_time_is_not_handed_on(monkeypatch):
    solved, in_full = [], Programme.solve

    def cut_short(programme, *arguments, **options):
        solved.append(programme.case.periods)
        return replace(in_full(programme, *arguments, **options), status="time_limit")

    monkeypatch.setattr(Programme, "solve", cut_short)
    result = solve(timing(), MYOPIC)
    assert (result.status, result.has_solution, solved) == ("time_limit", False, [(2018,)])


def test_a_myopic_case_has_no_single_model():
    with pytest.raises(mesgrim.InputError, match="a model for each period"):
        mesgrim.build(mesgrim.load(timing(), overrides=MYOPIC))
