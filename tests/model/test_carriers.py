"""Carriers written as mappings: pooled ones, and those that are not energy."""

import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.results.reliability import tally
from tests.model.carbon import CO2, air_capture, capture, failures
from tests.model.operation import solved
from tests.model.tiny import case, content, cost, optimum, plant, series, sized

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


def test_a_pool_serves_the_demand_of_all_nodes():
    system = content(nodes=["A", "B"], load={"A": [1, 2], "B": [3, 4]}, represents=2)
    system["sources"] = {"cheap": plant(10, existing=5, nodes=["B"]), "dear": plant(50, nodes=["A"])}
    assert cost(solved(system)) == approx(7 * 10 + 3 * 50)
    result = solved(system, overrides=["carriers.power.pooled=true"])
    assert cost(result) == approx(9 * 10 + 50)
    assert result.data["price"].values.ravel() == approx([10, 50, 10, 50])


def test_verification_knows_a_pool():
    result = optimum(**POOL)
    assert "balance" in failures(result, case(**POOL | {"carriers": ["power", "gas"]}))
    assert failures(result, supply=result.data["supply"] / 2)["balance"].violation == approx(1)
    assert "pooled_prices" in failures(result, price=result.data["price"] * [[[1], [2]]])


def test_check_follows_a_pool():
    assert diagnose(case(**POOL)) == ()
    (short,) = diagnose(case(**POOL | {"sources": {"well": plant(20, carrier="gas", nodes=["A"], existing=1)}}))
    assert "at most 0.5 MW can be supplied" in short.message


@pytest.mark.parametrize("capex", ["100 EUR/(t/h)", "100 EUR per t/h", "100 EUR/t/h", "0.1 EUR/(kg/h)"])
def test_values_are_read_in_the_unit_of_the_rated_carrier(capex):
    fields = {"capex": capex, "outputs": {"co2": "2 kg/kWh"}, "max_capacity": "87.6 kt/yr", "emissions": "50 kg/t"}
    data = mesgrim.load(air_capture(dac=fields)).data
    names = ("asset_capex", "output_efficiency", "asset_max_capacity", "converter_emissions")
    assert [data[name].item() for name in names] == approx([100, 2, 10, 0.05])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"converters.dac.capex": "100 EUR/kW"}, r"does not convert to EUR/\(t/h\)"),
        ({"converters.dac.fom": "5 EUR/t"}, r"does not convert to EUR/\(t/h\)/yr"),
        ({"converters.dac.variable_cost": "3 EUR/MWh"}, "does not convert to EUR/t"),
        ({"converters.dac.outputs.co2": "2 MWh/t"}, "does not convert to t/MWh"),
        ({"sources.grid.variable_cost": "50 EUR/t"}, "does not convert to EUR/MWh"),
        ({"demand.co2.load": "4 MW"}, "does not convert to t/h"),
        ({"stores.tank": {"carrier": "co2", "energy": {"existing": "1 GWh"}}}, "does not convert to t"),
        ({"groups.both": {"technologies": ["dac", "grid"], "max_flow": 9}}, "adds up different units"),
        ({"targets.short": {"max_unserved": 1, "carriers": ["co2", "heat"]}}, "adds up different units"),
        ({"targets.short": {"max_unserved": "1 MWh", "carriers": ["co2"]}}, "does not convert to t"),
        ({"carriers.c02.unit": "t"}, "Did you mean 'co2'"),
    ],
)
def test_a_unit_that_does_not_suit_the_carrier_is_refused(change, words):
    with pytest.raises(mesgrim.InputError, match=words):
        mesgrim.load(air_capture(), overrides=change)


@pytest.fixture(scope="module")
def mixed():
    """5 MW of wind, and 5 from 10 of fuel. Of the 3 t/h that are wanted, 1.8 are caught, 1 is bought and 0.2 lacks."""
    targets = {
        "share": {"tag": "green", "min_share": 1 / 3},
        "quota": {"sources": ["bought"], "max_supply": "1 t"},
    }
    system = capture(demand={"power": {"load": 10}, "co2": {"load": 3, "unserved_cost": 7}}, targets=targets)
    system["sources"] |= {
        "wind": plant(100, tags=["green"]),
        "bought": plant(carrier="co2", tags=["green"], **sized(2, "EUR/(t/h)")),
    }
    return solved(system)


def test_what_is_not_energy_stays_out_of_supply_shares_and_flows(mixed):
    summary = mixed.summary
    assert cost(mixed) == approx(500 + 200 + 2 + 0.2 * 7)
    figures = [summary[f"{name}_mwh_per_year"] for name in ("supply", "demand", "unserved")]
    assert [*figures, summary["tag_shares"]["green"]] == approx([15, 10, 0, 1 / 3])
    assert mixed.flows.to_numpy().tolist() == [["fuel", "power", "ccs", approx(10), approx(5)]]
    assert mixed.technologies.set_index("technology").loc["ccs", "output_mwh_per_year"] == approx(5)
    assert tally(mixed.data).iloc[-1][["demand_mwh", "unserved_mwh"]].tolist() == approx([10, 0])
    assert "targets.share: bought supplies no energy, and is in no share of it." in summary["warnings"]


def test_the_tables_and_exports_name_the_unit(mixed, tmp_path):
    opened = mesgrim.open(mixed.save(tmp_path / "result"))
    assert opened.verify().passed
    assert opened.capacities["unit"].tolist() == ["t/h"]
    co2 = opened.balances.query("unit == 't'").set_index("technology")["mwh_per_year"].to_dict()
    assert co2 == approx({"bought": 1, "ccs": 1.8, "field": 0, "demand": -3, "unserved": 0.2})
    assert opened.targets.iloc[1][["unit", "price", "price_unit"]].tolist() == ["t/yr", approx(5), "EUR/t"]
    opened.export(tmp_path / "iamc.csv", to="iamc", year=2030)
    table = pd.read_csv(tmp_path / "iamc.csv").query("Region != 'A'").set_index("Variable")
    rows = ["Primary Energy", "Demand", "Material Demand|co2", "Price|co2", "Capacity|co2|bought"]
    assert table.loc[rows, "Unit"].tolist() == ["MWh/yr", "MWh/yr", "t/yr", "EUR/t", "t/h"]
    assert table.loc[rows, "2030"].tolist() == approx([15, 10, 3, 7, 1])


def test_a_shortage_is_stated_in_the_unit_of_its_carrier():
    plain = case(carriers=[CO2], demand={"co2": {"load": 4}}, sources={"air": plant(carrier="co2", existing=1)})
    assert "3 t/h short. At least 3 t a year" in diagnose(plain)[0].message
    reason = mesgrim.solve(mesgrim.load(air_capture(), overrides={"sources.boiler.existing": 2.5})).summary["reason"]
    assert "at best, 2 t a year goes unserved" in reason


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
