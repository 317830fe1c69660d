import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.studies.exploration.analysis import Grouping, Roles, analyse, find_families
from mesgrim.studies.exploration.analysis.influence import spread
from tests.exploration.small import command


def planted(rows=120):
    """Much is built where the price is under 0.4 and the rule is not 'strict'; noise has no effect."""
    random = np.random.default_rng(1)
    table = pd.DataFrame({"price": random.random(rows), "noise": random.random(rows)})
    table["scenario"] = random.choice(["loose", "plain", "strict"], rows)
    table["built"] = 100.0 * ((table["price"] < 0.4) & (table["scenario"] != "strict"))
    return table.assign(cost=5 - 3 * table["price"])


def test_a_planted_rule_is_found_by_every_method():
    roles = Roles(inputs=["price", "noise", "scenario"], designs={"built": ["built"]}, outcomes=["cost"])
    (group,) = analyse(table := planted(), roles, Grouping()).groups
    assert list(group.families.number) == list(1 + (table["built"] > 0))
    for rule in (group.boxes[2], *group.leaves[2]):
        conditions = {each.input: each for each in rule.conditions}
        assert conditions.keys() == {"price", "scenario"}
        assert conditions["price"].high == pytest.approx(0.4, abs=0.04)
        assert conditions["scenario"].categories == ("loose", "plain")
        assert min(rule.density, rule.coverage) > 0.9
    assert group.scores["family"].idxmin() == "noise"
    assert group.scores.at["price", "cost"] > 0.95
    assert group.correlations.at["price", "cost"] == pytest.approx(-1)


@pytest.mark.parametrize(("distance", "expected"), [(4, [2, 1, 1, 3]), (5, [1, 1, 1, 2]), (200, [1, 1, 1, 1])])
def test_raw_vectors_are_cut_at_a_distance(distance, expected):
    designs = pd.DataFrame({"a": [0, 3, 3, 100], "b": [0, 4, 4, 0]})
    grouping = Grouping(distance=distance, metric="euclidean", standardise=False)
    assert list(find_families(designs, grouping).number) == expected


def test_a_negligible_feature_makes_no_family():
    designs = pd.DataFrame({"large": [1000.0] * 4, "trace": [0, 0, 0.01, 0.01]})
    assert find_families(designs, Grouping()).number.max() == 2
    assert find_families(designs, Grouping(negligible=1e-4)).number.max() == 1


def test_a_design_at_the_mean_has_a_family_of_its_own():
    assert list(find_families(pd.DataFrame({"a": [1, 2, 3]}), Grouping(count=3)).number) == [1, 2, 3]


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(0, 1000), st.integers(2, 5))
def test_families_depend_on_neither_order_nor_units(seed, count):
    designs = pd.DataFrame(np.random.default_rng(seed).random((20, 3)))
    changed = (designs * [1, 1000, 0.01]).sample(frac=1, random_state=seed)
    first, second = (find_families(each, Grouping(count=count)).number for each in (designs, changed))
    assert first.equals(second.sort_index())
    assert first.value_counts().sort_index().is_monotonic_decreasing


def test_spread_by_hand():
    row = spread(pd.DataFrame({"a": [0, 1, 2, 3, 4]})).iloc[0]
    assert list(row[["runs", "nonzero_runs", "min", "q1", "median", "max", "mean"]]) == [5, 4, 0, 1, 2, 4, 2]


def test_the_command_leaves_out_failed_runs_and_says_so(tmp_path, capsys):
    table = planted(40).assign(status="optimal")
    table.loc[0, ["status", "built"]] = "infeasible", np.nan
    table.to_csv(tmp_path / "t.csv", index=False)
    flags = (
        "--input",
        "price",
        "--input",
        "scenario",
        "--design",
        "all=b*",
        "--outcome",
        "cost",
        "--out",
        tmp_path / "o",
    )
    assert command("analyse", tmp_path / "t.csv", *flags) == 0
    assert "1 of 40 rows are left out" in capsys.readouterr().out
    members = pd.read_csv(tmp_path / "o/members.csv")
    assert list(members["family"].fillna(0)) == [0, *(1 + (table["built"][1:] > 0))]
    assert "It arises where" in (tmp_path / "o/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("x,y\n1,2\n", ("--design", "z"), "No column"),
        ("x,y\n1,2\n", ("--design", "*"), "two roles"),
        ("x,y\n1,2\n2,\n", ("--design", "y"), "line 3"),
        ("x,y\n1,1\n2,1\n3,1\n4,1\n5,1\n6o,1\n", ("--design", "y"), "line 7"),
        ("x,y\n1,2\n", ("--design", "y", "--linkage", "ward"), "Euclidean"),
    ],
)
def test_bad_tables_are_refused(tmp_path, capsys, text, flags, message):
    (tmp_path / "t.csv").write_text(text)
    assert command("analyse", tmp_path / "t.csv", "--input", "x", *flags, "--out", tmp_path / "o") == 2
    assert message in capsys.readouterr().err
