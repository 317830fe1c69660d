"""The user's own linear rows, against values worked by hand."""

import numpy as np
import pytest
from pytest import approx

import mesgrim
from tests.model.tiny import capacity, content, cost, optimum, plant, series, sized

WIND_AND_GAS = {"wind": plant(**sized(1)), "gas": plant(100, emissions=0.5)}
TWO_PLANTS = {"cheap": plant(10), "dear": plant(50)}
TWO_YEARS = {"periods": [2030, 2032], "pathway": {"span": 2}}


def row(terms, **keys):
    return {"mine": {"terms": terms, **keys}}


def islands(terms, **keys):
    return {"nodes": ["A", "B"], "load": 10, "sources": WIND_AND_GAS, "constraints": row(terms, **keys)}


def listed(result, *columns):
    return result.targets[list(columns)].to_numpy().tolist()


def test_own_row():
    # 12 MW of wind at 1 and 8 MWh of gas at 100. One MW less costs 100 and saves 1.
    result = optimum(**islands({"wind.capacity": 1}, max=12))
    assert cost(result) == approx(812, rel=1e-4)
    assert result.summary["target_prices"] == {"mine": approx(99, rel=1e-4)}
    assert listed(result, "target", "kind", "unit", "price_unit") == [["mine", "max", "MW", "EUR/MW"]]
    assert listed(result, "bound", "reached", "price") == [approx([12, 12, 99], rel=1e-4)]


def test_own_step_row():
    # The cheap plant may give at most as much as the dear one, in each of two steps of 2 h.
    constraints = row({"cheap.flow": 1, "dear.flow": -1}, per="time", max=[0, 4])
    result = optimum(load=[10, 20], hours=2, sources=TWO_PLANTS, constraints=constraints)
    assert series(result, "supply", source="cheap") == approx([5, 12])
    assert series(result, "constraint_price") == approx([20, 20])
    assert listed(result, "unit", "price_unit") == [["MW", "EUR/MWh"]]
    assert result.summary["target_prices"] == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "keys", "expected", "price"),
    [
        ({"wind.capacity": "50 %"}, {"max": "0.006 GW"}, 812, 198),
        ({"wind.capacity": 1}, {"nodes": "A", "max": 4}, 614, 99),
        ({"wind.capacity": {"A": 2}}, {"max": 8}, 614, 49.5),
        ({"wind.new": 1}, {"min": 25, "max": 40}, 25, 1),
        ({"wind.capacity": 1}, {"equals": 12}, 812, -99),
        ({"gas.flow": 1}, {"min": "8 MWh/yr"}, 812, 99),
        ({"gas.emissions": 1}, {"min": "4000 kg"}, 812, 198),
        ({"wind.flow": 1, "demand.power": -0.6}, {"max": 0}, 812, 99),
        ({"wind.flow": 1, "wind.capacity": "-0.5 h"}, {"max": 0}, 40, 2),
        ({"wind.capacity": "2 EUR/kW"}, {"max": "24 kEUR"}, 812, 99 / 2000),
    ],
)
def test_sums_and_units(terms, keys, expected, price):
    result = optimum(**islands(terms, **keys))
    assert cost(result) == approx(expected, rel=1e-4)
    assert result.summary["target_prices"]["mine"] == approx(price, rel=1e-3)


def test_a_row_for_each_node():
    result = optimum(**islands({"wind.capacity": 1}, per="node", max={"A": 4, "B": 30}))
    assert cost(result) == approx(614)
    assert listed(result, "target", "node") == [["mine", "A"], ["mine", "B"]]
    assert listed(result, "reached", "price") == [approx([4, 99]), approx([10, 0])]


def test_what_exists_is_not_new():
    sources = {**WIND_AND_GAS, "wind": plant(**sized(1, existing=3))}
    result = optimum(load=10, sources=sources, constraints=row({"wind.new": 1}, max=2))
    assert cost(result) == approx(2 + 500)
    assert listed(result, "reached") == [approx([2])]


def test_a_converter_counts_its_rated_flow():
    # 3 MWh of power take 6 of gas at 10, and the other 7 cost 50.
    result = optimum(
        load=10,
        carriers=["power", "gas"],
        sources={"well": {"carrier": "gas", "variable_cost": 10}, "dear": plant(50)},
        converters={"turbine": {"input": "gas", "outputs": {"power": 0.5}, "rated_on": "power"}},
        constraints=row({"turbine.flow": 1}, max=3),
    )
    assert (cost(result), result.summary["target_prices"]["mine"]) == approx((410, 30))


def test_sinks_and_unserved_energy():
    # Shedding at 20 beats the plant at 50, and selling at 60 pays; together they are held to 4 MWh.
    result = optimum(
        demand={"power": {"load": 10, "unserved_cost": 20}},
        sources={"dear": plant(50)},
        sinks={"export": {"carrier": "power", "price": 60}},
        constraints=row({"unserved.power": 1, "export.flow": 1}, max=4),
    )
    assert cost(result) == approx(4 * 20 + 6 * 50)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "keys", "expected"),
    [
        # A MWh that is moved saves 40, less 1 for the store.
        ({"tank.energy_capacity": 1}, {"max": "4 MWh"}, 500 - 4 * 39),
        ({"tank.new_energy": 1}, {"max": 4}, 500 - 4 * 39),
        ({"tank.capacity": 1}, {"max": "8 MW"}, 500 - 4 * 39),
        ({"tank.charge": 1}, {"max": 4}, 500 - 4 * 39),
        ({"tank.discharge": 1}, {"max": 4, "per": "time"}, 500 - 4 * 39),
        ({"tank.level": 1}, {"max": 2}, 500 - 4 * 39),
        ({"tank.level": [0, 2]}, {"min": 3}, 100 + 13),
        ({"tank.final_level": 1}, {"equals": 3}, 100 + 13),
        ({"tank.level": 1}, {"min": [-np.inf, 3], "per": "time"}, 100 + 13),
    ],
)
def test_stores(terms, keys, expected):
    tank = {"carrier": "power", "energy": sized(1, "EUR/MWh"), "duration": 0.5}
    sources = {"grid": plant([10, 50])}
    result = optimum(load=[0, 10], sources=sources, stores={"tank": tank}, constraints=row(terms, **keys))
    assert cost(result) == approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "keys", "expected"),
    [
        # A MW to B or to C saves 39. The line to C is three times as long.
        ({"grid.capacity": "length_km"}, {"max": "1.6 GW km"}, 1000 - 12 * 39),
        ({"grid.new": "edges.csv:length_km"}, {"max": "1600 MW km"}, 1000 - 12 * 39),
        ({"grid.capacity": "edges.csv:nuisance"}, {"max": 14}, 1000 - 11 * 39),
        ({"grid.capacity": 1}, {"max": 4, "nodes": ["A", "B"]}, 1000 - 4 * 39),
        ({"grid.capacity": 1}, {"max": 4, "nodes": ["B", "C"], "per": "node"}, 1000 - 8 * 39),
        ({"grid.flow": 1}, {"max": 4, "nodes": "A"}, 1000 - 4 * 39),
        ({"grid.flow": 1}, {"max": 0, "nodes": ["B", "C"]}, 1000 - 20 * 39),
    ],
)
def test_networks(tmp_path, terms, keys, expected):
    (tmp_path / "edges.csv").write_text("from,to,length_km,nuisance\nA,B,100,4\nC,A,300,1\n")
    result = optimum(
        data_folder=str(tmp_path),
        nodes=["A", "B", "C"],
        load={"B": 10, "C": 10},
        sources={"cheap": plant(10, nodes="A"), "dear": plant(50)},
        networks={"grid": {"carrier": "power", "edges": "edges.csv", **sized(1)}},
        constraints=row(terms, **keys),
    )
    assert cost(result) == approx(expected)


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
def test_periods(foresight):
    # Two years each: 10 MWh at 10; then 4 at 10 and 6 at 50.
    options = {**TWO_YEARS, "pathway": {"span": 2, "foresight": foresight}, "load": 10, "sources": TWO_PLANTS}
    result = optimum(**options, constraints=row({"cheap.flow": 1}, equals=4, periods=[2032]))
    assert cost(result) == approx(2 * 100 + 2 * 340)
    assert listed(result, "bound", "reached", "price") == [approx([np.inf, 10, 0]), approx([4, 4, -40])]


def test_a_total_counts_flows_for_every_year():
    # At 100% a year, the periods weigh 1.5 and 0.375. The 12 MWh save most in the first: 6 a year, 40 each.
    options = {**TWO_YEARS, "discount_rate": 0.999999999, "load": 10, "sources": TWO_PLANTS}
    result = optimum(**options, constraints=row({"cheap.flow": 1}, max="12 MWh", cumulative=True))
    assert cost(result) == approx(1.5 * 260 + 0.375 * 500)
    assert listed(result, "reached", "price") == [approx([12, 40]), approx([12, 160])]


def test_a_total_counts_what_is_new_once():
    # Wind lasts one period, for 1 EUR/MW a year. 12 MW in all leave 8 MW to gas, for two years.
    sources = {**WIND_AND_GAS, "wind": plant(capex="2 EUR/MW", lifetime=2)}
    result = optimum(**TWO_YEARS, load=10, sources=sources, constraints=row({"wind.new": 1}, max=12, cumulative=True))
    assert cost(result) == approx(2 * 812)
    assert result.targets.iloc[-1][["reached", "price"]].tolist() == approx([12, 198])


@pytest.mark.parametrize(("per", "cheap"), [([], 6), (["draw"], 0.25 * 2 + 0.75 * 6)])
def test_draws(per, cheap):
    options = {"draws": {"mild": 0.25, "cold": 0.75}, "load": {"by_draw": {"mild": 2, "cold": 10}}}
    result = optimum(**options, sources=TWO_PLANTS, constraints=row({"cheap.flow": 1}, max=6, per=per))
    assert cost(result) == approx(8 * 50 - 40 * cheap)
    assert listed(result, "reached", "price") == [approx([6, 30 if per else 40])]


@pytest.mark.parametrize(("selection", "expected"), [({"step": 2}, 2000 - 40 * 16), ({"hours": "2:4"}, 2000 - 40 * 24)])
def test_longer_or_fewer_steps(selection, expected):
    constraints = row({"cheap.flow": 1}, per="time", max=[1, 3, 5, 7], min=[0, -np.inf, -np.inf, 0])
    case = mesgrim.load(content(load=[10] * 4, sources=TWO_PLANTS, constraints=constraints), **selection)
    assert cost(mesgrim.solve(case)) == approx(expected)


@pytest.mark.slow
def test_scenarios_change_add_and_switch_off():
    scenarios = {
        "doubled": {'constraints.mine.terms."wind.capacity"': 2},
        "off": {"constraints.mine.enabled": False},
        "more": {"constraints.other": {"terms": {"gas.flow": 1}, "min": 10}},
        "calm": {"sources.wind.enabled": False},
    }
    written = content(**islands({"wind.capacity": 1}, max=12), scenarios=scenarios)
    results = {name: mesgrim.solve(mesgrim.load(written, scenario=name)) for name in scenarios}
    assert [capacity(each, "wind") for each in results.values()] == approx([6, 20, 10, 0])
    assert results["off"].case.hash == mesgrim.load({**written, "constraints": {}}).hash


@pytest.mark.slow
def test_what_closes_is_not_taken_off_what_is_new():
    # The old 10 MW at A serve nobody, and close. At B, 4 MW may be built, at 1 + 2 each; gas gives the rest.
    wind = plant(**sized(1, existing={"A": 10}, fom="2 EUR/MW/yr", may_retire=True))
    options = {"nodes": ["A", "B"], "load": {"B": 10}, "sources": {**WIND_AND_GAS, "wind": wind}}
    result = optimum(**options, constraints=row({"wind.new": 1}, max=4))
    assert (cost(result), result.summary["target_prices"]["mine"]) == approx((12 + 600, 97))


def test_a_carrier_that_is_not_energy_keeps_its_unit():
    # A tonne earns 30 and costs 10, and 4 t may be taken in each of four years.
    options = {
        **TWO_YEARS,
        "carriers": ["power", {"name": "co2", "unit": "t"}],
        "sources": {"air": {"carrier": "co2", "variable_cost": 10}},
        "sinks": {"field": {"carrier": "co2", "price": 30, "emissions": -1}},
    }
    result = optimum(**options, constraints=row({"field.flow": 1}, max="0.016 kt", cumulative=True))
    assert cost(result) == approx(-16 * 20)
    assert listed(result, "unit", "price_unit") == [["t", "EUR/t"]] * 2
    with pytest.raises(mesgrim.InputError, match="add up to t/h"):
        mesgrim.load(content(**options, constraints=row({"field.emissions": 1}, max="1 MW", per="time")))


def test_units_in_the_headers_of_tables(tmp_path):
    (tmp_path / "t.csv").write_text(
        "time,rate [kg/MWh],cap [kg/h]\n2030-01-01 00:00,500,1000\n2030-01-01 01:00,250,1000\n"
    )
    constraints = row({"cheap.flow": "t.csv:rate"}, max="t.csv:cap", per="time")
    result = optimum(data_folder=str(tmp_path), load=[10, 10], sources=TWO_PLANTS, constraints=constraints)
    assert series(result, "supply", source="cheap") == approx([2, 4])
    assert listed(result, "unit", "price_unit") == [["t/h", "EUR/t"]]


@pytest.mark.parametrize(
    ("terms", "keys", "place", "words"),
    [
        ({"wnd.capacity": 1}, {"max": 1}, "wnd.capacity", "Did you mean 'wind'"),
        ({"wind": 1}, {"max": 1}, "terms.wind", "such as wind.capacity"),
        ({"wind.level": 1}, {"max": 1}, "wind.level", "capacity, new, flow"),
        ({"demand.heat": 1}, {"max": 1}, "demand.heat", "not a carrier"),
        ({"gas.capacity": 1}, {"max": 1}, "gas.capacity", "unlimited"),
        ({"wind.capacity": [1, 2]}, {"max": 1}, "wind.capacity", "cannot vary over time"),
        ({"wind.capacity": float("nan")}, {"max": 1}, "wind.capacity", "not a number"),
        ({"wind.capacity": 1}, {}, "mine", "no bound"),
        ({"wind.capacity": 1}, {"max": 1, "equals": 1}, "mine", "max and equals"),
        ({"wind.capacity": 1}, {"min": 2, "max": 1}, "mine", "min is above max"),
        ({"wind.capacity": 1}, {"min": "inf"}, "min", "too large"),
        ({"wind.capacity": 1}, {"max": "12 GWh"}, "max", "add up to MW"),
        ({"wind.capacity": 1}, {"max": "12 GWh/yr"}, "max", "add up to MW"),
        ({"gas.flow": 1}, {"max": "12 GW"}, "max", "unless per holds time"),
        ({"gas.flow": 1, "wind.capacity": -1}, {"max": 0}, "wind.capacity", "such as h"),
        ({"gas.flow": 1}, {"max": {"A": 1, "B": 1}}, "max", "cannot vary by node"),
        ({"gas.flow": 1}, {"max": 1, "per": "nodes"}, "per", "Did you mean 'node'"),
        ({"gas.flow": 1}, {"max": 1, "nodes": ["C"]}, "nodes", "not a node"),
        ({"gas.flow": 1}, {"max": 1, "cumulative": True}, "cumulative", "no periods"),
        ({"gas.flow": 1}, {"max": 1, "periods": [2030]}, "periods", "not a period"),
        ({}, {"max": 1}, "terms", "at least one"),
    ],
)
def test_bad_values(terms, keys, place, words):
    with pytest.raises(mesgrim.InputError) as error:
        mesgrim.load(content(**islands(terms, **keys)))
    (fault,) = error.value.faults
    assert place in fault.place
    assert words in f"{fault.problem} {fault.fix}"


@pytest.mark.parametrize(
    ("terms", "keys", "pathway", "words"),
    [
        ({"wind.capacity": 1}, {"max": 1}, {}, "cannot be added up"),
        ({"gas.flow": 1}, {"max": "1 MWh/yr"}, {}, "no amount a year"),
        ({"gas.flow": 1}, {"max": {"by_period": {2030: 1, 2032: 2}}}, {}, "cannot vary by period"),
        ({"gas.flow": 1}, {"max": 1, "per": "time"}, {}, "in each step"),
        ({"gas.flow": 1}, {"max": 1}, {"foresight": "myopic"}, "myopic"),
    ],
)
def test_bad_totals(terms, keys, pathway, words):
    with pytest.raises(mesgrim.InputError, match=words):
        mesgrim.load(content(**islands(terms, **keys, cumulative=True), periods=[2030, 2032], pathway=pathway))


def test_a_bare_coefficient_that_converts_is_pointed_out():
    case = mesgrim.load(content(**islands({"wind.flow": 1, "wind.capacity": -4000}, min=0)))
    assert any("taken to be in h" in each for each in case.warnings)
