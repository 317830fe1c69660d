"""Draws, and what a reliability study needs of stores, lines and demand."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx

import mesgrim
from mesgrim.case import take_draw, with_draws
from tests.dimensions.plans import cost, optimum, values
from tests.model import tiny
from tests.model.tiny import capacity, line, plant, sized


def business():
    battery = {
        "carrier": "power",
        "energy": {"capex": "5000 EUR/kWh", "fom": "50 EUR/kWh/yr"},
        **{"min_level": 0.1, "max_level": 0.95, "cyclic": False, "max_charge": "24 kW", "max_discharge": "40 kW"},
        **{"charge_efficiency": 0.9, "discharge_efficiency": 0.9},
    }
    return {
        "nodes": ["A"],
        "carriers": ["power"],
        "investment": "upfront",
        "time": {"step_length": "15 min"},
        "demand": {"power": {"load": {"values": [6, 6, 6, 14], "unit": "kW"}, "unserved_cost": "25 EUR/kWh"}},
        "sources": {"grid": plant("0.30 EUR/kWh", existing="10 kW")},
        "stores": {"battery": battery},
    }


def test_a_quarter_hour_peak():
    without = optimum(business(), {"stores.battery.enabled": False})
    assert values(without, "unserved") == approx([0, 0, 0, 0.004])
    result = optimum(business())
    assert capacity(result, "battery", "energy") * 1000 == approx(1.3072, abs=1e-4)
    assert cost(result) == approx(28_241.75, abs=0.01)


def test_the_switches_for_a_published_model():
    printed = optimum(business(), {"stores.battery.discharge_efficiency_multiplies": True})
    assert capacity(printed, "battery", "energy") * 1000 == approx(1.0588, abs=1e-4)
    assert cost(optimum(business(), {"stores.battery.simultaneous": False})) == approx(28_241.75, abs=0.01)
    assert cost(optimum(business(), {"fixed_cost": "12000 EUR/yr"})) == approx(40_241.75, abs=0.01)
    free = {"demand.power.unserved_cost": 0, "sinks.sale": {"carrier": "power", "price": 50, "existing": "8 kW"}}
    assert values(optimum(business(), free), "unserved") == approx([0.006, 0.006, 0.006, 0.014])
    sold = optimum(business(), free | {"demand.power.unserved_may_exceed_load": True})
    assert values(sold, "unserved") == approx([0.014, 0.014, 0.014, 0.022])


def test_a_store_that_is_not_cyclic_may_end_empty():
    store = {"carrier": "power", "energy": {"existing": 10}, "start_level": 0.5, "cyclic": False}
    result = tiny.optimum(load=[4, 4], sources={"grid": plant([2, 3])}, stores={"battery": store})
    assert cost(result) == approx(3 * 2)
    assert values(result, "level") == approx([4, 0])


def test_one_design_faces_every_draw():
    demand = {"power": {"load": {"by_draw": {"mild": 4, "cold": 10}}, "unserved_cost": 30}}
    sources = {"gas": plant(2, **sized(5))}
    result = tiny.optimum(demand=demand, draws={"mild": 0.9, "cold": 0.1}, sources=sources)
    assert cost(result) == approx(4 * 5 + 4 * 2 + 0.1 * 6 * 30)
    # The mild draw pays for what the cold one leaves of the capacity's cost: 5 - 0.1 * 28.
    assert values(result, "price") == approx([2 + 2.2 / 0.9, 30])
    assert capacity(tiny.optimum(demand=demand, draws=["mild", "cold"], sources=sources), "gas") == approx(10)


def test_each_consumer_has_its_own_penalty():
    demand = {"power": {"load": 5, "unserved_cost": {"A": 10, "B": 20}}}
    sources = {"gas": plant(nodes="A", existing=6)}
    result = tiny.optimum(nodes=["A", "B"], demand=demand, sources=sources, networks=line())
    assert values(result, "unserved") == approx([4, 0])


def test_lines_and_converters_fail_by_draw_and_step():
    outage = {"by_draw": {1: [1, 0.5], 2: [0, 1]}}
    result = tiny.optimum(
        nodes=["A", "B"],
        carriers=["power", "heat"],
        represents=2,
        draws=2,
        demand={"heat": {"load": {"B": 4}, "unserved_cost": 9}},
        sources={"gas": plant(nodes="A")},
        converters={
            "boiler": {
                "input": "power",
                "outputs": {"heat": 1},
                "existing": 4,
                "availability": {"by_draw": {1: 0.75, 2: 1}},
            }
        },
        networks=line(existing=4, availability=outage),
    )
    assert values(result, "unserved", carrier="heat", node="B") == approx([1, 2, 4, 0])


def two_sources():
    sources = {"wind": plant(availability=[0.5, 0.25], **sized(1)), "gas": plant(9)}
    return tiny.case(load=[1, 2], nodes=["A", "B"], sources=sources, networks=line())


def wind(*rows, **coords):
    array = xr.DataArray(list(rows), dims=("draw", "time")).expand_dims(source=["wind"])
    return array.assign_coords(coords)


def test_draws_go_in_as_arrays_and_come_out_again():
    load = xr.DataArray([3.0, 4.0], {"draw": ["calm", "gale"]}).expand_dims(node=["B"])
    arrays = {"source_availability": wind([0, 0.1], [1, 0.9], draw=["calm", "gale"]), "demand_load": load}
    case = with_draws(two_sources(), arrays, probability=[0.25, 0.75])
    assert case.data["source_availability"].dims == ("source", "node", "draw", "time")
    gale = take_draw(case, "gale")
    assert gale.draws == ()
    assert gale.data["source_availability"].sel(node="A").values.tolist() == [[1, 0.9], [1, 1]]
    assert gale.data["demand_load"].values.tolist() == [[[1, 2], [4, 4]]]


@pytest.mark.parametrize(
    ("arrays", "probability", "message"),
    [
        ({"asset_capex": wind([1, 1])}, None, "not a variable that may differ by draw"),
        ({"source_availability": wind([1, 1, 1])}, None, "3 values along time, and the case has 2"),
        ({"source_availability": wind([1, np.nan])}, None, "missing, infinite or below 0"),
        ({"source_availability": wind([1, 1], source=["sun"])}, None, "'sun' is repeated, or is not in the case"),
        ({"demand_load": wind([1, 1])}, None, "no dimension source"),
        ({"source_availability": wind([1, 1], [1, 1])}, [0.5, 0.6], "add up to 1.1"),
        ({"source_availability": wind([1, 1], [1, 1])}, [1, 0], "probability above 0"),
        ({"edge_availability": xr.DataArray([95], dims="draw")}, None, "above 1"),
        ({}, None, "needs the dimension draw"),
    ],
)
def test_unsound_arrays_are_refused(arrays, probability, message):
    with pytest.raises(mesgrim.InputError, match=message):
        with_draws(two_sources(), arrays, probability=probability)
