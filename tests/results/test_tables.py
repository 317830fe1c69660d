import math

import numpy as np
import pytest
from pytest import approx

import mesgrim
from mesgrim.errors import InputError, MesgrimError
from tests.results.examples import BY_HAND_EUR, by_hand, one_plant, solved


def nonzero(table, *keys):
    series = table.set_index(list(keys)).squeeze(axis=1)
    return series[series.abs() > 1e-9].to_dict()


def test_capacities(hand):
    table = hand.capacities
    assert table.drop(columns=["capacity", "new"]).values.tolist() == [
        ["wind", "power", "A", "", "power", "MW"],
        ["chp", "power", "B", "", "gas", "MW"],
        ["battery", "energy", "A", "", "power", "MWh"],
        ["battery", "power", "A", "", "power", "MW"],
        ["grid", "power", "A", "B", "power", "MW"],
    ]
    assert table["capacity"].tolist() == approx([30, 20, 10, 4, 18.2])
    assert table["new"].tolist() == approx([25, 0, 0, 0, 18.2])


def test_costs(hand):
    assert nonzero(hand.costs, "technology", "kind") == approx(
        {
            ("wind", "investment"): 25 * 100,
            ("wind", "fixed"): 30 * 10,
            ("wind", "variable"): 290 * 2,
            ("well", "variable"): 200 * 20,
            ("chp", "variable"): 200,
            ("grid", "investment"): 18.2 * 20,
            ("unserved", "variable"): 16.2 * 1000,
        }
    )


def test_balances(hand):
    assert nonzero(hand.balances, "carrier", "technology") == approx(
        {
            ("power", "wind"): 290,
            ("power", "chp"): 80,
            ("power", "battery"): -8,
            ("power", "grid"): -28.2,
            ("power", "demand"): -350,
            ("power", "unserved"): 16.2,
            ("heat", "chp"): 100,
            ("heat", "demand"): -100,
            ("gas", "well"): 200,
            ("gas", "chp"): -200,
        }
    )


def test_outputs_of_one_converter_share_its_input(hand):
    flows = hand.flows.set_index(["from_carrier", "to_carrier", "technology"])
    assert flows.loc["gas", "power", "chp"].tolist() == approx([200 * 4 / 9, 80])
    assert flows.loc["gas", "heat", "chp"].tolist() == approx([200 * 5 / 9, 100])


def test_summary(hand):
    expected = {
        "total_cost_eur": BY_HAND_EUR,
        "lower_bound_eur": BY_HAND_EUR,
        "average_cost_eur_per_mwh": BY_HAND_EUR / 490,
        "cost_eur_per_mwh_demand": BY_HAND_EUR / 450,
        "unserved_mwh_per_year": 16.2,
        "curtailed_mwh_per_year": 160,
        "emissions_t_per_year": 40,
    }
    assert {key: hand.summary[key] for key in expected} == approx(expected)
    assert hand.summary["tag_shares"] == approx({"renewable": 290 / 490})
    assert {"primal_feasibility", "balance", "store_levels", "total_cost", "prices"} <= set(hand.summary["checks"])


def test_technologies(hand):
    table = hand.technologies.set_index("technology")
    wind = table.loc["wind"]
    assert [wind.full_load_hours, wind.curtailed_share] == approx([290 / 30, 160 / 450])
    assert wind.levelised_cost_eur_per_mwh == approx(3380 / 290)
    assert table.loc["chp"].levelised_cost_with_input_eur_per_mwh == approx((200 + 4000) / 180)
    assert table.loc["battery"].levelised_cost_with_input_eur_per_mwh == approx(40 * 2 / 32)
    assert table.loc["battery", ["capacity_mw", "capacity_mwh", "full_load_hours"]].tolist() == approx([4, 10, 8])
    assert table.loc["well", ["capacity_mw", "full_load_hours", "curtailed_mwh_per_year"]].isna().all()


def test_a_converter_rated_on_its_output_has_full_load_hours_of_that_output():
    pump = {"input": "power", "outputs": {"heat": 4}, "rated_on": "heat", "existing": 16}
    result = solved(one_plant(carriers=["power", "heat"], demand={"heat": {"load": 8}}, converters={"pump": pump}))
    row = result.technologies.set_index("technology").loc["pump"]
    assert (row.carrier, row.full_load_hours) == ("heat", approx(4380))


def test_an_idle_plant_is_not_curtailed():
    plant = {"carrier": "power", "variable_cost": 50, "existing": 100, "availability": 0.9}
    result = solved(one_plant(demand={"power": {"load": [1, 2]}}, sources={"plant": plant}))
    assert result.summary["curtailed_mwh_per_year"] == 0


def test_average_prices_are_weighted_by_demand_or_else_by_use(hand):
    power = np.array([2 / 0.9, 1000])
    heat = (21 - 0.4 * power) / 0.5
    assert hand.carriers["average_price_eur_per_mwh"].tolist() == approx([power @ [13, 22] / 35, heat.mean(), 20])


def test_lines_and_targets(hand):
    line = hand.lines.iloc[0]
    assert [line.forward_mwh_per_year, line.lost_mwh_per_year, line.full_hours_per_year] == approx([282, 28.2, 10])
    assert line.mean_loading == approx(14.1 / 18.2)
    assert hand.targets["reached"].tolist() == approx([290 / 490, 40])


def test_a_binding_cap_has_its_price():
    sources = {
        "plant": {"carrier": "power", "variable_cost": 50, "emissions": 0.5},
        "clean": {"carrier": "power", "variable_cost": 80},
    }
    result = solved(one_plant(sources=sources, targets={"co2": {"max_emissions": 1000}}))
    assert result.summary["target_prices"] == approx({"co2": 60})


def test_dispatch_shows_both_sides_and_sums_to_zero(hand):
    at_a = hand.dispatch("power", node="A")
    assert at_a["use", "battery"].tolist() == approx([-4, 0])
    assert at_a["supply", "battery"].tolist() == approx([0, 3.2])
    assert at_a["use", "grid"].tolist() == approx([-10, -18.2])
    assert hand.dispatch("power").sum(axis=1).tolist() == approx([0, 0], abs=1e-9)
    with pytest.raises(InputError, match="power"):
        hand.dispatch("powr")


@pytest.mark.parametrize(("rate", "annuity"), [(0, 50), (1e-12, 50), (0.05, 80.24259)])
def test_annuities(rate, annuity):
    plant = {"carrier": "power", "capex": "1000 EUR/MW", "lifetime": 20}
    result = solved(one_plant(discount_rate=rate, sources={"plant": plant}))
    assert nonzero(result.costs, "technology", "kind") == approx({("plant", "investment"): 10 * annuity})


def test_revenue_is_a_negative_cost():
    sink = {"carrier": "power", "existing": 2, "price": 70}
    result = solved(one_plant(demand={"power": {"load": 10, "revenue": 5}}, sinks={"export": sink}))
    assert nonzero(result.costs, "technology", "kind") == approx(
        {("plant", "variable"): 12 * 8760 * 50, ("export", "revenue"): -2 * 8760 * 70, ("demand", "revenue"): -438000}
    )


def test_the_capital_objective_has_no_yearly_costs():
    result = solved(
        by_hand() | {"objective": "capital", "targets": {"green": {"tag": "renewable", "min_share": 0}}},
        overrides={"demand.power.load": {"B": [13, 13]}, "sources.wind.existing_pays_capex": True},
    )
    assert nonzero(result.costs, "technology", "kind") == approx({("wind", "investment"): 5000})
    assert (result.status, result.summary["cost_basis"]) == ("optimal", "capital")
    assert result.summary["average_cost_eur_per_mwh"] is None


def test_figures_without_a_denominator_are_undefined():
    plant = {"carrier": "power", "variable_cost": 50, "tags": ["x"], "existing": 1, "fom": "7 EUR/MW/yr"}
    result = solved(one_plant(demand={"power": {"load": 0}}, sources={"plant": plant}))
    assert (result.status, result.summary["total_cost_eur"]) == ("optimal", approx(7))
    assert result.summary["average_cost_eur_per_mwh"] is result.summary["cost_eur_per_mwh_demand"] is None
    assert result.summary["tag_shares"] == {"x": None}
    assert math.isnan(result.technologies["levelised_cost_eur_per_mwh"][0])


def test_without_a_solution_tables_are_empty(hand):
    result = solved(one_plant(sources={"plant": {"carrier": "power", "existing": 1}}))
    for name in ("capacities", "costs", "balances", "flows", "technologies", "carriers", "lines", "targets"):
        assert getattr(result, name).empty
        assert getattr(result, name).dtypes.to_dict() == getattr(hand, name).dtypes.to_dict()
    with pytest.raises(MesgrimError, match="infeasible"):
        result.dispatch("power")


def test_a_changed_objective_gets_its_own_row():
    model = mesgrim.build(mesgrim.load(one_plant()))
    extra = model.add_variables(lower=3, upper=4, name="extra")
    model.add_objective(model.objective.expression + 10 * extra, overwrite=True)
    result = mesgrim.solve(model, solver="highs")
    assert result.status == "optimal"
    assert nonzero(result.costs, "technology", "kind") == approx(
        {("plant", "variable"): 4380000, ("objective", "added"): 30}
    )
