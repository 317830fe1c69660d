"""What sets runs apart: the inputs that differ, and what changes from the first by technology and region."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from mesgrim.report.looks import Looks
from mesgrim.report.numbers import MISSING, amount, listed, number
from mesgrim.report.page import Block, Fold, Section, Table, Text
from mesgrim.report.run import Run, cost_unit, rated_names
from mesgrim.report.stacks import listed_bars, stacked_bars, unit_suffix
from mesgrim.results.changes import changes, same_basis
from mesgrim.results.differences import input_differences

_MOST_RUNS = 6
_MOST_NODES = 20
_MOST_NAMED = 3
_WORTH_SAYING = 0.02  # of the largest change
# A solver's gap leaves changes of about this share of the whole.
_TRACE = 1e-4
_SIZES = {"power": ("capacity", "MW"), "energy": ("storage", "MWh")}


def differences_section(runs: Sequence[Run], looks: Looks) -> Section:
    """Set each of a few runs against the first. Of more, list only the scenarios and overrides."""
    first, *others = runs
    blocks: list[Block] = []
    if len(runs) > _MOST_RUNS or any(run.case is None for run in runs):
        blocks += _settings(runs)
    for run in others if len(runs) <= _MOST_RUNS else ():
        own = _changes(first, run, looks)
        own[1:1] = _inputs(first, run, looks)
        words = [block for block in own[:1] if isinstance(block, Text)]
        blocks += own if len(others) == 1 else [*words, Fold(f"{run.name} against {first.name}", own[len(words) :])]
    return Section("Differences", blocks)


def _settings(runs: Sequence[Run]) -> list[Table]:
    rows = [
        {"Scenarios": ", ".join(run.summary.get("scenarios", ()))}
        | {key: str(value)[:80] for key, value in run.summary.get("overrides", {}).items()}
        for run in runs
    ]
    table = pd.DataFrame(rows).fillna(MISSING)
    table = table.loc[:, table.nunique() > 1]
    table.insert(0, "Run", [run.name for run in runs], allow_duplicates=True)
    return [Table("What each run changes", table, folded=len(runs) > _MOST_RUNS)] if table.shape[1] > 1 else []


def _inputs(a: Run, b: Run, looks: Looks) -> list[Block]:
    if a.case is None or b.case is None:
        return []
    found = input_differences(a.case, b.case, looks.node)
    if found.empty:
        return [Text(f"{a.name} and {b.name} have the same inputs.")]
    namers = {"technology": looks.technology, "carrier": looks.carrier, "node": looks.node, "plants": lambda name: name}
    columns = [
        [namers[kind](name) if kind in namers else f"{kind} {name}" for kind, name in found[["kind", "name"]].values],
        found["input"].str.replace("_", " "),
        *(found[side].map(_value) for side in "ab"),
        found["unit"],
        found["where"],
    ]
    table = pd.DataFrame(dict(enumerate(columns))).set_axis(["Of", "Input", a.name, b.name, "Unit", "Where"], axis=1)
    return [Table(f"Inputs that differ: {len(table):,}", table)]


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        written = "no limit" if math.isinf(value) else number(value, 4)
        return written.rstrip("0").rstrip(".") if "." in written and "e" not in written else written
    return (listed(map(str, value), 6) or "none") if isinstance(value, tuple) else str(value)


def _changes(a: Run, b: Run, looks: Looks) -> list[Block]:
    if a.tables is None or b.tables is None:
        return []
    technologies, nodes = changes(a.tables, b.tables)
    costs = _marked(technologies[technologies["quantity"] == "cost"]).set_index("technology")["change"]
    unit, caption = cost_unit([a, b]), f"{b.name} less {a.name}."
    blocks: list[Block] = [Text(f"The costs of {b.name} and {a.name} are of different kinds, and are not compared.")]
    if same_basis(a.summary, b.summary):
        blocks = [Text(_in_words(a, b, costs, looks))]
        blocks += listed_bars(looks, "change_cost", "Change in cost", costs, unit, caption=caption)
    for part, (word, base) in _SIZES.items():
        rows = nodes[nodes["part"] == part]
        for own, alike in rows.groupby(rows["carrier"].map(lambda each, base=base: looks.unit(base, each))):
            alike, named = rated_names(alike, looks)
            key, title = f"change_{word}{unit_suffix(str(own))}", f"Change in {word}"
            totals = _marked(alike.groupby("technology", sort=False)[["a", "b", "change"]].sum())["change"]
            blocks += listed_bars(named, key, title, totals, str(own), caption=caption)
            if alike["node"].nunique() > 1:
                blocks += _by_node(named, f"{key}_by_node", f"{title} by region", alike, str(own), caption)
    balances = technologies[technologies["quantity"] == "balance"]
    energy: list[Block] = []
    for carrier, rows in balances.groupby("carrier", sort=False):
        about = f"change_balance_{carrier}", f"Change in the balance of {looks.carrier_within(str(carrier))}"
        mwh, more = _marked(rows).set_index("technology")["change"], " Above 0 is more supply, or less use."
        energy += listed_bars(looks, *about, mwh, looks.unit("MWh a year", carrier), caption=caption + more)
    return [*blocks, Fold("Changes in supply and use", energy)]


def _by_node(looks: Looks, key: str, title: str, rows: pd.DataFrame, unit: str, caption: str) -> list[Block]:
    rows = _marked(rows[rows["to_node"] == ""])
    table = rows.groupby(["node", "technology"], sort=False)["change"].sum().unstack(fill_value=0.0)
    if len(table) > _MOST_NODES:
        caption += f" The {_MOST_NODES} regions that change most, of {len(table):,}."
    table = table.loc[table.abs().sum(axis=1).nlargest(_MOST_NODES).index].rename(index=looks.node)
    return [
        *stacked_bars(looks, key, title, table, unit, caption=f"{caption} Without networks.", wide=True, totals=False)
    ]


def _marked(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["change"].abs() > _TRACE * rows[["a", "b"]].abs().max(axis=None)]


def _in_words(a: Run, b: Run, costs: pd.Series, looks: Looks) -> str:
    before, after, unit = a.summary["total_cost_eur"], b.summary["total_cost_eur"], cost_unit([a, b])
    gaps = sum(max(run.summary.get("gap") or 0, 0) for run in (a, b))
    if abs(after - before) <= max(gaps, 1e-9) * abs(before):
        words = f"{b.name} costs the same as {a.name}, within the gaps."
    else:
        share = f" ({number(100 * abs((after - before) / before), 2)}%)" if before else ""
        more = "more" if after > before else "less"
        words = f"{b.name} costs {amount(abs(after - before), unit)}{share} {more} than {a.name}."
    for way, moved in (("more", costs[costs > 0]), ("less", -costs[costs < 0])):
        moved = moved[moved > _WORTH_SAYING * costs.abs().max()]
        if len(moved):
            words += (
                f" It spends {way} above all on {listed(map(looks.technology, moved.nlargest(_MOST_NAMED).index))}."
            )
    return words
