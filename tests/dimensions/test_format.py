"""Values by period and by draw, in every form, and what is refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import mesgrim
from mesgrim.runs.solving import settings_for
from tests.dimensions.plans import by_period, pathway


@pytest.fixture
def load(tmp_path):
    def load(overrides, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        content = pathway(2, nodes=["A", "B"], draws=["dry", "wet"], data_folder=str(tmp_path))
        content["demand"] = {"power": {"load": 1}}
        content["sources"] = {"wind": {"carrier": "power", "capex": "1000 EUR/kW"}}
        content["stores"] = {"tank": {"carrier": "power", "energy": {"capex": "9 EUR/kWh"}}}
        content["networks"] = {"grid": {"carrier": "power", "edges": [{"from": "A", "to": "B", "length_km": 10}]}}
        return mesgrim.load(content, overrides=overrides)

    return load


@pytest.mark.parametrize(
    ("value", "table"),
    [
        (by_period({"A": 1, "B": 3}, {"A": 2, "B": 6}), ""),
        ({"A": by_period(1, 2), "B": {"by_period": {2020: "6000 kW", "otherwise": 3}}}, ""),
        ({"profile": by_period(1, 2), "share": {"A": 1, "B": 3}}, ""),
        ({"profile": {"A": 1, "B": 3}, "share": by_period("1 MW", "2 MW")}, ""),
        ({"profile": "t.csv:total", "share": {"A": 0.25, "B": 0.75}}, "period,total [GW]\n2020,0.008\n2018,0.004\n"),
        ("t.csv", "period,B,A\n2018,3,1\n2020,6,2\n"),
        ("t.csv:load", "node,period,load\nA,2018,1\nA,2020,2\nB,2020,6\nB,2018,3\n"),
        ({"values": "t.csv", "unit": "kW"}, "period;A;B\n2018;1.000;3.000\n2020;2000,0;6000,0\n"),
    ],
)
def test_every_form_gives_the_same_load(load, value, table):
    demand = load({"demand.power.load": value}, t=table).data["demand_load"]
    assert demand.dims == ("carrier", "node", "period")
    assert demand.values.ravel() == approx([1, 2, 3, 6])


def test_a_long_table_holds_a_series_for_each_draw(load):
    rows = "dry,2030-01-01 00:00,1,2\nwet,2030-01-01 00:00,3,4\nwet,2030-01-01 00:15,5,6\ndry,2030-01-01 00:15,7,8\n"
    data = load({"demand.power.load": "t.csv"}, t="draw,time,A,B\n" + rows).data
    assert data["demand_load"].dims == ("carrier", "node", "draw", "time")
    assert data["demand_load"].values.tolist() == [[[[1, 7], [3, 5]], [[2, 8], [4, 6]]]]
    assert data["step_hours"].values.tolist() == [0.25, 0.25]


def test_a_netcdf_variable_may_have_periods_and_draws(load, tmp_path):
    coords = {"node": ["A", "B"], "period": [2018, 2020], "draw": ["dry", "wet"]}
    array = xr.DataArray(np.arange(24.0).reshape(2, 2, 2, 3), coords | {"time": pd.date_range("2030", periods=3)})
    array.transpose("draw", "time", "node", "period").to_dataset(name="load").to_netcdf(tmp_path / "t.nc")
    assert np.array_equal(load({"demand.power.load": "t.nc"}).data["demand_load"].values[0], array.values)


def test_an_override_changes_one_period(load):
    overrides = {"demand.power.load": {"by_period": {"otherwise": 1}}, "demand.power.load.by_period.2020": 7}
    assert load(overrides).data["demand_load"].sel(node="A").values.tolist() == [[1, 7]]


def test_a_period_that_the_case_lacks_is_pointed_out(load):
    assert any("'2022' is not used" in each for each in load({"demand.power.load": by_period(1, 2, 3)}).warnings)


def test_networks_take_values_by_edge_and_by_period(load):
    def capex(fields, **tables):
        data = load({"networks.grid": fields}, **tables).data
        return data["asset_capex"].values[data["edge_asset"].values].ravel()

    assert capex({"capex": by_period("2 EUR/MW/km", "5 EUR/MW")}) == approx([20, 5])
    assert capex({"capex": "t.csv:grid"}, t="period,grid [EUR/kW/km]\n2018,2\n2020,1\n") == approx([2e4, 1e4])
    assert capex({"capex": "t.csv:grid"}, t="period,grid [EUR/kW]\n2018,2\n2020,1\n") == approx([2e3, 1e3])
    table = "from,to,length_km,now [kEUR],later [kEUR]\nA,B,10,8,6\n"
    fields = {"edges": "e.csv", "unit_size": 2, "unit_cost": by_period("e.csv:now", "e.csv:later")}
    assert capex(fields, e=table) == approx([4000, 3000])
    assert not load({"networks.grid": fields}).warnings
    edges = [{"from": "A", "to": "B", "length_km": 10, "capex": by_period("3 EUR/MW/km", "1 EUR/MW/km")}]
    assert capex({"edges": edges}) == approx([30, 10])


def test_the_last_period_lasts_as_long_as_the_one_before(load):
    data = load({"periods": [2020, 2023, 2030], "discount_rate": 0.1}).data
    assert data["period_span"].values.tolist() == [3, 7, 7]
    assert data["period_weight"].values[1] == approx(sum(1.1**-year for year in range(3, 10)))
    assert load({"pathway.span": 1}).data["period_weight"].values == approx([1, 1.04**-2])


def test_flags_override_the_solver_settings_of_a_case(load):
    case = load({"solver": {"gap": "2 %", "time_limit": "2 min"}})
    own, flags = settings_for(case), settings_for(case, gap=0, time_limit=5)
    assert (own.gap, own.time_limit, flags.gap, flags.time_limit) == (0.02, 120, 0, 5)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"periods": [2020, 2018]}, "2018 comes after 2020"),
        ({"periods": [2020.5]}, "not a list of 1 to 200 years"),
        ({"periods": None}, "learning has no effect without periods"),
        ({"pathway.span": 3}, "the period 2018 runs into the next"),
        ({"draws": 0}, "does not give 1 to 100,000 draws"),
        ({"draws": ["a", "a"]}, "names that differ"),
        ({"draws": {"a": 0.5, "b": 0.4}}, "add up to 0.9"),
        ({"dump": ["steam"]}, "'steam' is not a carrier"),
        ({"demand.power.load": by_period(1)}, "no value for the period '2020'"),
        ({"demand.power.load": by_period(1, -1)}, r"by_period.2020.*out of range"),
        ({"demand.power.load": by_period(by_period(1, 2), 1)}, "varies by period again"),
        ({"demand.power.load": {"by_period": [1, 2]}}, "must map each period to a value"),
        ({"demand.power.load": {"by_draw": {"dyr": 1, "otherwise": 2}}}, "'dyr' is not a draw"),
        ({"demand.power.load": {"by_period": {2002: 1, "otherwise": 2}}}, "'2002' is not a period"),
        ({"demand.power.load": "t.csv:load"}, r"line 3.*repeated from line 2"),
        ({"demand.power.unserved_may_exceed_load": True}, "Without an unserved_cost"),
        ({"sources.wind.availability": by_period(1.2, 1)}, "availability_above_one"),
        ({"sources.wind.existing": {"by_draw": {"dry": 1, "wet": 2}}}, "cannot vary by draw"),
        ({"sources.wind.unit_size": by_period(1, 2)}, "cannot vary by period"),
        ({"sources.wind": {"existing": 5, "max_capacity": by_period(9, 4)}}, "in 2020, wind has 5 existing"),
        ({"sources.wind.max_units": 3}, "needs the size of a unit"),
        ({"sources.wind": {"unit_size": 1, "unit_cost": "5 EUR"}}, "both a capex and a unit_cost"),
        ({"sources.wind": {"capex": None, "unit_size": 1, "unit_cost": 5}}, r"'5 EUR' or '5 MEUR'"),
        ({"sources.wind": {"capex": None, "existing": 1, "max_build": 1}}, "no effect without capex"),
        ({"sources.wind.existing_pays_capex": True}, "no year of building"),
        ({"investment": "annuity"}, "a capex but no lifetime"),
        ({"stores.tank": {"carry_over": True, "cyclic": True}}, "is not cyclic"),
        ({"stores.tank": {"min_level": 0.6, "max_level": 0.5}}, "min_level is above max_level"),
        ({"stores.tank": {"min_level": 0.6, "start_level": 0.5}}, "start_level is not between"),
        ({"stores.tank": {"kept_per_year": 0.5, "standing_loss": 0.1}}, "a standing_loss too"),
        ({"stores.tank.simultaneous": False}, "both need a finite limit"),
        ({"stores.tank": {"discharge_efficiency": 0.9, "discharge_efficiency_multiplies": True}}, "would make energy"),
        ({"targets.t": {"max_emissions": by_period(1, 2), "cumulative": True}}, "one amount"),
        (
            {"targets.t": {"max_emissions": 1, "cumulative": True}, "pathway.foresight": "myopic"},
            "one period at a time",
        ),
        ({"targets.t": {"max_emissions": {"A": 1, "B": 1}}}, "cannot vary by node"),
        ({"targets.t": {"max_emissions": 1, "carriers": ["electricity"]}}, "carriers has no effect on max_emissions"),
        ({"groups.g": {"technologies": ["tank"], "max_flow": 1}}, "'tank' is not a source, sink"),
    ],
)
def test_refused(load, overrides, message):
    with pytest.raises(mesgrim.InputError, match=f"(?s){message}"):
        load(overrides, t="period,load\n2018,1\n2018,2\n2020,3\n")
