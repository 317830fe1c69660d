import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import mesgrim
from mesgrim.solvers import Settings
from mesgrim.studies import Record
from mesgrim.studies.exploration.analysis import Grouping, Roles, analyse
from mesgrim.studies.pathways.extremes import extreme_boxes
from mesgrim.studies.pathways.plans import Plans
from mesgrim.studies.pathways.runs import run_pathway
from mesgrim.studies.resolver import Resolver
from tests.pathways.small_city import small_city
from tests.studies.small_study import read_runs, run_study, write_study

BY_ANGLE = Grouping(distance=0.6, standardise=False)
VECTORS = {"a": (2, 0, 0), "b": (4, 0, 0), "c": (2, 1, 0), "d": (0, 1, 1)}
STUDY = """
case: city.yaml
set: {whole_units: false, sources.wind.max_units: 5}
samples: 14
uncertainties:
  rate: {range: [0.01, 0.15], set: discount_rate}
  gas: {categories: {some: {}, none: {sources.gas.existing: 0}}}
plans: units
analysis: {distance: 0.01, standardise: false}
"""


def plans_of(vectors):
    """One technology at one node, whose units of 10 MW cost 3 EUR."""

    def record(name, counts):
        years = (2030, 2040, 2050)
        built = [["pv", "power", "A", "", y, 10 * n, n, 3 * n] for y, n in zip(years, counts, strict=True) if n]
        standing = [["pv", "power", y, 10.0 * n] for y, n in zip(years, np.cumsum(counts), strict=True)]
        return Record(name=name, status="optimal", details={"built": built, "standing": standing})

    return Plans.of({name: record(name, counts) for name, counts in vectors.items()})


def test_plans_at_a_small_angle_form_a_family():
    vectors = plans_of(VECTORS).vectors("units")
    table = pd.DataFrame({"x": range(4), "total": vectors.sum(axis=1)})
    (group,) = analyse(table, Roles(inputs=["x"], designs={"total": ["total"]}), BY_ANGLE, vectors=vectors).groups
    assert group.families.number.to_dict() == {"a": 1, "b": 1, "c": 1, "d": 2}
    assert group.families.tree[:, 2] == approx([0, 0.1056, 1], abs=1e-4)
    pair = analyse(table[2:], Roles(inputs=["x"], designs={"total": ["total"]}), BY_ANGLE, vectors=vectors)
    assert pair.groups[0].families.tree[0, 2] == approx(0.6838, abs=1e-4)


def test_a_plan_is_measured_in_units_in_their_sum_or_in_money():
    plans = plans_of({"early": (2, 0, 0), "late": (0, 0, 1), "nothing": (0, 0, 0)})
    assert plans.vectors("units").values.tolist() == [[2, 0], [0, 1], [0, 0]]
    assert plans.vectors("cumulative").values.tolist() == [[2, 2, 2], [0, 0, 1], [0, 0, 0]]
    assert plans.vectors("investment").values.tolist() == [[6, 0], [0, 3], [0, 0]]


def test_medians_count_runs_that_build_nothing():
    plans = plans_of(VECTORS)
    medians = plans.medians(pd.Series([1, 1, 1, 2], list(VECTORS))).set_index(["family", "by", "name"])["median"]
    assert medians[1].to_dict() == {("technology", "pv"): 3, ("node", "A"): 3, ("period", 2040): 0, ("period", 2050): 0}
    assert medians[2, "period", 2050] == 1
    assert plans.over_time(pd.Series(list("abc")))["median"].tolist() == [20, 30, 30]


def test_prim_finds_the_input_behind_each_quartile():
    table = pd.DataFrame(np.random.default_rng(1).random((200, 2)), columns=["cause", "noise"])
    table["size"] = table["cause"] ** 2
    (group,) = analyse(table, Roles(inputs=["cause", "noise"], designs={"size": ["size"]}), Grouping(count=1)).groups
    boxes = extreme_boxes(group).set_index("quartile")
    # The widest box in which 80% of the runs lie in a quartile holds 25% / 0.8 of all runs, less at most one peel.
    for side, words, share in (("top", "cause is at least", 0.6875), ("bottom", "cause is at most", 0.3125)):
        found, _, limit = boxes.loc[side, "conditions"].rpartition(" ")
        assert (found, float(limit)) == (words, approx(table["cause"].quantile(share), abs=0.02))
    assert boxes["density"].between(0.8, 0.8 / 0.93).all()
    assert (boxes["coverage"] == 1).all()


def test_prim_gives_no_box_where_none_is_dense_enough():
    table = pd.DataFrame({"input": np.arange(200.0), "size": np.arange(200.0) % 4 + np.arange(200) / 1000})
    (group,) = analyse(table, Roles(inputs=["input"], designs={"size": ["size"]}), Grouping(count=1)).groups
    assert extreme_boxes(group).empty  # every range of the input holds each quartile in one run of four


@pytest.mark.parametrize(
    "change",
    [
        {"discount_rate": 0.1},
        {"sources.wind.learning_rate": 0.2},
        {"sources.wind.lifetime": 2, "sources.wind.max_units": 3},
        {"sources.gas.existing": 0},
        {"sources.wind.unit_cost": "15 EUR"},
        {"sources.wind.max_units": 0},
    ],
)
def test_a_kept_programme_gives_what_a_fresh_one_does(change):
    """The bound on investment is reached only by the dearer wind."""
    base = {"whole_units": False, "targets.money": {"max_investment": 26}, "sources.wind.max_units": 3}
    for overrides in (base, base | change):
        case = mesgrim.load(small_city(), overrides=overrides)
        outcome, fresh = (
            run_pathway(Resolver(), (case, False, False), Settings(threads=1)),
            mesgrim.solve(case, threads=1),
        )
        assert outcome.status == fresh.status
        assert outcome.rows[0]["total_cost_eur"] == approx(fresh.summary["total_cost_eur"])


@pytest.mark.slow
def test_a_study_finds_the_two_plans(tmp_path):
    (tmp_path / "city.yaml").write_text(json.dumps(small_city()))
    (study := tmp_path / "study.yaml").write_text(STUDY)
    out = tmp_path / "out"
    assert run_study(study, out, "--workers", 1) == 0
    runs = read_runs(out)
    # With gas, wind gets 0, 0.5 and 2.5 units; without, 1, 0 and 2. The line gets 0.5, 0 and 1.
    later, with_gas = (1 + runs["rate"]) ** -2, runs["gas"] == "some"
    expected = np.where(with_gas, 0.5 + 5 * later + 26 * later**2, 10.5 + 21 * later**2)
    assert runs["total_cost_eur"].to_numpy() == approx(expected, abs=0.03)  # the gas costs about 0.02
    assert runs[["units", "units_wind", "capacity_wind_mw"]].to_numpy() == approx(np.tile([4.5, 3, 3], (14, 1)))
    assert runs.groupby("gas")["family"].unique().map(len).tolist() == [1, 1]
    assert runs["family"].nunique() == 2
    plans = pd.read_csv(out / "plans.csv", dtype={"run": str})
    assert set(plans.query("technology == 'wind' and period == 2020")["run"]) == set(runs.index[with_gas])
    assert "wind over time" in (out / "report.html").read_text()


@pytest.mark.parametrize(("measure", "words"), [("units", "has no periods"), ("unit", "Did you mean 'units'")])
def test_a_study_of_plans_needs_periods_and_a_measure(tmp_path, capsys, measure, words):
    text = f"plans: {measure}\nuncertainties:\n  price: {{range: [1, 2], set: sources.gas.variable_cost}}"
    assert run_study(write_study(tmp_path, text), tmp_path / "out") == 2
    assert words in " ".join(capsys.readouterr().err.split())
