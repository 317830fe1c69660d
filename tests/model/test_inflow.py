"""Inflow into stores, and their limits as series, against values worked by hand and a programme written row by row."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

import mesgrim
from mesgrim.case import take_draw
from mesgrim.model import estimate_size
from mesgrim.runs.bounds import with_bounds
from mesgrim.solvers import Settings
from mesgrim.studies.reliability.targets import mean_of, reached
from tests.model.tiny import case, claimed, content, cost, optimum, plant, series, sized


def lake(load, gas=100, **fields):
    """A store of 10 MWh beside gas."""
    store = {"carrier": "power", "energy": {"existing": 10}, **fields}
    return {"load": load, "sources": {"gas": plant(gas)}, "stores": {"lake": store}}


def bounds(whole, step):
    summary = with_bounds(mesgrim.solve(mesgrim.load(whole, step=step)), mesgrim.load(whole), Settings()).summary
    return summary["full_year_lower_eur"], summary["full_year_upper_eur"]


def test_what_does_not_fit_is_spilled():
    result = optimum(**lake([5] * 4, inflow=[30, 0, 0, 0], tags=["hydro"]))
    assert cost(result) == approx(500)
    assert series(result, "inflow") == approx([15, 0, 0, 0])
    row = result.technologies.set_index("technology").loc["lake"]
    assert (row["curtailed_mwh_per_year"], row["curtailed_share"]) == approx((15, 0.5))
    assert (result.summary["supply_mwh_per_year"], result.summary["tag_shares"]) == (
        approx(20),
        {"hydro": approx(0.75)},
    )


@pytest.mark.parametrize("pick", [{"tag": "renewable"}, {"sources": ["wind", "lake"]}])
def test_water_counts_after_the_turbine(pick):
    # Of the 9.6 MWh that must be renewable the water gives 8, and one more costs 80 - 50.
    options = lake(16, 50, inflow=10, discharge_efficiency=0.8, tags=["renewable"])
    options["sources"]["wind"] = plant(80, tags=["renewable"])
    result = optimum(**options, targets={"green": {"min_share": 0.6, **pick}})
    assert cost(result) == approx(448)
    assert result.targets.loc[0, ["reached", "price"]].tolist() == approx([0.6, 30])


@pytest.mark.slow
def test_inflow_without_the_tag_counts_against_a_share():
    options = lake(10, 50, inflow=10)
    options["sources"]["wind"] = plant(80, tags=["renewable"])
    assert cost(optimum(**options, targets={"green": {"min_share": 0.6, "tag": "renewable"}})) == approx(480)


@pytest.mark.parametrize("bound", [{"max_supply": 4}, {"max_share_of_demand": 0.25}])
@pytest.mark.slow
def test_a_target_can_cap_the_inflow(bound):
    options = lake(16, inflow=10, discharge_efficiency=0.8, tags=["hydro"])
    assert cost(optimum(**options, targets={"fish": {"tag": "hydro", **bound}})) == approx(1200)


@pytest.mark.slow
def test_the_reason_counts_water_in_the_best_share():
    options = lake(16, inflow=10, discharge_efficiency=0.8, tags=["hydro"], max_charge=0)
    result = mesgrim.solve(case(**options, targets={"green": {"min_share": 0.6, "tag": "hydro"}}))
    assert "the most possible is 50%" in result.summary["reason"]


@pytest.mark.parametrize("foresight", ["perfect", "myopic"])
@pytest.mark.slow
def test_inflow_may_stop_in_a_period_and_be_carried_over(foresight):
    # 8760 h x 1 MW flow in during the first year. Half serves then, and the rest a year later.
    store = {"energy": {"existing": 1e4}, "inflow": {"by_period": {2030: 1, 2031: 0}}, "carry_over": True}
    load = {"by_period": {2030: 0.5, 2031: 1}}
    result = optimum(**lake(load, **store), hours=8760, periods=[2030, 2031], pathway={"foresight": foresight})
    assert cost(result) == approx(4380 * 100)


@pytest.mark.slow
def test_a_design_is_evaluated_on_wet_and_dry_draws():
    options = lake([5, 5], inflow={"by_draw": {"wet": [10, 0], "dry": 0}}, tags=["hydro"])
    result = optimum(**options, draws=["wet", "dry"], targets={"green": {"min_share": 0.5, "tag": "hydro"}})
    assert cost(result) == approx(500)
    draws = [take_draw(result.case, name) for name in ("wet", "dry")]
    free = [mesgrim.solve(replace(each, data=each.data.isel(target=[]))) for each in draws]
    rows = [(0.5, reached(*each)) for each in zip(draws, free, strict=True)]
    assert mean_of(rows)["reached"].tolist() == approx([0.5])


@pytest.mark.parametrize(
    ("limit", "eur"),
    [
        ({}, 100),
        ({"max_charge": [4, 0]}, 4 * 10 + 6 * 100),
        ({"max_discharge": [0, 3]}, 3 * 10 + 7 * 100),
        ({"max_level": [0.2, 1]}, 2 * 10 + 8 * 100),
        ({"min_level": [0, 0.9]}, 1 * 10 + 9 * 100),
    ],
)
@pytest.mark.slow
def test_limits_may_be_series(limit, eur):
    assert cost(optimum(**lake([0, 10], [10, 100], **limit))) == approx(eur)


def test_a_longer_step_keeps_the_strictest_level():
    limits = {"min_level": [0.8, 0, 0, 0.1], "max_level": [1, 0.9, 0.5, 1], "max_charge": [4, 0, 1, 1]}
    data = mesgrim.load(content(**lake([1] * 4, **limits)), step=2).data
    assert [data[f"store_{key}"].values.ravel().tolist() for key in limits] == [[0.8, 0.1], [0.9, 0.5], [2, 1]]
    with pytest.raises(mesgrim.InputError, match=r"(?s)--step.*highest min_level of 'lake' at 'A' is above"):
        mesgrim.load(content(**lake([1] * 4, **limits)), step=4)


def test_the_lower_bound_takes_the_levels_of_the_last_row():
    # The store is full after the third hour, and serves the fourth. At --step 2 it must be full after the fourth.
    whole = content(**lake([0, 0, 0, 10], [10, 10, 100, 100], min_level=[0, 0, 1, 0]))
    assert cost(mesgrim.solve(mesgrim.load(whole, step=2))) == approx(1000)
    assert bounds(whole, 2) == approx((100, 100))


@pytest.mark.slow
def test_inflow_has_a_lower_bound():
    assert bounds(content(**lake([5] * 4, inflow=[30, 0, 0, 0])), 2) == approx((0, 500))


@pytest.mark.parametrize(("seed", "solver"), [(0, "highs"), pytest.param(1, "staircase", marks=pytest.mark.slow)])
def test_the_optimum_is_that_of_a_programme_written_row_by_row(seed, solver):
    rng, steps = np.random.default_rng(seed), 10
    load, inflow, price, most_in, most_out = rng.uniform(0, 10, (5, steps))
    hours, least, most = rng.uniform(0.5, 3, steps), rng.uniform(0, 0.3, steps), rng.uniform(0.5, 1, steps)
    # The variables are charge, discharge, spill, level and gas in each step, and the energy capacity.
    one, none, h, column = np.eye(steps), np.zeros((steps, steps)), np.diag(hours), np.zeros((steps, 1))
    change = one - 0.99 ** hours[:, None] * np.roll(one, -1, axis=1)
    equal = np.block([[-0.9 * h, h / 0.8, h, change, none, column], [-one, one, none, none, one, column]])
    window = np.block([[none, none, none, one, none, -most[:, None]], [none, none, none, -one, none, least[:, None]]])
    limits = [(0, each) for each in (*most_in, *most_out, *inflow, *[None] * (2 * steps + 1))]
    costs = [*[0] * 4 * steps, *(price * hours), 0.5]
    best = linprog(costs, window, np.zeros(2 * steps), equal, np.append(inflow * hours, load), limits)
    store = {"inflow": inflow, "min_level": least, "max_level": most, "max_charge": most_in, "max_discharge": most_out}
    store |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "standing_loss": 0.01}
    options = lake(load, price, energy=sized(0.5, "EUR/MWh"), **store)
    loaded = case(**options, time={"lengths": hours, "represents": hours.sum()})
    result = mesgrim.solve(loaded, solver=solver, threads=1)
    assert (result.status, result.summary["solver"], result.summary["fallback"]) == ("optimal", solver, None)
    assert cost(result) == approx(best.fun, rel=loaded.gap)


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"inflow": [3, 0]}, "inflow above its limit"),
        ({"max_level": [0.2, 1]}, "level above its limit"),
        ({"min_level": [0, 0.5]}, "level below min_level"),
        ({"max_discharge": [99, 3]}, "discharge above its limit"),
    ],
)
def test_a_result_beyond_a_limit_fails_verification(limit, words):
    free = optimum(**lake([0, 10], inflow=[10, 0], max_charge=0))
    (failure,) = claimed(case(**lake([0, 10], **{"inflow": [10, 0], **limit})), free).verify().failures
    assert (failure.name, words in failure.place) == ("store_limits", True)


def test_a_result_that_misses_a_target_on_water_fails_verification():
    options = lake(10, inflow=10, tags=["hydro"])
    capped = case(**options, targets={"fish": {"tag": "hydro", "max_supply": 4}})
    failures = claimed(capped, optimum(**options)).verify().failures
    assert [(check.name, check.violation) for check in failures] == [("targets", approx(6))]


def test_inflow_counts_in_the_size_and_adds_no_chain():
    dry, wet = (estimate_size(case(**lake(list(range(500)), inflow=each))) for each in (0, 1))
    assert (wet.variables - dry.variables, wet.chains) == (500, dry.chains)


@pytest.mark.slow
def test_the_reason_names_the_level_that_cannot_be_reached():
    reason = mesgrim.solve(case(**lake([1, 1], min_level=[1, 0], cyclic=False, power={"existing": 1}))).summary[
        "reason"
    ]
    assert reason.endswith("Without min_level, the case is feasible.")


@pytest.mark.slow
def test_a_saved_result_keeps_its_inflow(tmp_path):
    result = optimum(**lake([5] * 4, inflow=[30, 0, 0, 0], tags=["hydro"], min_level=[0, 0.1, 0, 0]))
    opened = mesgrim.open(result.save(tmp_path / "result"))
    assert (opened.case.hash, opened.verify().passed) == (result.case.hash, True)
    assert series(opened, "inflow") == approx([15, 0, 0, 0])
    opened.export(tmp_path / "iamc.csv", to="iamc")
    table = pd.read_csv(tmp_path / "iamc.csv").rename(columns=str.lower).groupby("variable").last().iloc[:, -1]
    assert (table["Primary Energy|power|lake"], table["Primary Energy"]) == approx((15, 20))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"inflow": [1, -1]}, "inflow.*row 1.*at least 0"),
        ({"inflow": "5 MWh"}, "inflow"),
        ({"inflow": 1, "discharge_efficiency_multiplies": True}, "inflow.*more than flows in"),
        ({"min_level": [0, 0.6], "max_level": [1, 0.5]}, "min_level.*node 'A', row 1, min_level is above"),
        ({"min_level": [0, 0.6], "start_level": 0.5}, "start_level.*of the last step"),
        ({"max_level": [1, 50]}, "max_level.*percentage"),
        ({"max_level": [1, 0.5], "carry_over": True}, "max_level.*cannot vary"),
        ({"max_charge": [1, "inf"], "max_discharge": 1, "simultaneous": False}, "simultaneous.*finite limit"),
    ],
)
def test_bad_values_are_refused_at_their_place(fields, words):
    with pytest.raises(mesgrim.InputError, match=f"(?s)stores.lake.{words}"):
        case(**lake([1, 1], **fields), periods=[2030, 2031])
