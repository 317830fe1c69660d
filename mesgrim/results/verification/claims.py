"""The figures of the summary, against the saved inputs and flows and against each other."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mesgrim.results.verification.books import Book
from mesgrim.results.verification.check import BOOKKEEPING_TOLERANCE, Check, broken
from mesgrim.results.verification.evidence import Evidence


def check_status(summary: dict[str, Any], *, solved: bool, steps: int, inputs_hash: str) -> Iterator[Check]:
    """Check what holds with or without a solution."""
    yield Check("summary")
    if summary["inputs_hash"] != inputs_hash:
        yield broken("inputs_hash", "the saved inputs are not those that were solved")
    yield Check("inputs_hash")
    if summary["steps"] != steps:
        yield broken("summary", f"steps is {summary['steps']}, but the inputs have {steps}")
    optimal = summary["status"] == "optimal"
    if optimal and (not solved or summary["lower_bound_eur"] is None):
        yield broken("summary", "the status is optimal, but a solution or its lower bound is missing")
    if solved != (summary["total_cost_eur"] is not None) or summary["partial"] != (solved and not optimal):
        yield broken("summary", "status, partial and total_cost_eur do not agree on whether there is a solution")


def check_figures(saved: Evidence, costs: Book, summary: dict[str, Any]) -> Iterator[Check]:
    """Check the total cost, the bound and the gap, and the figures that follow from the flows."""
    cost, bound = summary["total_cost_eur"], summary["lower_bound_eur"]
    size = sum(costs.gross.values()) + 1
    yield Check("total_cost", abs(cost - sum(costs.net.values())), size, "EUR", "total_cost_eur against the flows")
    if bound is not None:
        yield Check("lower_bound", max(bound - cost, 0.0), size, "EUR", "lower_bound_eur, which is above the cost")
    if saved["added_cost"].values != 0 and "objective" not in summary["additions"]:
        yield broken("total_cost", "there is an added cost, but the objective was not changed")
    supply = float(saved.per_year(saved["supply"], "source").sum())
    demand = float(saved.per_year(saved["demand_load"], "carrier").sum())
    yearly = saved.operation_counts
    expected = {
        "gap": None if bound is None else (cost - bound) / max(abs(cost), 1),
        "average_cost_eur_per_mwh": cost / supply if supply > 0 and yearly else None,
        "cost_eur_per_mwh_demand": cost / demand if demand > 0 and yearly else None,
        "supply_mwh_per_year": supply,
        "demand_mwh_per_year": demand,
        "unserved_mwh_per_year": saved.per_year(saved["unserved"], "carrier").sum(),
        "emissions_t_per_year": saved.per_year(saved["supply"] * saved["source_emissions"], "source").sum(),
    }
    for key, value in expected.items():
        yield _same(key, summary[key], value, saved.scale * saved.hours if key.endswith("per_year") else 1.0)
    for target, price in zip(saved.text("target"), saved["target_price"].values, strict=True):
        yield _same(
            f"the price of {target}", summary["target_prices"].get(target), None if np.isnan(price) else price, 1.0
        )
    if summary["cost_basis"] != ("per_year" if yearly else "capital"):
        yield broken("summary", "cost_basis does not match the objective of the case")


def _same(key: str, stated: float | None, expected: float | None, floor: float) -> Check:
    if stated is None or expected is None:
        return (
            Check("summary")
            if stated is expected
            else broken("summary", f"{key} is {stated}, and should be {expected}")
        )
    return Check("summary", float(abs(stated - expected)), float(abs(expected)) + floor, "", key, BOOKKEEPING_TOLERANCE)
