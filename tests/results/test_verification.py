from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import mesgrim
from mesgrim import Result
from mesgrim.results import OUTPUTS, verify_folder
from mesgrim.solvers import Solution
from tests.random_cases import random_content
from tests.results.examples import BY_HAND_EUR, alter, solved


def failed(folder):
    return {check.name for check in verify_folder(folder).failures}


def adding(name, amount, **place):
    def change(data):
        data[name].loc[place] += amount

    return change


def setting(name, value):
    def change(data):
        data[name] = data[name].copy(data=np.full(data[name].shape, value))

    return change


def scaling(name, factor):
    def change(data):
        data[name] *= factor

    return change


def test_an_untouched_result_passes_even_if_rewritten(hand_folder):
    alter(hand_folder, data=scaling("supply", 1))
    for name in ("capacities", "costs", "balances", "flows"):
        table = pd.read_csv(hand_folder / f"{name}.csv")
        table.iloc[::-1].to_csv(hand_folder / f"{name}.csv", index=False, sep=";", decimal=",", float_format="%.15g")
    assert failed(hand_folder) == set()


CHANGES = {
    "more supply": (adding("supply", 0.01, source="wind", node="A"), "balance"),
    "supply where there is no source": (adding("supply", 0.01, source="wind", node="B"), "source_limits"),
    "negative flow": (adding("flow", -0.01, direction="backward"), "line_limits"),
    "more conversion": (adding("conversion", 11, node="B"), "converter_limits"),
    "more charge": (adding("charge", 0.01, node="A"), "store_limits"),
    "more discharge": (scaling("discharge", 1.01), "store_levels"),
    "a level from nowhere": (scaling("level", 1.01), "store_levels"),
    "a level above capacity": (adding("level", 8, node="A"), "store_limits"),
    "unserved heat": (adding("unserved", 0.01, carrier="heat", node="B"), "unserved_limits"),
    "less wind": (adding("capacity", -0.01, asset=0), "source_limits"),
    "wind above its potential": (adding("capacity", 0.01, asset=0), "capacity_bounds"),
    "more of what is fixed": (adding("capacity", 0.01, asset=1), "capacity_bounds"),
    "a thinner line": (adding("capacity", -0.01, asset=4), "line_limits"),
    "a thicker line": (adding("capacity", 0.01, asset=4), "total_cost"),
    "no number": (setting("level", np.nan), "values"),
    "higher prices": (scaling("price", 1.05), "prices"),
    "lower prices": (scaling("price", 0.95), "prices"),
    "a price for a slack target": (setting("target_price", 5.0), "prices"),
    "a hidden cost": (setting("added_cost", 1e-4), "total_cost"),
    "more demand": (scaling("demand_load", 1.01), "balance"),
    "less availability": (scaling("source_availability", 0.99), "source_limits"),
    "cheaper capacity": (scaling("asset_capex", 0.99), "total_cost"),
    "a tighter share": (adding("target_value", 0.1, target="green"), "targets"),
    "a tighter cap": (adding("target_value", -10.1, target="co2"), "targets"),
    "standing loss": (setting("store_standing_loss", 0.1), "store_levels"),
    "a start level": (setting("store_start_level", 0.999), "store_levels"),
    "an input that binds nothing": (adding("target_value", 1, target="co2"), "inputs_hash"),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_changed_data_fails_by_recomputation_alone(kind, hand):
    change, expected = CHANGES[kind]
    data = hand.data.copy(data={name: variable.values.copy() for name, variable in hand.data.items()})
    change(data)
    changed = Result(replace(hand.case, data=data), data, hand.summary)
    assert expected in {check.name for check in changed.verify().failures}


@pytest.mark.parametrize("kind", ["more supply", "less wind", "higher prices", "an input that binds nothing"])
def test_a_changed_file_fails_even_if_its_hash_is_mended(kind, hand_folder):
    change, expected = CHANGES[kind]
    alter(hand_folder, data=change, cover_up=True)
    failures = failed(hand_folder)
    assert expected in failures
    assert "unchanged" not in failures


@pytest.mark.parametrize(
    "change", [scaling("price", 1 + 1e-12), setting("edge_to", "nowhere"), setting("edge_asset", 99)]
)
def test_any_change_to_the_data_fails(change, hand_folder):
    alter(hand_folder, data=change)
    assert "unchanged" in failed(hand_folder)


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"total_cost_eur": BY_HAND_EUR - 1}, "total_cost"),
        ({"lower_bound_eur": BY_HAND_EUR + 1, "gap": -1 / BY_HAND_EUR}, "lower_bound"),
        ({"lower_bound_eur": BY_HAND_EUR - 1}, "summary"),
        ({"lower_bound_eur": None, "gap": None}, "summary"),
        ({"gap": 1e-5}, "summary"),
        ({"average_cost_eur_per_mwh": 49.0}, "summary"),
        ({"cost_eur_per_mwh_demand": None}, "summary"),
        ({"emissions_t_per_year": 39.0}, "summary"),
        ({"target_prices": {"green": 0.0, "co2": 1.0}}, "summary"),
        ({"steps": 8760}, "summary"),
        ({"status": "infeasible"}, "summary"),
        ({"total_cost_eur": None}, "summary"),
        ({"inputs_hash": "0"}, "inputs_hash"),
    ],
)
def test_a_changed_summary_fails_by_recomputation_alone(change, check, hand):
    assert check in {each.name for each in replace(hand, summary=hand.summary | change).verify().failures}


@pytest.mark.parametrize("change", [{"solver": "other"}, {"warnings": ["new"]}, {"tag_shares": {"renewable": 1}}])
def test_any_change_to_the_summary_fails(change, hand_folder):
    alter(hand_folder, summary=change)
    assert failed(hand_folder) == {"unchanged"}


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("capacities", "capacity"),
        ("capacities", "new"),
        ("costs", "eur"),
        ("balances", "mwh_per_year"),
        ("flows", "mwh_in"),
        ("flows", "mwh_out"),
    ],
)
def test_an_amount_moved_between_rows_fails(name, column, hand_folder):
    table = pd.read_csv(hand_folder / f"{name}.csv")
    table.loc[[0, 1], column] += [0.001, -0.001]
    table.to_csv(hand_folder / f"{name}.csv", index=False)
    assert failed(hand_folder) == {f"{name}_table"}


@pytest.mark.parametrize("name", ["capacities", "costs", "balances", "flows"])
def test_a_table_with_other_rows_fails(name, hand_folder):
    path = hand_folder / f"{name}.csv"
    header, first, *rest = path.read_text().splitlines()
    for lines in ([header, *rest], [header, first, first, *rest], [header, "x" + first, *rest], [header], ["nonsense"]):
        path.write_text("\n".join(lines))
        assert failed(hand_folder) == {f"{name}_table"}
    path.unlink()
    assert failed(hand_folder) == {f"{name}_table"}


def test_a_failure_says_where_and_by_how_much(hand_folder):
    alter(hand_folder, data=adding("supply", 0.5, source="well", node="B", time="2001-01-01 01:00"))
    # The row holds 10.5 MW of supply and 10 MW of use, and the largest demand is 22 MW.
    expected = "balance: off by 0.5 MW (tolerance 4.25e-05 MW) at gas, B, 2001-01-01 01:00 (supply against use)"
    assert str(verify_folder(hand_folder).failures[0]) == expected


@pytest.mark.parametrize(("error", "status"), [(1e-8, "optimal"), (1e-4, "failed")])
def test_an_optimum_that_fails_verification_is_not_called_optimal(error, status, hand):
    claimed = Solution(status="optimal", solver="highs", objective=BY_HAND_EUR, lower_bound=BY_HAND_EUR, gap=0.0)
    values = {name: hand.data[name] for name in OUTPUTS} | {"supply": hand.data["supply"] * (1 - error)}
    result = Result.from_solution(hand.case, claimed, values)
    assert (result.status, result.summary["partial"]) == (status, status == "failed")
    assert ("balance" in (result.summary["reason"] or "")) == (status == "failed")


def test_values_are_matched_by_label(hand):
    claimed = Solution(status="optimal", solver="highs", objective=BY_HAND_EUR, lower_bound=BY_HAND_EUR, gap=0.0)
    values = hand.data[list(OUTPUTS)].isel(node=[1, 0], direction=[1, 0]).transpose("time", ...)
    assert Result.from_solution(hand.case, claimed, values).status == "optimal"


def test_a_constraint_of_the_user_does_not_fail_the_prices(hand):
    model = mesgrim.build(hand.case)
    model.add_constraints(model.variables["line_capacity"].sum() <= 17, name="thin")
    result = mesgrim.solve(model, solver="highs")
    assert (result.status, result.summary["additions"]) == ("optimal", ["thin"])


@settings(max_examples=10, phases=[Phase.generate], derandomize=True, deadline=None)
@given(
    st.integers(0, 10_000),
    st.sampled_from([1, 3]),
    st.sets(st.sampled_from(["wide_costs", "zero_demand", "islands", "twins"])),
)
def test_random_optima_verify_and_their_tables_add_up(seed, step, oddities):
    result = solved(random_content(seed, steps=8, **dict.fromkeys(oddities, True)), step=step)
    assert (result.status, result.summary["reason"]) == ("optimal", None)
    assert result.costs["eur"].sum() == pytest.approx(result.summary["total_cost_eur"], rel=1e-9)
    assert result.balances.groupby("carrier")["mwh_per_year"].sum().abs().max() < 1e-3
