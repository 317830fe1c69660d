"""What a design reaches of the targets when it is operated without them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesgrim import Result
from mesgrim.case import Case
from mesgrim.case.own_rows import on_design_alone, with_constraints
from mesgrim.report import Block, Notice, Table
from mesgrim.report.numbers import amount
from mesgrim.results import indicators, own_rows
from mesgrim.results.arrays import Arrays
from mesgrim.results.outputs import outputs_of, with_outputs
from mesgrim.results.summary import plain
from mesgrim.results.supply import total_supply

LEFT_OUT = "The case's targets are not imposed: they hold for a mean year, not for each draw."
MEANS_LEFT_OUT = " Nor is a constraint on the mean over the draws; with per: draw it holds in each."
# A share of the bound, as wide as the usual gap: a design that was sized to just meet a target does not miss it.
_TOLERANCE = 1e-4
_OWN, _LEAST = ("min", "max", "equals"), ("min_share", "min")


def on_means(case: Case) -> np.ndarray:
    """Mark the constraints on operation that hold for the mean over the draws, as a target does."""
    return ~case.data["constraint_per_draw"].values & ~on_design_alone(case)


def left_out(table: pd.DataFrame) -> str:
    """Say what was not imposed."""
    return LEFT_OUT + MEANS_LEFT_OUT * bool(table["kind"].isin(_OWN).any())


def reached(case: Case, operated: Result) -> dict[str, list[Any]]:
    """Give the targets of `case`, by column and fit for JSON, as a result that was `operated` without them has them."""
    names = outputs_of(case, operated.data).keys() & set(operated.data) - {"target_price", "constraint_price"}
    case = with_constraints(case, on_means(case) & ~np.isin(case.data["constraint"], operated.data["constraint"]))
    arrays = Arrays(with_outputs(case, {name: operated.data[name] for name in names}))
    table = indicators.make("targets", arrays, case).drop(columns=["price", "price_unit", "node"], errors="ignore")
    if case.data.sizes["constraint"]:
        table = pd.concat([table[~table["kind"].isin(_OWN)], own_rows.by_side(arrays)], ignore_index=True)
    supply = np.resize(total_supply(arrays.split("period")), len(table))
    # A share is one of the expected supply, so each draw counts by what it supplies.
    return plain(table.assign(weight=np.where(table["kind"] == "min_share", supply, 1.0)).to_dict("list"))


def mean_of(draws: Sequence[tuple[float, dict[str, list[Any]]]]) -> pd.DataFrame:
    """Take the mean of what `reached` gave for each draw, by its probability, and tell whether each target is met."""

    def column(name: str) -> np.ndarray:
        return np.array([each[name] for _, each in draws], float)

    chance = np.array([[probability] for probability, _ in draws])
    weight = chance * column("weight")
    with np.errstate(invalid="ignore"):
        value = np.nansum(weight * column("reached"), axis=0) / weight.sum(axis=0)
    bound = (chance * column("bound")).sum(axis=0) / chance.sum()
    table = pd.DataFrame(draws[0][1]).drop(columns="weight").assign(bound=bound, reached=value)
    beyond = np.where(table["kind"].isin(_LEAST), bound - value, value - bound)
    missed = beyond > _TOLERANCE * np.maximum(abs(bound), 1)
    if "period" in table:
        # A cumulative target bounds the sum over all periods, which its last row holds.
        so_far = table["unit"].isin(["t", "MWh", "m3"]) & (table["period"] != table["period"].max())
        missed &= ~(so_far & ~table["kind"].isin(_OWN)).to_numpy()
    return table.assign(met=~missed)


def sentences(table: pd.DataFrame) -> list[str]:
    """Say of each target what it reaches: in the first period that misses it, or else in the last that has a bound."""
    lines = []
    for name, rows in table.dropna(subset="bound").groupby("target", sort=False):
        row = rows.iloc[-1] if rows["met"].all() else rows[~rows["met"]].iloc[0]
        value, bound = (
            f"{row[key]:.1%}" if row["kind"] == "min_share" else amount(row[key], row["unit"].replace("/yr", " a year"))
            for key in ("reached", "bound")
        )
        when = f" in {row['period']}" if "period" in row else ""
        limit = "at least" if row["kind"] in _LEAST else "at most"
        lines.append(
            f"The target {name!r} is {'met' if row['met'] else 'missed'}: {value}{when}, against {limit} {bound}."
        )
    return lines


def blocks(table: pd.DataFrame) -> list[Block]:
    """Show the targets, if there are any."""
    if table.empty:
        return []
    shown = table.astype({"period": str}) if "period" in table else table
    notice = (
        []
        if table["met"].all()
        else [Notice("Operated freely, the design misses a target", sentences(table), "warning")]
    )
    return [*notice, Table("Targets", shown.rename(columns=str.capitalize), caption=left_out(table))]
