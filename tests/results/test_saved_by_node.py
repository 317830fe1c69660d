"""`verify` on the saved tables by node."""

import shutil

import numpy as np
import pandas as pd
import pytest

import mesgrim
from mesgrim.results import verify_folder
from tests.model.tiny import content, line, plant
from tests.results.examples import solved


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The west makes 10 MW at 20 EUR/MWh for the east, in a year of one hour. A sheet would take its name for a sum."""
    nodes, sources = ["=west", "far  east"], {"well": plant(20, nodes=["=west"])}
    networks = line(existing=50, edges=[{"from": nodes[0], "to": nodes[1], "length_km": 1}])
    result = solved(content(nodes=nodes, load={"far  east": 10}, sources=sources, networks=networks))
    return result.save(tmp_path_factory.mktemp("by_node") / "result")


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "result")


def failures_after(folder, name, edit):
    path = folder / f"{name}.csv"
    edit(pd.read_csv(path)).to_csv(path, index=False)
    return [str(check) for check in verify_folder(folder).failures]


@pytest.mark.parametrize(
    ("name", "edit", "said"),
    [
        ("nodes", lambda t: t.assign(cost_eur_per_year=[199, 1]), ("off by 1 ", "=west (cost_eur_per_year)")),
        ("nodes", lambda t: t.drop(columns="emissions_t_per_year"), ("emissions_t_per_year",)),
        ("nodes", lambda t: t.assign(cost_eur_per_year="much"), ("nodes.csv", "much")),
        ("node_carriers", lambda t: t.assign(baseload_price_eur_per_mwh=[20, np.nan]), ("far east", "not be blank")),
        ("node_carriers", lambda t: t.fillna(0), ("=west, power (average_price_eur_per_mwh) should be blank",)),
        ("node_balances", lambda t: t.iloc[1:], ("off by 10 ", "=west, power, well (supply_mwh_per_year)")),
        ("node_balances", lambda t: pd.concat([t, t.iloc[:1]]), ("off by 10 ", "well")),
    ],
)
def test_an_edit_is_found_and_placed(folder, name, edit, said):
    (failure,) = failures_after(folder, name, edit)
    assert failure.startswith(f"{name}_table")
    assert all(words in failure for words in said), failure


def test_sorting_and_notes_are_no_edit(folder):
    assert failures_after(folder, "node_balances", lambda table: table.iloc[::-1].assign(note="seen")) == []


def test_a_result_is_whole_without_them(folder):
    (folder / "nodes.csv").unlink()
    assert verify_folder(folder).passed
    assert mesgrim.open(folder).nodes["cost_eur_per_year"].tolist() == pytest.approx([200, 0])


def test_they_hold_with_periods_and_draws(rich, tmp_path, monkeypatch):
    monkeypatch.setattr(mesgrim.Result, "_page", lambda _: "")
    passed = {check.name for check in verify_folder(rich.save(tmp_path / "result")).checks if check.passed}
    assert {"nodes_table", "node_carriers_table", "node_balances_table"} <= passed
