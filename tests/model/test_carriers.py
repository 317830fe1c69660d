"""Carriers written as mappings: pooled ones, and those that are not energy."""

import pytest

import mesgrim
from tests.model.tiny import case, cost, optimum, series

POOL = {
    "nodes": ["A", "B"],
    "carriers": ["power", {"name": "gas", "pooled": True}],
    "demand": {"power": {"load": {"B": 1}}},
    "sources": {"well": {"carrier": "gas", "variable_cost": 20, "nodes": ["A"]}},
    "converters": {"plant": {"input": "gas", "outputs": {"power": 0.5}, "nodes": ["B"]}},
}


def test_a_mapping_with_only_a_name_is_that_name():
    assert case(load=1, carriers=[{"name": "power", "unit": "MWh"}]).hash == case(load=1).hash


def test_a_pooled_fuel_needs_no_pipe_and_has_one_price():
    result = optimum(**POOL)
    assert cost(result) == pytest.approx(40)
    assert series(result, "price", carrier="gas") == pytest.approx([20, 20])
    assert result.verify().passed


@pytest.mark.parametrize(
    ("carrier", "words"),
    [
        ({"name": "co2", "units": "t"}, "Did you mean 'unit'"),
        ({"name": "co2", "unit": "kg"}, "'MWh', 't' or 'm3'"),
        ({"name": "gas", "pooled": "all"}, "true or false"),
        ({"unit": "t"}, "'name' is missing"),
        ({"name": "power"}, "is repeated"),
    ],
)
def test_a_faulty_carrier_is_refused(carrier, words):
    with pytest.raises(mesgrim.InputError, match=words):
        case(load=1, carriers=["power", carrier])
