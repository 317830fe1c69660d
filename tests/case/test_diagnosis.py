import pytest

from mesgrim.case import load_case
from mesgrim.diagnosis import diagnose
from tests.case.cases import small, with_source


def findings(case, kind, **overrides):
    return " | ".join(each.message for each in diagnose(load_case(case, overrides=overrides)) if each.kind == kind)


def plant(**fields):
    return {"plant": {"carrier": "power", "nodes": "A", "variable_cost": 50, **fields}}


def line(**fields):
    return {"grid": {"carrier": "power", "edges": [{"from": "A", "to": "B", "length_km": 100}], **fields}}


BATTERY = {"battery": {"carrier": "power", "nodes": "A"}}
GREEN = {"sun": {"carrier": "power", "nodes": "A", "existing": 10, "availability": [0, 0.6], "tags": "green"}}


def test_a_shortage_names_the_carrier_node_hours_and_amount():
    message = findings(small({"A": [5, 12, 15, 9]}, sources=plant(existing=10)), "infeasible")
    words = ("power at A", "2 of 4 steps", "01:00 (row 1)", "(row 2)", "5 MW short", f"{7 * 2190:,} MWh")
    assert all(each in message for each in words)


def test_a_line_limits_what_reaches_a_node():
    case = small({"B": 10}, sources=plant(), networks=line(existing=10, loss_per_km=0.001))
    assert "1 MW short" in findings(case, "infeasible")
    assert not findings(case, "infeasible", **{"networks.grid.existing": 11.2})


def test_joined_nodes_share_their_supply():
    assert "A, B together" in findings(small(6, sources=plant(existing=10), networks=line()), "infeasible")


def test_a_store_covers_a_peak_but_makes_no_energy():
    assert not findings(small({"A": [5, 15]}, sources=plant(existing=10), stores=BATTERY), "infeasible")
    assert "8,760 MWh short" in findings(
        small({"A": [7, 15]}, sources=plant(existing=10), stores=BATTERY), "infeasible"
    )


def test_a_converter_is_limited_by_its_input():
    pump = {"pump": {"input": "power", "outputs": {"heat": 3}}}
    case = small(sources=plant(existing=10), converters=pump, demand={"heat": {"load": {"A": 31}}})
    assert "heat at A" in findings(case, "infeasible")
    assert not findings(case, "infeasible", **{"demand.heat.load.A": 30})


def test_a_node_that_nothing_can_supply():
    case = small(sources=plant())
    assert "power at B (8,760 MWh a year) cannot be met: nothing" in findings(case, "infeasible")
    assert "Nothing can supply power at B" in findings(case, "warning", **{"demand.power.unserved_cost": 1000})


@pytest.mark.parametrize(
    ("target", "words", "possible"),
    [
        ({"tag": "green", "min_share": 0.5}, "at most 30.00%", {"min_share": 0.3}),
        ({"max_emissions": 100}, "at least 30,660 t", {"max_emissions": 30660}),
        ({"sources": "plant", "max_supply": 100}, "at least 61,320 MWh", {"max_supply": 61320}),
    ],
)
def test_unreachable_targets_with_the_best_value(target, words, possible):
    case = small({"A": 10}, sources=plant(emissions=0.5) | GREEN, targets={"goal": target})
    assert words in findings(case, "infeasible")
    assert not findings(case, "infeasible", **{"targets.goal": possible})


def test_a_full_share_fails_in_the_dark():
    case = small({"A": 1}, sources=plant() | GREEN, targets={"goal": {"tag": "green", "min_share": 1}})
    assert "bars plant" in findings(case, "infeasible")
    assert not findings(case | {"stores": BATTERY}, "infeasible")


def test_a_pair_of_prices_without_limit():
    case = small(sinks={"export": {"carrier": "power", "price": [40, 60]}})
    assert "plant supplies at 50 EUR/MWh and export takes at 60" in findings(case, "unbounded")
    for cure in ({"sinks.export.existing": 5}, {"targets.cap": {"sources": "plant", "max_supply": 1e9}}):
        assert not findings(case, "unbounded", **cure)


@pytest.mark.parametrize(("capex", "pays"), [("875 EUR/kW", True), ("877 EUR/kW", False)])
def test_a_source_that_pays_for_itself(capex, pays):
    case = with_source(capex=capex, lifetime=10, availability=0.25) | {
        "sinks": {"out": {"carrier": "power", "price": 40}}
    }
    assert ("earns 87,600 EUR" in findings(case, "unbounded")) == pays


def test_a_negative_price_and_a_lossy_store():
    case = small({"A": 1}, sources=plant(variable_cost=-5), stores=BATTERY)
    assert not findings(case, "unbounded")
    assert "battery (by its losses)" in findings(case, "unbounded", **{"stores.battery.charge_efficiency": 0.9})


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"capex": "1100 EUR/MW", "lifetime": 20}, "1.1 EUR/kW, which is very low"),
        ({"capex": "1100 EUR/MW", "lifetime": 1}, "1.1 EUR/kW, which is very low"),
        ({"annuity": "100 EUR/MW/yr"}, "which is very low"),
        ({"capex": "1100000 EUR/kW", "lifetime": 20}, "very high"),
        ({"capex": "1100 EUR/kW", "lifetime": 20, "fom": "45 EUR/MW/yr"}, "yearly fom"),
        ({"variable_cost": 0.05}, "per MWh"),
        ({"variable_cost": "50 EUR/kWh"}, "per MWh"),
        ({"emissions": 500}, "tonnes"),
        ({"availability": [0.2, 0.7]}, "unlimited whenever"),
        ({"availability": 0}, "0 everywhere"),
        ({"carrier": "heat"}, "nothing uses heat"),
    ],
)
def test_likely_slips(fields, words):
    assert words in findings(with_source(**fields), "warning")


def test_a_small_annuity_is_no_slip_even_after_saving():
    case = load_case(with_source(annuity="1100 EUR/MW/yr"))
    assert diagnose(case) == diagnose(type(case).from_dataset(case.to_dataset())) == ()
    assert case.hash == load_case(with_source(capex="1100 EUR/MW", lifetime=1)).hash


def test_a_converter_without_input():
    case = small(converters={"engine": {"input": "heat", "outputs": {"power": 0.3}}})
    assert findings(case, "warning") == "engine can never be of use: nothing supplies heat where it stands."


def test_sound_cases_raise_no_alarm(example):
    assert diagnose(load_case(example)) == diagnose(load_case(small())) == ()
