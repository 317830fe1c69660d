"""Each constraint family against a value worked by hand."""

import re
from pathlib import Path

import pytest
from pytest import approx

import mesgrim
from mesgrim.schema.variables import CONSTRAINTS
from tests.dimensions import test_carry_over, test_families
from tests.model import (
    test_commitment,
    test_min_output,
    test_own_rows,
    test_plants,
    test_power_flow,
    test_ramps,
    test_shifting,
)
from tests.model.tiny import capacity, case, cost, line, optimum, plant, series, sized
from tests.random_cases import random_content
from tests.random_rows import with_random_rows


def test_every_family_has_a_test_and_an_equation():
    content = random_content(
        0, steps=4, periods=2, limits=True, whole_units=True, ramps=True, operation=True, power_flow=True
    )
    tank = {"carrier": "electricity", "energy": {"capex": "1 EUR/kWh", "lifetime": 1}, "carry_over": True}
    content = with_random_rows(content, 0)
    content["stores"]["carried"] = tank
    built = set(mesgrim.build(mesgrim.load(content)).constraints)
    fleet, _ = test_plants.listed_and_split(0)
    fleet["sources"]["well"] |= {"existing": 99, "variable_cost": {"by_vintage": {"otherwise": 20}}}
    built |= set(mesgrim.build(mesgrim.load(fleet)).constraints)
    tests = (
        globals()
        | vars(test_plants)
        | vars(test_families)
        | vars(test_carry_over)
        | vars(test_ramps)
        | vars(test_power_flow)
    )
    tests |= vars(test_min_output) | vars(test_commitment) | vars(test_shifting)
    tests |= vars(test_own_rows)
    manual = (Path(__file__).parents[2] / "docs" / "formulation.md").read_text(encoding="utf-8")
    assert built == set(CONSTRAINTS)
    built = {re.sub(r"^(source|sink|converter)_", "", name) for name in built}  # one rule for all three
    assert {name for name in built if f"test_{name}" not in tests} == set()
    assert {name for name in built if f"`{name}`" not in manual} == set()


def test_balance():
    # 10 MW at 20 and then 5 MW at 50; the dearer plant sets the price only when it runs.
    result = optimum(load=[4, 15], sources={"base": plant(20, existing=10), "peak": plant(50)})
    assert cost(result) == approx(14 * 20 + 5 * 50)
    assert series(result, "price") == approx([20, 50])


def test_supply_limit():
    # The second hour needs 10 / 0.25 = 40 MW; in the first, half of what is available is curtailed.
    result = optimum(load=[10, 10], sources={"wind": plant(availability=[0.5, 0.25], **sized(3))})
    assert capacity(result, "wind") == approx(40)
    assert cost(result) == approx(120)
    assert series(result, "price") == approx([0, 12])


def test_intake_limit():
    # One MW of outlet earns 0.5 * (30 - 10) = 10 and costs 4, so it is built up to its potential of 8 MW.
    outlet = {"carrier": "power", "price": 30, "availability": 0.5, **sized(4, max_capacity=8)}
    result = optimum(sources={"plant": plant(10)}, sinks={"export": outlet})
    assert series(result, "intake") == approx(4)
    assert cost(result) == approx(8 * (4 - 10))


@pytest.mark.parametrize(("rated_on", "size"), [("gas", 100), ("power", 40), ("heat", 50)])
def test_conversion_limit(rated_on, size):
    # 100 MW of gas at 20 gives 40 MW of power and 50 MW of heat. Both costs refer to the rated carrier.
    chp = {"input": "gas", "outputs": {"power": 0.4, "heat": 0.5}, "rated_on": rated_on, "variable_cost": 2, **sized(7)}
    result = optimum(
        carriers=["power", "heat", "gas"],
        demand={"power": {"load": 40}, "heat": {"load": 50}},
        sources={"well": {"carrier": "gas", "variable_cost": 20}},
        converters={"chp": chp},
    )
    assert capacity(result, "chp") == approx(size)
    assert cost(result) == approx(100 * 20 + size * (7 + 2))


def shifting(load, available, **store):
    """Free supply in some hours only, so that a store must serve the others."""
    return optimum(
        load=load, sources={"sun": plant(availability=available)}, stores={"store": {"carrier": "power", **store}}
    )


def test_charge_limit():
    # 12 MWh are delivered in three hours and charged in one, at 80%: 15 MW on the node's side.
    result = shifting([0, 4, 4, 4], [1, 0, 0, 0], power=sized(2), charge_efficiency=0.8)
    assert capacity(result, "store") == approx(15)
    assert cost(result) == approx(30)


def test_discharge_limit():
    # 12 MW are delivered in one hour; the 15 MWh that this takes are charged at 5 MW.
    result = shifting([0, 0, 0, 12], [1, 1, 1, 0], power=sized(2), discharge_efficiency=0.8)
    assert capacity(result, "store") == approx(12)
    assert cost(result) == approx(24)


def test_level_limit():
    result = shifting([0, 4, 8], [1, 0, 0], energy=sized(3, "EUR/MWh"), discharge_efficiency=0.8)
    assert capacity(result, "store", "energy") == approx(15)
    assert series(result, "level") == approx([15, 10, 0])


def test_store_level():
    # The need comes first and the supply last, so the level must wrap round: 9 / 0.9 / 0.8 = 12.5 MWh are stored,
    # for which 12.5 / 0.5 = 25 MWh are bought.
    store = {"carrier": "power", "charge_efficiency": 0.5, "discharge_efficiency": 0.9, "standing_loss": 0.2}
    result = optimum(load=[9, 0], sources={"plant": plant(4, availability=[0, 1])}, stores={"store": store})
    assert series(result, "level") == approx([0, 12.5])
    assert cost(result) == approx(100)


@pytest.mark.parametrize(("start_level", "size"), [(0.25, 40), (0.5, 20), (1, 10)])
def test_start_level(start_level, size):
    # The first hour's 10 MWh must be in the store at the start.
    result = shifting([10, 0], [0, 1], energy=sized(1, "EUR/MWh"), start_level=start_level)
    assert capacity(result, "store", "energy") == approx(size)
    assert series(result, "level") == approx([0, 10])


def test_flow_limit():
    # 90 MW arrive of 100 sent. The route is 1.25 * 100 km at 2 EUR/MW/km.
    result = optimum(
        nodes=["A", "B"],
        load={"B": 90},
        sources={"plant": plant(10, nodes=["A"])},
        networks=line(loss_per_km=0.001, detour=1.25, **sized(2, "EUR/MW/km")),
    )
    assert capacity(result, "grid") == approx(100)
    assert cost(result) == approx(100 * 10 + 100 * 250)
    assert series(result, "price") == approx([10, 260 / 0.9])


TWO_PLANTS = {"dirty": plant(50, emissions=0.5), "clean": plant(80, tags=["green"])}


def test_min_share():
    # 70 of 100 MWh are clean. One more clean MWh in place of a dirty one costs 30.
    result = optimum(load=100, sources=TWO_PLANTS, targets={"goal": {"tag": "green", "min_share": 0.7}})
    assert cost(result) == approx(70 * 80 + 30 * 50)
    assert result.summary["target_prices"] == approx({"goal": 30})
    assert series(result, "price") == approx(0.7 * 80 + 0.3 * 50)


def test_max_emissions():
    # The hour stands for ten. 100 t allow 200 of the 1000 MWh to be dirty, and a tonne saves 30 / 0.5.
    result = optimum(load=100, represents=10, sources=TWO_PLANTS, targets={"cap": {"max_emissions": 100}})
    assert cost(result) == approx(200 * 50 + 800 * 80)
    assert result.summary["target_prices"] == approx({"cap": 60})


@pytest.mark.parametrize("bound", [{"max_supply": 250}, {"max_share_of_demand": 0.25}])
def test_max_supply(bound):
    result = optimum(load=100, represents=10, sources=TWO_PLANTS, targets={"cap": {"sources": ["dirty"], **bound}})
    assert cost(result) == approx(250 * 50 + 750 * 80)
    assert result.summary["target_prices"] == approx({"cap": 30})


@pytest.mark.parametrize("extra", [{}, {"draws": 2}, {"periods": [2030, 2031]}])
@pytest.mark.parametrize(("credit", "imported"), [(False, 0), (True, 4)])
def test_a_credit_for_the_last_step_lets_imports_in(extra, credit, imported):
    # The sun's 8 MW in the last hour raise the level by 4 MWh, which serve the first hour and earn 4 MWh of credit.
    result = optimum(
        load=[10, 0],
        sources={"sun": plant(existing=8, availability=[0, 1]), "import": plant(10), "backup": plant(100)},
        stores={"battery": {"carrier": "power", "charge_efficiency": 0.5, "max_charge": 8}},
        targets={"own": {"sources": ["import"], "max_supply": 0, "credit_last_step": credit}},
        **extra,
    )
    assert cost(result) == approx(len(extra.get("periods", [0])) * (10 * imported + 100 * (6 - imported)))
    assert list(result.targets["reached"]) == approx([0] * len(result.targets), abs=1e-6)


def test_a_credit_for_the_last_step_needs_a_bound_on_supply():
    with pytest.raises(mesgrim.InputError, match="credit_last_step has no effect on max_emissions"):
        case(load=1, sources=TWO_PLANTS, targets={"co2": {"max_emissions": 1, "credit_last_step": True}})


def test_a_slack_target_has_no_price():
    targets = {
        "loose": {"max_emissions": 1000},
        "tight": {"max_emissions": 10},
        "none": {"tag": "green", "min_share": 0},
    }
    result = optimum(load=100, sources=TWO_PLANTS, targets=targets)
    assert result.summary["target_prices"] == approx({"loose": 0, "tight": 60, "none": 0})


def test_unserved_energy_never_exceeds_demand():
    # Shedding at 5 and selling at 100 would be a source of profit if more than the demand could be shed.
    result = optimum(
        demand={"power": {"load": 10, "unserved_cost": 5}},
        sources={"plant": plant(200)},
        sinks={"export": {"carrier": "power", "price": 100}},
    )
    assert series(result, "unserved") == approx(10)
    assert cost(result) == approx(50)


def test_revenue_is_earned_on_served_demand_only():
    # Serving costs 30 and earns 25; shedding costs 10. So the 6 MW that can be served are.
    demand = {"power": {"load": 10, "unserved_cost": 10, "revenue": 25}}
    result = optimum(demand=demand, sources={"plant": plant(30, existing=6)})
    assert cost(result) == approx(6 * (30 - 25) + 4 * 10)


@pytest.mark.parametrize(("pays", "investment"), [(False, 6 * 100), (True, 10 * 100)])
def test_existing_capacity_and_potential(pays, investment):
    # 4 MW stand and 6 are added, up to the potential; all 10 pay fixed costs. The other 5 MW come from the peaker.
    wind = plant(**sized(100, existing=4, max_capacity=10, fom="7 EUR/MW/yr", existing_pays_capex=pays))
    result = optimum(load=15, sources={"wind": wind, "peak": plant(1000)})
    assert result.capacities[["capacity", "new"]].values.tolist() == [approx([10, 6])]
    assert cost(result) == approx(investment + 70 + 5000)


def test_fixed_capacity_pays_fixed_costs_and_follows_availability():
    old = plant(existing=10, fom="3 EUR/MW/yr", availability=[1, 0.5, 0])
    result = optimum(load=[8, 8, 8], sources={"old": old, "peak": plant(100)})
    assert series(result, "supply", source="old") == approx([8, 5, 0])
    assert cost(result) == approx(30 + 1100)


def test_unlimited_source_is_off_only_while_unavailable():
    result = optimum(load=[8, 8], sources={"import": plant(1, availability=[0.01, 0]), "peak": plant(100)})
    assert cost(result) == approx(8 + 800)


def test_store_of_fixed_duration():
    # 10 MW at four hours' duration take 40 MWh, at 1 EUR/MWh and 8 EUR/MW.
    result = shifting([0, 10], [1, 0], energy=sized(1, "EUR/MWh"), power=sized(8), duration=4)
    assert capacity(result, "store", "energy") == approx(40)
    assert cost(result) == approx(40 + 80)


def test_hourly_efficiency_on_a_converter_rated_on_its_output():
    pump = {"input": "power", "outputs": {"heat": [2, 4]}, "rated_on": "heat", **sized(1)}
    result = optimum(
        represents=2,
        carriers=["power", "heat"],
        demand={"heat": {"load": [8, 12]}},
        sources={"plant": plant(10)},
        converters={"pump": pump},
    )
    assert series(result, "conversion") == approx([4, 3])
    assert cost(result) == approx(70 + 12)


def test_capital_objective_counts_capex_alone_and_in_full():
    cheap_to_build = plant(999, capex="100 EUR/MW", fom="50 EUR/MW/yr", lifetime=2)
    cheap_to_run = plant(0, capex="101 EUR/MW", lifetime=50)
    result = optimum(load=10, objective="capital", sources={"a": cheap_to_build, "b": cheap_to_run})
    assert cost(result) == approx(1000)


def test_a_case_with_nothing_to_decide_costs_nothing():
    assert cost(optimum(load=0, sources={"never": plant(availability=0)})) == 0


def test_demand_that_nothing_touches_is_not_dropped():
    result = mesgrim.solve(case(nodes=["A", "B"], load=5, sources={"plant": plant(nodes=["A"])}))
    assert result.status == "infeasible"
