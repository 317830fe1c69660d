"""Ways in which an energy model gives a plausible wrong answer."""

import pytest
from pytest import approx

import mesgrim
from tests.model.tiny import capacity, case, content, cost, line, optimum, plant, series, sized
from tests.random_cases import random_content


@pytest.mark.parametrize(("rate", "yearly"), [(0, 50), (1e-12, 50), (1e-300, 50), (0.05, 80.2426)])
def test_annuity(rate, yearly):
    result = optimum(load=1, discount_rate=rate, sources={"plant": plant(capex="1000 EUR/MW", lifetime=20)})
    assert cost(result) == approx(yearly, abs=1e-4)


def test_a_technology_may_have_its_own_rate():
    own = plant(capex="1000 EUR/MW", lifetime=20, discount_rate=0.05)
    assert cost(optimum(load=1, discount_rate=0.1, sources={"plant": own})) == approx(80.2426, abs=1e-4)


@pytest.mark.parametrize(
    ("rate", "lifetime", "named"),
    [(1, 20, "discount_rate"), (5, 20, "discount_rate"), (0.05, 0, "lifetime"), (0.05, -3, "lifetime")],
)
def test_implausible_rate_or_lifetime_is_refused(rate, lifetime, named):
    with pytest.raises(mesgrim.InputError, match=named):
        case(load=1, discount_rate=rate, sources={"plant": plant(capex="1000 EUR/MW", lifetime=lifetime)})


@pytest.mark.parametrize("repeats", [1, 1460])
def test_duration_moves_the_level_and_repetition_only_scales_costs(repeats):
    result = optimum(
        load=[0, 10],
        hours=3,
        represents=6 * repeats,
        sources={"plant": plant(2, availability=[1, 0])},
        stores={"store": {"carrier": "power", "energy": sized(5, "EUR/MWh")}},
    )
    assert capacity(result, "store", "energy") == approx(30)
    assert cost(result) == approx(30 * 5 + 30 * 2 * repeats)
    assert result.costs["eur"].sum() == approx(cost(result))


def test_standing_loss_compounds_over_a_step():
    store = {"carrier": "power", "energy": sized(1, "EUR/MWh"), "standing_loss": 0.1}
    result = optimum(load=[0, 10], hours=3, sources={"plant": plant(availability=[1, 0])}, stores={"store": store})
    assert capacity(result, "store", "energy") == approx(30 / 0.9**3)


def test_a_shorter_last_step_has_its_own_length_and_weight():
    # Three hours of charging, and then one of 12 MW.
    stores = {"store": {"carrier": "power", "power": sized(1), "energy": sized(1, "EUR/MWh")}}
    hourly = content(load=[0, 0, 0, 12], sources={"plant": plant(5, availability=[1, 1, 1, 0])}, stores=stores)
    result = mesgrim.solve(mesgrim.load(hourly, step=3))
    assert series(result, "charge") == approx([4, 0])
    assert cost(result) == approx(12 * 5 + 12 + 12)


def test_a_line_loses_both_ways_and_is_paid_once():
    result = optimum(
        nodes=["A", "B"],
        represents=2,
        demand={"power": {"load": {"A": [0, 90], "B": [90, 0]}}},
        sources={"plant": plant(1, availability={"A": [1, 0], "B": [0, 1]})},
        networks=line(loss_per_km=0.001, **sized(1, "EUR/MW/km")),
    )
    assert series(result, "flow", direction="forward") == approx([100, 0])
    assert series(result, "flow", direction="backward") == approx([0, 100])
    assert cost(result) == approx(200 + 100 * 100)


def test_charging_while_discharging_is_reported_and_not_netted():
    # Supply earns 10 EUR/MWh, so the store burns what it can: 8 MW in and 2 MW out.
    store = {"carrier": "power", "power": {"existing": 8}, "charge_efficiency": 0.5, "discharge_efficiency": 0.5}
    result = optimum(load=1, sources={"plant": plant(-10, existing=100)}, stores={"store": store})
    assert (series(result, "charge"), series(result, "discharge")) == approx((8, 2))
    assert result.simultaneous_flows[["technology", "steps", "lost_mwh_per_year"]].values.tolist() == [
        ["store", 1, approx(6)]
    ]
    assert any("store" in warning for warning in result.summary["warnings"])


def test_negative_prices_pass_through():
    result = optimum(load=[5, 5], sources={"import": plant([-20, 30], existing=10)})
    assert series(result, "price") == approx([-20, 30])
    assert cost(result) == approx(50)


def test_negative_prices_without_a_limit_are_called_unbounded():
    result = mesgrim.solve(case(load=5, sources={"import": plant(-20)}, sinks={"dump": {"carrier": "power"}}))
    assert (result.status, cost(result)) == ("unbounded", None)


@pytest.mark.parametrize(("wear", "paid"), [(1, 20), ({"charge": 1}, 10), ({"charge": 1, "discharge": 3}, 40)])
def test_wear_is_paid_in_each_direction_it_is_set_for(wear, paid):
    stores = {"store": {"carrier": "power", "wear_cost": wear}}
    assert cost(optimum(load=[0, 10], sources={"sun": plant(availability=[1, 0])}, stores=stores)) == approx(paid)


def test_existing_capacity_above_the_potential_is_refused():
    with pytest.raises(mesgrim.InputError) as refusal:
        case(load=1, nodes=["Texel"], sources={"wind": plant(**sized(1, existing=37, max_capacity=21))})
    assert all(word in str(refusal.value) for word in ("Texel", "wind", "37", "21"))


def test_a_solver_that_stops_on_its_limit_is_no_success():
    result = mesgrim.solve(mesgrim.load(random_content(0, steps=48)), solver="highs", time_limit=1e-6)
    assert result.status == "time_limit"
    assert result.summary["reason"]
    assert result.summary["partial"] == result.has_solution


@pytest.mark.parametrize("represents", [3, 8760])
def test_prices_are_per_mwh_and_per_tonne_whatever_the_weights(represents):
    sources = {"dirty": plant(50, emissions=0.5), "clean": plant(80)}
    options = {"load": 10, "hours": 3, "represents": represents, "sources": sources}
    assert series(optimum(**options), "price") == approx(50)
    capped = optimum(**options, targets={"co2": {"max_emissions": represents}})
    assert capped.summary["target_prices"] == approx({"co2": 60})
    assert series(capped, "price") == approx(80)
