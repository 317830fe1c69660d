"""Least output, against values worked by hand."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.model import estimate_size
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from tests.model.operation import KINDS, as_a, cost_as_a, failures, solved, with_backup
from tests.model.tiny import capacity, case, content, cost, optimum, plant, series, sized


def must_run(**fields):
    """10 MW at 50 EUR/MWh, beside free wind."""
    return {"main": plant(50, **{"existing": 10, **fields}), "wind": plant()}


def test_min_output():
    result = optimum(load=10, sources=must_run(min_output=0.4))
    assert (cost(result), series(result, "price")) == approx((200, 0))
    assert {"min_output", "prices"} <= set(result.summary["checks"])
    assert result.technologies["must_run_mwh_per_year"].tolist() == approx([4, 0])


def test_a_sink_must_take_and_a_converter_must_give_its_rated_flow():
    sink = {"carrier": "power", "existing": 10, "price": -1, "min_output": "30 %"}
    assert cost(optimum(load=0, sources={"grid": plant(5)}, sinks={"out": sink})) == approx(3 * (5 + 1))
    pump = {"input": "power", "outputs": {"heat": [2, 4]}, "rated_on": "heat", "existing": 10, "min_output": 0.8}
    options = {"carriers": ["power", "heat"], "dump": ["heat"], "sources": {"grid": plant(5)}}
    assert series(optimum(load=[0, 0], converters={"pump": pump}, **options), "conversion") == approx([4, 2])


def test_it_is_never_more_than_is_available():
    result = optimum(load=[10] * 3, sources=must_run(min_output=[0.4, 0.4, 1], availability=[0, 0.3, 0.8]))
    assert series(result, "supply", source="main") == approx([0, 3, 8])


@pytest.mark.slow
def test_it_holds_back_what_is_built():
    # The 2 MW of the second hour take the least output of 4 MW, and the backup serves the rest of the first.
    result = optimum(load=[10, 2], sources={"main": plant(10, min_output=0.5, **sized(1)), "backup": plant(50)})
    assert (capacity(result, "main"), cost(result)) == approx((4, 4 + 6 * 10 + 6 * 50))


@pytest.mark.parametrize("kind", KINDS)
def test_a_ramp_never_forbids_the_change_that_the_least_flow_makes(kind):
    fields = {"availability": [1, 0, 1], "min_output": 0.6, "ramp_up": 0.2, "ramp_down": 0.2}
    assert cost_as_a(kind, [10, 10, 10], **fields) == approx(1020)


def test_that_change_does_not_add_to_the_ramp():
    # From 0 the least flow takes the plant to 5 MW, and the ramp takes it on to 7.
    result = optimum(load=[0, 10, 10], sources=with_backup(min_output=[0, 0.5, 0.5], ramp_up=0.2))
    assert series(result, "supply", source="main") == approx([0, 5, 7])


@pytest.mark.slow
def test_it_is_no_chain_and_spares_a_ramp_that_it_keeps_from_binding():
    def chains(**fields):
        return estimate_size(case(load=[10] * 4, sources=with_backup(**fields))).chains

    assert [chains(min_output=0.5), chains(min_output=0.5, ramp_up=0.4), chains(min_output=0.5, ramp_up=0.5)] == [
        0,
        1,
        0,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_it_may_differ_by_period_and_draw(foresight):
    least = {"by_period": {"2030": 0, "2031": {"by_draw": {"a": 0.2, "b": 0.6}}}}
    axes = {"periods": [2030, 2031], "draws": ["a", "b"], "pathway": {"foresight": foresight}}
    assert cost(optimum(load=10, sources=must_run(min_output=least), **axes)) == approx(4 * 50)


@pytest.mark.slow
def test_a_longer_step_averages_it_and_the_lower_bound_does_without():
    whole = content(load=[10, 10], sources=must_run(min_output=[0.2, 0.6]))
    summary = with_bounds(solved(whole, step=2), mesgrim.load(whole), Settings()).summary
    assert [summary[f"{key}_eur"] for key in ("total_cost", "full_year_lower", "full_year_upper")] == approx(
        [400, 0, 400]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_flow_below_it_fails_verification(kind):
    found = failures(solved(as_a(kind, [10, 1])), mesgrim.load(as_a(kind, [10, 1], min_output=0.4)))
    assert found["min_output"].violation == approx(3)


def test_the_check_of_prices_sees_a_plant_that_should_run_above_it():
    # Only the plant has to do with the price here, as the wind is at its limit.
    sources = {"main": plant(50, existing=10, min_output=0.4), "wind": plant(existing=6)}
    result = optimum(load=10, sources=sources)
    assert not failures(result, price=[20.0])
    assert failures(result, price=[60.0])["prices"].violation == approx(6 * 10)


@pytest.mark.slow
def test_the_reason_says_what_has_no_outlet_or_no_supply():
    reason = mesgrim.solve(case(load=[10, 1], sources=must_run(min_output=0.4))).summary["reason"]
    assert "3 MWh a year has no use" in reason
    assert "power at A: 3 MWh a year, in 1 of 2 steps" in reason
    assert reason.endswith("Without min_output, the case is feasible.")
    sinks = {"out": {"carrier": "power", "existing": 10, "min_output": 0.5}}
    reason = mesgrim.solve(case(load=0, sources={"small": plant(existing=3)}, sinks=sinks)).summary["reason"]
    assert "2 MWh a year has no supply" in reason


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"min_output": 0.5}, "min_output refers to the capacity, which is unlimited"),
        ({"existing": 1, "min_output": 40}, "If it is a percentage, write 0.4. It is a share of the capacity"),
        ({"existing": 1, "min_output": -0.1}, "must be at least 0"),
        ({"existing": 1, "min_output": "5 MW"}, "MW"),
    ],
)
def test_bad_values_are_refused_at_their_place(fields, words):
    with pytest.raises(mesgrim.InputError, match=words) as refusal:
        case(load=1, sources={"main": plant(**fields)})
    assert "sources.main.min_output" in str(refusal.value)
