from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim import Result
from mesgrim.cli.summary import summarise
from mesgrim.errors import InputError
from mesgrim.report import Run, Text, result_page
from mesgrim.results import verify_folder
from mesgrim.results.outputs import outputs_of
from mesgrim.solvers import Solution
from tests.results.examples import PLAN_EUR, plan, solved

TOTAL_EUR = sum(PLAN_EUR.values())


def test_capacities_give_what_stands_and_what_is_built(planned):
    rows = planned.capacities[["period", "capacity", "new", "new_units"]].values.tolist()
    assert rows == [approx([2030, 8, 8, 2]), approx([2032, 12, 12, 3])]


def test_costs_are_discounted_and_weighed_so_that_they_add_up(planned):
    costs = planned.costs.set_index(["technology", "kind", "period", "draw"])["eur"]
    assert costs["chp", "investment", 2032, ""] == approx(3000 * 0.64)
    assert costs["well", "variable", 2032, "busy"] == approx(900 * 0.64 * 0.25)
    assert costs["system", "constant", 2030, ""] == approx(50)
    assert costs.groupby("period").sum().to_dict() == approx(PLAN_EUR)
    assert planned.summary["total_cost_eur"] == approx(TOTAL_EUR)


def test_an_annuity_is_booked_in_each_period_in_which_its_vintage_stands():
    result = solved(plan(investment="annuity", discount_rate=0), overrides={"converters.chp.lifetime": 4})
    assert result.capacities["new_units"].tolist() == [2, 1]
    investment = result.costs.query("technology == 'chp' and kind == 'investment'")
    assert investment["eur"].tolist() == approx([2000 / 4, 3000 / 4])


def test_balances_and_flows_are_those_of_a_year_of_their_own_period_and_draw(planned):
    balances = planned.balances.set_index(["carrier", "technology", "period", "draw"])["mwh_per_year"]
    assert balances["heat", "dumped", 2032, "busy"] == approx(-450)
    assert balances.groupby(["carrier", "period", "draw"]).sum().tolist() == approx([0] * 12)
    flows = planned.flows.query("period == 2030 and draw == 'calm'")
    assert flows[["mwh_in", "mwh_out"]].values.tolist() == [approx([400, 300]), approx([200, 150])]


def test_indicators_and_summary_give_the_mean_over_the_draws(planned):
    assert planned.technologies.query("technology == 'chp'")["full_load_hours"].tolist() == approx([400 / 8, 600 / 12])
    assert planned.targets[["reached", "unit"]].values.tolist() == [[approx(400), "t"], [approx(1000), "t"]]
    summary = planned.summary
    assert summary["cost_basis"] == "discounted_total"
    assert summary["demand_mwh_per_year"] == approx(500)
    assert summary["cost_eur_per_mwh_demand"] == approx(TOTAL_EUR / (400 + 0.64 * 600))
    assert summary["by_period"]["2032"]["emissions_t_per_year"] == approx(600)


def test_dispatch_keeps_the_dimensions_that_are_not_chosen(planned, hand):
    assert planned.dispatch("power")["supply", "chp"].droplevel("time").to_dict() == approx(
        {(2030, "busy"): 7, (2030, "calm"): 3, (2032, "busy"): 9, (2032, "calm"): 5}
    )
    assert planned.dispatch("power", period=2032, draw="calm").index.name == "time"
    with pytest.raises(InputError, match="no period 2031"):
        planned.dispatch("power", period=2031)
    with pytest.raises(InputError, match="has no draws"):
        hand.dispatch("heat", draw="calm")


def test_a_plan_that_stopped_on_its_time_limit_is_saved_with_bound_and_gap(planned, tmp_path):
    stopped = Solution(status="time_limit", solver="highs", objective=TOTAL_EUR, lower_bound=0.9 * TOTAL_EUR, gap=0.1)
    values = planned.data[list(outputs_of(planned.case))]
    folder = Result.from_solution(planned.case, stopped, values, seconds={"solve": 1}).save(tmp_path / "result")
    opened, verification = mesgrim.open(folder), verify_folder(folder)
    assert (verification.status, verification.passed) == ("time_limit", True)
    assert (opened.summary["partial"], opened.summary["gap"]) == (True, 0.1)
    assert "partial solution" in (folder / "NOT_OPTIMAL.txt").read_text()
    pd.testing.assert_frame_equal(opened.capacities, planned.capacities)
    text = summarise(opened)
    assert all(
        words in text for words in ("partial solution", "No plan costs less", "discounted", "12.0 MW", "20.0 MW")
    )
    run = Run.read(folder).tables
    assert run.capacities["capacity"].tolist() == approx([12])
    assert run.balances.query("technology == 'demand'")["mwh_per_year"].tolist() == approx([-600])


def test_a_run_without_a_plan_has_the_same_columns(planned, tmp_path):
    result = Result.from_solution(planned.case, Solution(status="infeasible", solver="highs"), None)
    assert list(result.capacities) == list(planned.capacities)
    assert verify_folder(result.save(tmp_path / "result")).passed
    assert Run.read(tmp_path / "result").tables is None


def test_opposed_flows_name_their_period_and_draw(rich):
    values = rich.data[list(outputs_of(rich.case))].copy(deep=True)
    for name in ("charge", "discharge"):
        values[name][:] = 0
        values[name][{"store": 0, "node": 0, "period": 1, "draw": 1, "time": [1, 2]}] = 5
    result = Result.from_solution(rich.case, Solution(status="time_limit", solver="none", objective=1.0), values)
    row = result.simultaneous_flows.iloc[0]
    assert row["steps"] == 2
    assert row["first_step"].endswith(f"period {rich.case.periods[1]}, draw {rich.case.draws[1]}")


def test_the_page_says_which_period_and_draw_it_shows(planned, rich):
    blocks = {section.title: section.blocks for section in result_page(planned).sections}
    assert blocks["Energy"][0] == Text("Shown: 2032, the last period, and the mean over 2 draws.")
    assert list(blocks["Capacities"][1].series[0].values) == approx([12])
    hours = next(section for section in result_page(rich).sections if section.title == "Hours")
    assert ", and the draw d" in repr(hours.blocks[0])


def test_a_myopic_plan_is_verified_with_its_prices():
    result = solved(plan(targets={}, whole_units=False, pathway={"span": 1, "foresight": "myopic"}))
    assert result.summary["total_cost_eur"] == approx(1750 + 70 + 400 + 50 + 0.64 * (2250 + 90 + 600 + 50))
    assert "prices" in result.summary["checks"]
    negated = replace(result, data=result.data.assign(price=-result.data["price"]))
    assert "prices" in {check.name for check in negated.verify().failures}
