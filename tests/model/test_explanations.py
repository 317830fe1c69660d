"""Infeasible and unbounded cases are explained in the user's terms."""

import pytest

import mesgrim
from tests.model.tiny import case, line, plant, sized


def reason(status, **options):
    result = mesgrim.solve(case(**options))
    assert result.status == status
    assert not result.has_solution
    return result.summary["reason"]


def test_shortage_names_carrier_node_hours_and_amount():
    # The line delivers 10 MW, so B lacks 2 and 5 MW in two hours, each of which stands for ten.
    text = reason(
        "infeasible",
        nodes=["A", "B"],
        represents=40,
        demand={"power": {"load": {"A": 3, "B": [8, 12, 15, 10]}}},
        sources={"plant": plant(nodes=["A"])},
        networks=line(existing=10),
    )
    assert "power at B: 70 MWh a year, in 2 of 4 steps" in text
    assert "01:00 to" in text
    assert "03:00); most at" in text
    assert "02:00, 5 MW" in text
    assert "at A" not in text
    assert "demand.power.unserved_cost" in text


def test_demand_that_may_go_unserved_is_not_blamed():
    text = reason(
        "infeasible",
        carriers=["power", "heat"],
        demand={"power": {"load": 100, "unserved_cost": 1e4}, "heat": {"load": 50}},
        sources={"plant": plant(existing=10)},
        converters={"pump": {"input": "power", "outputs": {"heat": 3}}},
    )
    assert "heat at A: 20 MWh" in text
    assert "power at" not in text


LITTLE_CLEAN = {"dirty": plant(50, emissions=0.5), "clean": plant(80, tags=["green"], **sized(1, max_capacity=60))}


@pytest.mark.parametrize(
    ("target", "expected"),
    [
        ({"tag": "green", "min_share": 0.9}, "at least 90%, and the most possible is 60%"),
        ({"max_emissions": 5}, "at most 5 t a year, and the least possible is 20 t"),
        ({"sources": ["dirty"], "max_supply": 30}, "at most 30 MWh a year, and the least possible is 40 MWh"),
    ],
)
def test_missed_target_comes_with_the_best_value(target, expected):
    text = reason("infeasible", load=100, sources=LITTLE_CLEAN, targets={"easy": {"max_emissions": 99}, "goal": target})
    assert f"The target 'goal' cannot be met: it asks for {'a share of ' * ('min_share' in target)}{expected}" in text
    assert "easy" not in text


def test_best_share_is_a_ratio_of_supplies_that_both_vary():
    # At night 10 MW are dirty. By day 10 MW are clean, and 20 MW more can be thrown away: 30 of 40.
    sources = {"dirty": plant(), "sun": plant(tags=["green"], existing=30, availability=[0, 1])}
    options = {"load": [10, 10], "sources": sources, "sinks": {"dump": {"carrier": "power"}}}
    assert "possible is 75%" in reason("infeasible", **options, targets={"goal": {"tag": "green", "min_share": 0.8}})


def test_best_share_that_is_only_approached():
    # Every MW of power from the clean well takes as much again of other supply: the share nears a half.
    text = reason(
        "infeasible",
        carriers=["power", "heat", "steam"],
        demand={"heat": {"load": 1}},
        sources={"dirty": {"carrier": "heat"}, "well": {"carrier": "steam", "tags": ["green"]}, "other": plant()},
        converters={"turbine": {"input": "steam", "outputs": {"power": 1}}},
        sinks={"dump": {"carrier": "power"}},
        targets={"half": {"sources": ["other"], "min_share": 0.5}, "goal": {"tag": "green", "min_share": 0.8}},
    )
    assert "'goal' cannot be met together with 'half'" in text
    assert float(text.split("possible is ")[1].split("%")[0]) == pytest.approx(50, abs=0.01)


def test_targets_that_conflict_are_named_together():
    sources = {"gas": plant(emissions=0.5), "import": plant()}
    targets = {"own": {"sources": ["import"], "max_supply": 30}, "co2": {"max_emissions": 10}}
    text = reason("infeasible", load=100, sources=sources, targets=targets)
    assert "'co2' cannot be met together with 'own'" in text
    assert "least possible is 35 t" in text


def test_a_store_that_cannot_keep_its_start_level():
    store = {"carrier": "power", "energy": {"existing": 10}, "start_level": 0.5, "standing_loss": 0.1}
    assert "start_level" in reason("infeasible", load=[0, 0], stores={"store": store})


def test_a_users_constraint_is_blamed_when_the_case_is_feasible():
    model = mesgrim.build(case(load=10, sources={"plant": plant(**sized(1))}))
    model.add_constraints(model["capacity"].sum() <= 5, name="too_small")
    result = mesgrim.solve(model)
    assert result.status == "infeasible"
    assert "too_small" in result.summary["reason"]


def test_unbounded_names_the_pair_of_prices():
    text = reason(
        "unbounded",
        load=[1, 1, 1],
        sources={"import": plant([50, 10, 50]), "limited": plant(0, existing=5)},
        sinks={"export": {"carrier": "power", "price": 30}, "local": {"carrier": "power", "price": 99, "existing": 1}},
    )
    assert "take power from 'import' at A for 10 EUR/MWh" in text
    assert "sell power to 'export' at A for 30 EUR/MWh" in text
    assert "01:00 to" in text
    assert "limited" not in text
    assert "'local'" not in text


def test_unbounded_through_a_converter_that_pays_for_itself():
    text = reason(
        "unbounded",
        carriers=["power", "hydrogen"],
        sources={"import": plant(10)},
        converters={"electrolyser": {"input": "power", "outputs": {"hydrogen": 0.5}, **sized(5)}},
        sinks={"market": {"carrier": "hydrogen", "price": 40}},
    )
    assert all(part in text for part in ("'import' at A for 10", "'market' at A for 40", "by way of 'electrolyser'"))


def test_unbounded_by_burning_energy_in_a_store():
    stores = {"battery": {"carrier": "power", "charge_efficiency": 0.9}}
    text = reason("unbounded", load=[1, 1], sources={"import": plant([5, -5])}, stores=stores)
    assert "for -5 EUR/MWh" in text
    assert "by way of 'battery'" in text


def test_a_users_objective_is_blamed_when_no_trade_earns():
    model = mesgrim.build(case(load=10, sources={"plant": plant(1)}))
    model.objective += -1 * model.add_variables(lower=0, name="windfall")
    result = mesgrim.solve(model)
    assert result.status == "unbounded"
    assert "windfall" in result.summary["reason"]


def test_a_large_case_that_is_plainly_infeasible_is_not_solved():
    result = mesgrim.solve(case(load=[1] * 59_999 + [7], sources={"plant": plant(existing=5)}))
    assert (result.status, result.summary["solver"]) == ("infeasible", "none")
    assert "power" in result.summary["reason"]


def test_likely_slips_reach_the_result():
    result = mesgrim.solve(
        case(load=1, carriers=["power", "gas"], sources={"plant": plant(), "well": {"carrier": "gas"}})
    )
    assert any("well" in warning for warning in result.summary["warnings"])
