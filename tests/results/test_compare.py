import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.report import Run, comparison_page
from mesgrim.results.differences import input_differences
from tests.model.test_plants import fleet, row
from tests.model.tiny import case
from tests.random_cases import random_content
from tests.report.samples import PLANT
from tests.results.examples import one_plant, solved


def heated(pump=(), load=12, **changes):
    """Heat for A and B from power at 50 EUR/MWh, through pumps that give 3 MW for 1."""
    pump = {"input": "power", "outputs": {"heat": 3}, "capex": "90 EUR/MW", "lifetime": 1, "label": "Pump"} | dict(pump)
    demand = {"heat": {"load": {"A": [6, 3], "B": [load, 3]}}}
    content = {"nodes": ["A", "B"], "carriers": ["power", "heat"], "demand": demand, "converters": {"pump": pump}}
    return one_plant(**content | {"time": {"represents": "2 h"}, "discount_rate": 0} | changes)


@pytest.fixture(scope="module")
def pair():
    return solved(heated()), solved(heated({"rated_on": "heat", "capex": "30 EUR/MW"}, load=18))


def rows(a, b, **options):
    table = input_differences(mesgrim.load(a), mesgrim.load(b, **options))
    return {(row.name, row.input): (row.a, row.b, row.where) for row in table.itertuples()}


def test_a_converter_is_compared_on_one_side(pair):
    found = mesgrim.compare(*pair)
    assert found.nodes[["node", "carrier", "side"]].values.tolist() == [["A", "heat", "out"], ["B", "heat", "out"]]
    assert found.nodes[["a", "b", "change"]].values == pytest.approx(np.array([[6, 6, 0], [12, 18, 6]]))
    change = found.technologies.set_index(["technology", "quantity", "carrier"])["change"]
    assert change["pump", "cost", ""] == pytest.approx(6 * 30)
    assert change["plant", "balance", "power"] == pytest.approx(2)
    assert found.totals.set_index("quantity")["change"]["total_cost_eur"] == pytest.approx(6 * 30 + 2 * 50)
    assert set(found.inputs["input"]) == {"rated_on", "capex", "load"}


def test_only_a_converter_has_a_side():
    used, idle = (solved(one_plant(sources=PLANT, demand={"power": {"load": load}})) for load in (10, 0))
    assert mesgrim.compare(used, idle).nodes[["side", "a", "b"]].values.tolist() == [["", 20, 20]]


def test_the_page_tells_the_differences(pair):
    page = comparison_page([Run.of(pair[0], "a"), Run.of(pair[1], "b")])
    words, inputs, *_ = page.sections[1].blocks
    assert ["Pump", "capex", "90", "30", "EUR/MW", "A; B"] in inputs.frame.values.tolist()
    assert words.text.startswith("b costs 280 EUR a year (30%) more than a.")
    figures = page.figures()
    (pumps,) = figures["capacity"].series
    assert (pumps.name, pumps.values) == ("Pump (heat out)", pytest.approx([18, 24]))
    assert figures["change_capacity_by_node"].categories == ["B"]


def test_what_differs_is_named_with_its_place():
    oil = {"carrier": "power", "variable_cost": 70}
    sources = {"plant": {"carrier": "power", "variable_cost": {"A": 50, "B": 60}}, "oil": oil}
    assert rows(heated(), heated({"outputs": {"heat": 4}}, load=18, sources=sources)) == {
        ("oil", "present"): (False, True, ""),
        ("plant", "variable_cost"): (50, 60, "B"),
        ("pump", "efficiency.heat"): (3, 4, "A; B"),
        ("heat", "load"): (7.5, 10.5, "B, mean over steps"),
    }


def test_a_value_by_node_belongs_to_the_case():
    assert rows(heated(co2_price=10), heated(co2_price={"A": 10, "B": 30})) == {("", "co2_price"): (10, 30, "B")}


def test_longer_steps_change_no_mean():
    assert {key for _, key in rows(heated(), heated(), step=2)} == {"step", "steps", "step_hours"}


def test_a_result_without_a_solution_has_unknown_figures(pair, tmp_path):
    folder = solved(heated({"max_capacity": 1})).save(tmp_path / "short")
    found = mesgrim.compare(pair[0], folder)
    assert found.nodes["a"].tolist() == pytest.approx([2, 4])
    assert found.nodes["change"].isna().all()
    assert "max_capacity" in repr(found)
    with pytest.raises(mesgrim.InputError, match="got Case"):
        mesgrim.compare(pair[0], pair[0].case)


@pytest.mark.parametrize("seed", range(3))
def test_any_two_cases_differ_alike_both_ways(seed):
    a, b = (mesgrim.load(random_content(each, steps=4)) for each in (seed, seed + 10))
    assert input_differences(a, a).empty
    there, back = (input_differences(*cases)[["kind", "name", "input"]] for cases in ((a, b), (b, a)))
    assert len(there) > 3
    assert sorted(there.values.tolist()) == sorted(back.values.tolist())


def planned(costs):
    """A plant whose variable cost is given by period."""
    plant = {"carrier": "power", "variable_cost": {"by_period": costs}}
    return one_plant(periods=list(costs), discount_rate=0, sources={"plant": plant})


@pytest.mark.parametrize(
    ("first", "expected"),
    [
        (one_plant(discount_rate=0), (50, 30)),
        (planned({2025: 10, 2035: 14}), (12, 30)),
        (planned({2020: 1, 2030: 20, 2040: 60}), (40, 30)),
    ],
)
def test_plans_with_other_periods_or_none_are_compared(first, expected):
    a, b = solved(first), solved(planned({2030: 20, 2040: 40}))
    inputs = mesgrim.compare(a, b).inputs.set_index("input")
    assert inputs.index.tolist() == ["periods", "variable_cost"]
    assert inputs.loc["variable_cost", ["a", "b", "where"]].tolist() == [*expected, "A, mean over periods"]
    assert comparison_page([Run.of(a, "a"), Run.of(b, "b")]).figures()


def test_probabilities_are_given_for_a_draw():
    a, b = (one_plant(draws={"wet": wet, "dry": 1 - wet}) for wet in (0.75, 0.25))
    assert rows(a, b) == {("", "draw_probability"): (0.75, 0.25, "draw wet, and 1 more")}


def test_terms_belong_to_their_constraint():
    size, fuel = {"terms": {"pump.capacity": 1}, "max": 9}, {"terms": {"plant.flow": 1}, "max": 99}
    a = heated(constraints={"size": size})
    assert rows(a, heated(constraints={"fuel": fuel, "size": size})) == {("fuel", "present"): (False, True, "")}
    doubled = heated(constraints={"size": size | {"terms": {"pump.capacity": 2}}})
    assert rows(a, doubled) == {("size", "coefficient.pump.capacity"): (1, 2, "A; B")}
    assert rows(a, heated(constraints={"size": size | {"terms": {"pump.new": 1}}})) == {
        ("size", "terms of pump.capacity"): (2, 0, "2 in one case only"),
        ("size", "terms of pump.new"): (0, 2, "2 in one case only"),
    }


def test_a_difference_has_the_unit_of_its_carrier():
    def capturing(size):
        capture = {"input": "power", "outputs": {"co2": 2}, "rated_on": "co2", "existing": size, "variable_cost": size}
        return mesgrim.load(
            one_plant(
                carriers=["power", {"name": "co2", "unit": "t"}],
                periods=[2030, 2040],
                discount_rate=0,
                demand={"power": {"load": size}, "co2": {"load": size}},
                converters={"capture": capture},
                stores={"tank": {"carrier": "co2", "energy": {"existing": size}}},
                targets={"budget": {"max_emissions": size, "cumulative": True}},
                constraints={"fuel": {"terms": {"plant.flow": 1}, "max": size}},
            )
        )

    found = input_differences(capturing(1), capturing(2))
    assert {(row.name, row.input): row.unit for row in found.itertuples()} == {
        ("capture", "existing"): "t/h",
        ("capture", "variable_cost"): "EUR/t",
        ("tank", "energy.existing"): "t",
        ("power", "load"): "MW",
        ("co2", "load"): "t/h",
        ("budget", "value"): "t",
        ("fuel", "max"): "MWh/yr",
    }


def test_a_year_is_not_subtracted_from_a_plan():
    """Both cost 10 MW x 8,760 h x 50 EUR/MWh a year, and the plan has twenty years."""
    year, plan = solved(one_plant()), solved(planned({2030: 50, 2040: 50}))
    found = mesgrim.compare(year, plan)
    assert found.totals.iloc[0, 1:].tolist() == pytest.approx([4.38e6, 87.6e6, np.nan], nan_ok=True)
    assert found.technologies.query("quantity == 'cost'")["change"].isna().all()
    page = comparison_page([Run.of(year, "a"), Run.of(plan, "b")])
    assert page.sections[0].blocks[-1].frame["Against the first, %"].isna().tolist() == [False, True]
    assert page.sections[1].blocks[0].text.endswith("are not compared.")
    assert "change_cost" not in page.figures()


def test_the_page_says_where_by_label():
    nodes = pd.DataFrame({"node": ["A", "B"], "label": ["Coast", "Town"]})
    a, b = solved(heated(nodes=nodes)), solved(heated({"capex": "60 EUR/MW"}, load=18, nodes=nodes))
    inputs = comparison_page([Run.of(a, "a"), Run.of(b, "b")]).sections[1].blocks[1].frame
    assert sorted(inputs["Where"]) == ["Coast; Town", "Town, mean over steps"]
    assert sorted(mesgrim.compare(a, b).inputs["where"]) == ["A; B", "B, mean over steps"]


def test_plants_that_differ_are_named_once_and_in_plain_words():
    table = input_differences(*(case(**fleet([row(efficiency=0.5), row(efficiency=each)])) for each in (0.4, 0.45)))
    assert table[["kind", "name", "a", "b"]].values.tolist() == [
        ["plants", "ccgt at A, plants of efficiency 0.4", True, False],
        ["plants", "ccgt at A, plants of efficiency 0.45", False, True],
    ]
