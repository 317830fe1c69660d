"""Emissions of any technology, their price, and the targets that count them."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from mesgrim.studies.resolver import Resolver
from tests.model.carbon import CO2, capture, chain, failures, verdict
from tests.model.operation import solved
from tests.model.tiny import content, cost, plant


def gas_or_clean(load=1, emissions=0.5, **sections):
    return content(load=load, sources={"gas": plant(50, emissions=emissions), "clean": plant(80)}, **sections)


def burning(emissions=0.5, **sections):
    """The same choice, with the emissions on a converter that is rated on its output."""
    ccgt = {"input": "gas", "outputs": {"power": 0.5}, "rated_on": "power", "emissions": emissions}
    sources = {"well": plant(25, carrier="gas"), "clean": plant(80)}
    return content(**{"load": 1, "carriers": ["power", "gas"], **sections}, sources=sources, converters={"ccgt": ccgt})


def carbon(result):
    return result.costs.query("kind == 'carbon'").groupby("technology")["eur"].sum()


@pytest.mark.parametrize("system", [gas_or_clean, burning])
def test_emissions_pay_the_price(system):
    result = solved(system(co2_price="40 EUR/t"))
    assert (cost(result), carbon(result).sum(), result.summary["emissions_t_per_year"]) == approx((70, 20, 0.5))


@pytest.mark.parametrize(("fuel", "total", "net"), [(0.2, 476, 0.4), (0, 76, -3.6)])
def test_a_tonne_is_booked_once(fuel, total, net):
    result = solved(capture(fuel=fuel, co2_price=100))
    assert (cost(result), result.summary["emissions_t_per_year"], carbon(result)["field"]) == approx((total, net, -360))
    assert result.technologies.set_index("technology").loc["field", "emissions_t_per_year"] == approx(-3.6)
    assert diagnose(result.case) == ()


def test_check_warns_of_a_tonne_that_is_booked_twice():
    twice = capture(plant_emissions=-0.18)
    (warning,) = diagnose(mesgrim.load(twice))
    assert "booked twice: ccs makes it and field takes it" in warning.message
    twice["carriers"].append({"name": "liquid", "unit": "t"})
    twice["converters"]["chiller"] = {"input": "co2", "outputs": {"liquid": 1}}
    twice["sinks"]["field"]["carrier"] = "liquid"
    assert diagnose(mesgrim.load(twice)) == (warning,)


@pytest.mark.slow
def test_the_price_may_differ_by_node_period_draw_and_step():
    assert cost(solved(gas_or_clean(nodes=["A", "B"], co2_price={"A": 20, "B": 100}))) == approx(60 + 80)
    assert cost(solved(gas_or_clean([1, 1], co2_price=[20, 100]))) == approx(60 + 80)
    price = {"by_period": {2030: 20, 2031: {"by_draw": {"low": 40, "high": 100}}}}
    for foresight in ("perfect", "myopic"):
        plan = burning(co2_price=price, periods=[2030, 2031], draws=["low", "high"], pathway={"foresight": foresight})
        assert cost(solved(plan)) == approx(60 + (70 + 80) / 2)


def test_a_study_changes_the_price_without_a_new_build():
    resolver = Resolver()
    cases = [mesgrim.load(burning(), overrides={"co2_price": price}) for price in (0, 40, 100)]
    assert [cost(resolver.solve(case, Settings())) for case in cases] == approx([50, 70, 80])
    assert resolver.builds == 1


@pytest.mark.slow
@pytest.mark.parametrize("system", [gas_or_clean, burning])
def test_the_lower_bound_knows_that_price_and_emissions_vary_together(system):
    # The two never meet, so the gas pays nothing. Their means would make it pay 20 EUR/MWh.
    whole = system(load=[1, 1], emissions=[1, 0], co2_price=[0, 80])
    summary = with_bounds(solved(whole, step=2), mesgrim.load(whole), Settings()).summary
    assert (summary["total_cost_eur"], summary["full_year_lower_eur"]) == approx((140, 100))


@pytest.mark.parametrize(
    ("picks", "total", "price"),
    [({}, 50 + 30 * 0.8 + 80, 60), ({"nodes": ["B"]}, 50 + 50 + 30 * 0.8, 60), ({"sources": ["well"]}, 100, 0)],
)
def test_a_target_counts_converters_at_its_nodes(picks, total, price):
    result = solved(burning(nodes=["A", "B"], targets={"cap": {"max_emissions": 0.1, **picks}}))
    assert (cost(result), result.summary["target_prices"]["cap"]) == approx((total, price))


def test_a_cumulative_target_counts_removals_and_may_name_a_sink():
    # Of 0.5 t a year, 0.2 t may stay in two years. Removing the other 0.8 t at 30 is cheaper than clean power.
    sources = {"gas": plant(50, emissions=0.5), "clean": plant(80), "air": plant(30, carrier="co2")}
    budget = {"max_emissions": 0.2, "cumulative": True, "sources": ["gas", "field"]}
    sections = {"sinks": {"field": {"carrier": "co2", "emissions": -1}}, "targets": {"budget": budget}}
    result = solved(content(load=1, carriers=["power", CO2], periods=[2030, 2031], sources=sources, **sections))
    assert (cost(result), result.targets["reached"].iloc[-1]) == approx((100 + 0.8 * 30, 0.2))


def test_verification_counts_every_emitter_in_targets_costs_and_prices():
    free, cap = solved(burning()), {"cap": {"max_emissions": 0.1}}
    capped = solved(burning(targets=cap))
    flows = {name: free.data[name] for name in ("supply", "conversion")}
    assert failures(capped, **flows)["targets"].violation == approx(0.4)
    assert "make another choice pay" in verdict(capped, target_price=capped.data["target_price"] / 2)
    assert failures(free, mesgrim.load(burning(co2_price=40)))["total_cost"].violation == approx(20)
    stored = solved(capture(co2_price=100))
    price = stored.data["price"]
    assert price.sel(carrier="co2").item() == approx(90)
    assert "make another choice pay" in verdict(stored, price=price.where(price["carrier"] != "co2", -10))


@pytest.mark.slow
def test_the_reasons_count_removals():
    reason = mesgrim.solve(mesgrim.load(capture(targets={"zero": {"max_emissions": 0}}))).summary["reason"]
    assert "the least possible is 0.4 t" in reason
    assert solved(capture(targets={"low": {"max_emissions": 0.5}})).summary["emissions_t_per_year"] == approx(0.4)
    endless = capture(co2_price=100)
    endless["sources"]["air"] = plant(30, carrier="co2")
    reason = mesgrim.solve(mesgrim.load(endless)).summary["reason"]
    assert "for 30 EUR/t" in reason
    assert "earn the co2_price on the negative emissions of 'field'" in reason


@pytest.mark.parametrize("seed", range(2))
def test_the_optimum_is_that_of_a_programme_written_by_hand(seed):
    rng = np.random.default_rng(seed)
    load, fuel, price, heat, cap = rng.uniform([5, 10, 0, 1, -3], [15, 40, 40, 4, 1])
    system = capture(co2_price=price, targets={"cap": {"max_emissions": cap}}, demand={"power": {"load": load}})
    system["sources"] = {"well": plant(fuel, carrier="fuel", emissions=0.2), "wind": plant(90)}
    system["converters"] |= {
        "ccgt": {"input": "fuel", "outputs": {"power": 0.6}, "rated_on": "power", "emissions": 0.05},
        "dac": {"input": "power", "co_inputs": {"fuel": heat}, "outputs": {"co2": 2}},
    }
    # The variables are the wind, and the inputs of ccs, ccgt and dac.
    power, burnt, caught = np.array([[1, 0.5, 0.6, -1], [0, 1, 1, heat], [0, 0.18, 0, 2]])
    emitted = 0.2 * burnt - caught + [0, 0, 0.05 * 0.6, 0]
    best = linprog(fuel * burnt + 10 * caught + price * emitted + [90, 0, 0, 0], [emitted], [cap], [power], [load])
    assert cost(solved(system)) == approx(best.fun)


@pytest.mark.slow
def test_the_staircase_method_takes_a_chain_of_co2_and_a_pooled_fuel():
    case = mesgrim.load(chain(0, 12, periods=[2030, 2040], draws=2))
    ours, theirs = (mesgrim.solve(case, solver=name, threads=1) for name in ("staircase", "highs"))
    assert (ours.status, ours.summary["solver"], ours.summary["fallback"]) == ("optimal", "staircase", None)
    assert cost(ours) == approx(cost(theirs), rel=case.gap)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (gas_or_clean(co2_price=-5), "co2_price.*must be at least 0"),
        (gas_or_clean(co2_price="40 EUR/MWh"), "co2_price.*does not convert to EUR/t"),
        (burning("5 t"), "converters.ccgt.emissions.*does not convert to t/MWh"),
        (burning(targets={"cap": {"max_emissions": 1, "nodes": ["Z"]}}), "cap.nodes.*not a node"),
        (burning(targets={"cap": {"max_supply": 1, "sources": ["ccgt"]}}), "'ccgt' is not a source"),
        (burning(targets={"cap": {"max_supply": 1, "sources": ["well"], "nodes": ["A"]}}), "nodes has no effect"),
    ],
)
def test_bad_values_are_refused(system, words):
    with pytest.raises(mesgrim.InputError, match=f"(?s){words}"):
        mesgrim.load(system)
