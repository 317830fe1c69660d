"""Converters with several inputs."""

import pytest
from pytest import approx

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.model import estimate_size
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from tests.model.carbon import air_capture, failures, verdict
from tests.model.operation import solved
from tests.model.tiny import capacity, content, cost, plant


def electrolysis(heat=2, *, load=1, boiler=(), converter=(), **sections):
    cell = {"input": "power", "co_inputs": {"heat": heat}, "outputs": {"h2": 0.5}, **dict(converter)}
    return content(
        load=[0] * len(load) if isinstance(load, list) else None,
        carriers=["power", "heat", "h2"],
        demand={"h2": {"load": load}},
        sources={"grid": plant(50), "boiler": plant(10, carrier="heat", **dict(boiler))},
        converters={"cell": cell},
        **sections,
    )


def test_a_co_input_is_bought_and_shows_in_the_tables(tmp_path):
    result = mesgrim.open(solved(electrolysis()).save(tmp_path / "result"))
    assert cost(result) == approx(2 * 50 + 4 * 10)
    assert result.verify().passed
    flows = result.flows.set_index("from_carrier")[["mwh_in", "mwh_out"]]
    assert flows.loc[["power", "heat"]].to_numpy().ravel() == approx([2, 1 / 3, 4, 2 / 3])
    assert result.technologies.set_index("technology").loc["cell", "levelised_cost_with_input_eur_per_mwh"] == approx(
        140
    )


def test_inputs_follow_the_input_and_costs_the_rated_flow():
    result = solved(air_capture())
    assert (cost(result), capacity(result, "dac")) == approx((562, 4))


@pytest.mark.slow
def test_a_co_input_may_be_a_series_and_differ_by_period_and_draw():
    hourly = electrolysis([1, 3], load=[1, 3])
    assert cost(solved(hourly)) == approx(8 * 50 + (2 * 1 + 6 * 3) * 10)
    assert cost(solved(hourly, step=2)) == approx(8 * 50 + 8 * 2 * 10)
    assert cost(solved(hourly, hours="1:2")) == approx(2 * (6 * 50 + 18 * 10))
    heat = {"by_period": {2030: 2, 2031: {"by_draw": {"a": 0, "b": 1}}}}
    for foresight in ("perfect", "myopic"):
        plan = electrolysis(heat, periods=[2030, 2031], draws=["a", "b"], pathway={"foresight": foresight})
        assert cost(solved(plan)) == approx(140 + (100 + 120) / 2)


@pytest.mark.slow
def test_the_lower_bound_takes_the_least_ratio_of_a_block():
    whole = electrolysis([1, 3], load=[3, 1])
    summary = with_bounds(solved(whole, step=2), mesgrim.load(whole), Settings()).summary
    assert (summary["full_year_lower_eur"], summary["full_year_upper_eur"]) == approx((400 + 80, 400 + 120))


def test_an_override_adds_and_removes_a_co_input():
    without = mesgrim.load(electrolysis(), overrides={"converters.cell.co_inputs.heat": None})
    plain = electrolysis()
    del plain["converters"]["cell"]["co_inputs"]
    assert without.hash == mesgrim.load(plain).hash
    assert cost(solved(plain, overrides=["converters.cell.co_inputs.heat=1"])) == approx(120)
    assert estimate_size(mesgrim.load(electrolysis())).nonzeros == estimate_size(without).nonzeros + 1


def test_verification_misses_neither_the_input_nor_its_price():
    result = solved(electrolysis())
    assert failures(result, mesgrim.load(electrolysis(3)))["balance"].violation == approx(2)
    # At 100 EUR/MWh, hydrogen would pay for its power alone.
    price = result.data["price"]
    assert "make another choice pay" in verdict(result, price=price.where(price["carrier"] != "h2", 100))


def test_a_missing_co_input_is_named():
    assert "Without co_inputs" in mesgrim.solve(mesgrim.load(electrolysis(boiler={"existing": 1}))).summary["reason"]
    assert diagnose(mesgrim.load(electrolysis())) == ()
    findings = diagnose(mesgrim.load(electrolysis(boiler={"enabled": False})))
    assert "cell can never be of use: nothing supplies heat where it stands." in map(str, findings)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"co_inputs": {"heat": -1}}, "co_inputs.heat.*must be at least 0"),
        ({"co_inputs": {"haet": 1}}, "co_inputs.haet.*Did you mean 'heat'"),
        ({"co_inputs": {"power": 1}}, "is the input already"),
        ({"co_inputs": {"h2": 0.1}}, "both a co-input and an output"),
        ({"co_inputs": ["heat"]}, "a mapping"),
        ({"co_inputs": {"heat": "2 MW"}}, "does not convert"),
        ({"rated_on": "heat"}, "rated_on.*is a co-input"),
    ],
)
def test_bad_co_inputs_are_refused(fields, words):
    with pytest.raises(mesgrim.InputError, match=f"(?s){words}"):
        mesgrim.load(electrolysis(converter=fields))
