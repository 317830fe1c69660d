import math

import numpy as np
import pytest

from mesgrim.case import NO_ASSET, load_case
from tests.case.cases import assets, refusal, small, table, with_source


def with_store(**fields):
    return small(stores={"store": {"carrier": "power", "nodes": "A", **fields}})


def with_edges(edges, **fields):
    return small(nodes=["A", "B", "C"], networks={"grid": {"carrier": "power", "edges": edges, **fields}})


def test_capacity_is_sized_fixed_or_unlimited():
    assert assets(load_case(with_source(capex="1 EUR/kW", lifetime=5))).sized.tolist() == [True, True]
    fixed = assets(load_case(with_source(existing={"B": 5})))
    assert (fixed.sized.tolist(), fixed.existing.tolist()) == ([False, False], [0, 5])
    assert assets(load_case(with_source())).empty


def test_finance_of_one_technology():
    fields = {"fom": "2 EUR/kW/yr", "fom_share": "1.5 %", "discount_rate": 0.08, "existing_pays_capex": True}
    found = assets(load_case(with_source(capex="800 EUR/kW", lifetime=25, **fields))).iloc[0]
    assert (found.fom, found.discount_rate, found.existing_pays_capex) == (2000 + 12000, 0.08, True)


def test_negative_prices_and_revenue_are_kept():
    case = small(sinks={"export": {"carrier": "power", "price": [-5, "0.08 EUR/kWh"], "existing": 7, "nodes": ["B"]}})
    data = load_case(case, overrides={"sources.plant.variable_cost": [-20, 3], "demand.power.revenue": 600}).data
    assert data.sink_price.sel(node="B").values.tolist() == [[-5, 80]]
    assert data.source_variable_cost.values[0, 0].tolist() == [-20, 3]
    assert data.asset_existing[data.sink_asset.values[0, 1]] == 7
    assert data.demand_revenue.values.tolist() == [[600, 600], [0, 0]]


def test_a_converter_rated_on_an_output_whose_efficiency_varies():
    pump = {"input": "power", "outputs": {"heat": [2, 4]}, "rated_on": "heat", "existing": 1}
    data = load_case(small(converters={"pump": pump})).data
    assert data.converter_rating.values[0, 0].tolist() == data.output_efficiency.values[0, 0].tolist() == [2, 4]
    assert set(data.asset_carrier.values) == {"heat"}


def test_a_store_of_fixed_duration_has_one_capacity():
    parts = {"energy": {"capex": "277 EUR/kWh"}, "power": {"capex": "256 EUR/kW", "fom_share": 0.01, "existing": 3}}
    case = load_case(with_store(duration=4, lifetime=15, start_level=0.5, **parts))
    (found,) = assets(case).loc["store", "energy"].itertuples()
    assert (found.capex, found.fom, found.existing, found.lifetime) == (277e3 + 64e3, 640, 12, 15)
    assert case.data.store_power_asset.values.tolist() == [[NO_ASSET] * 2]
    assert case.data.store_start_level.values[0, 0] == 0.5
    assert "disagree on existing" in refusal(with_store(duration=4, energy={"existing": 5}, power={"existing": 1}))


@pytest.mark.parametrize(("wear", "costs"), [(1, (1, 1)), ({"discharge": 2}, (0, 2)), ({"A": 3}, (3, 3))])
def test_wear_is_a_cost_in_each_direction_that_it_is_set_for(wear, costs):
    data = load_case(with_store(wear_cost=wear, standing_loss="0.1 %/h")).data.sel(node="A", store="store")
    assert (data.store_charge_cost, data.store_discharge_cost, data.store_standing_loss) == (*costs, 0.001)


def test_edges_may_carry_their_own_values(tmp_path):
    text = "from,to,length_km,existing,max_capacity,capex,remark\n"
    text += "A,B,10,5,,,x\nB,C,20,,8,7 EUR/kW,\nC,A,30,,,2 EUR/kW/km,\n"
    case = load_case(with_edges(table(tmp_path / "edges.csv", text), capex="1 EUR/kW/km", detour=2, lifetime=40))
    assert case.data.asset_capex.values.tolist() == [20e3, 7e3, 120e3]
    assert case.data.asset_existing.values.tolist() == [5, 0, 0]
    assert case.data.asset_max_capacity.values.tolist() == [math.inf, 8, math.inf]
    assert "'remark' is not used" in case.warnings[0]


def test_a_unit_in_the_header_of_edges_and_an_edge_that_cannot_grow(tmp_path):
    edges = table(tmp_path / "edges.csv", "from;to;length_km;existing;capex [EUR/kW]\nA;B;1,5;4;\nB;C;2;;2,5\n")
    data = load_case(with_edges(edges, lifetime=40)).data
    assert (data.asset_sized.values.tolist(), data.asset_capex.values.tolist()) == ([False, True], [0, 2500])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,length_km\nA,B,1\nB,A,1\n", "line 3"),
        ("from,to,length_km\nA,A,1\n", "itself"),
        ("from,to,length_km\nA,B,\n", "line 2"),
        ("from,to,length_km\nA,B,-4\n", "at least 0"),
        ("from,to,length_km\nA,B,100\n", "lose all"),
        ("from,to,km\nA,B,1\n", "length_km"),
        ("from,to,length_km,capex\nA,B,1,500\n", "has no unit"),
        ("from,to,length_km,exsting\nA,B,1,500\n", "Did you mean 'existing'"),
        ("from,to,length_km,existing,max_capacity\nA,B,1,9,7\n", "from 'A' to 'B'"),
    ],
)
def test_faulty_edges(tmp_path, text, words):
    assert words in refusal(with_edges(table(tmp_path / "edges.csv", text), loss_per_km=0.01))


def test_caps_on_supply():
    targets = {
        "cap": {"sources": ["plant"], "max_supply": "2 GWh/yr"},
        "self": {"sources": "plant", "max_share_of_demand": "40 %"},
    }
    case = small({"A": [1, 3]}, targets=targets)
    case["demand"]["heat"] = {"load": 100}
    assert load_case(case).data.target_kind.values.tolist() == ["max_supply"] * 2
    np.testing.assert_allclose(load_case(case).data.target_value, [2000, 0.4 * 2 * 8760])
    np.testing.assert_allclose(load_case(case, hours="1:2").data.target_value, [2000, 0.4 * 3 * 8760])
