"""The figures of the summary, against the saved inputs and flows and against each other."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.verification.books import Book
from mesgrim.verification.carriers import is_energy
from mesgrim.verification.check import BOOKKEEPING_TOLERANCE, Check, broken
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families.constraints import single_prices
from mesgrim.verification.families.emissions import net_emissions


def check_status(summary: Mapping[str, Any], *, solved: bool, steps: int, inputs_hash: str) -> Iterator[Check]:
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


def check_figures(saved: Evidence, costs: Book, summary: Mapping[str, Any]) -> Iterator[Check]:
    """Check the total cost, the bound and the gap, and the figures that follow from the flows."""
    cost, bound = summary["total_cost_eur"], summary["lower_bound_eur"]
    size = sum(costs.gross.values()) + 1
    yield Check("total_cost", abs(cost - sum(costs.net.values())), size, "EUR", "total_cost_eur against the flows")
    if bound is not None:
        yield Check("lower_bound", max(bound - cost, 0.0), size, "EUR", "lower_bound_eur, which is above the cost")
    if saved["added_cost"].values != 0 and "objective" not in summary["additions"]:
        yield broken("total_cost", "there is an added cost, but the objective was not changed")
    energy = is_energy(saved)
    yearly = {
        "supply_mwh_per_year": saved["supply"] * is_energy(saved, "source_carrier"),
        "demand_mwh_per_year": saved["demand_load"] * energy,
        "unserved_mwh_per_year": saved["unserved"] * energy,
        "emissions_t_per_year": net_emissions(saved),
    }
    if "dumped_mwh_per_year" in summary:  # the first release did not state it
        yearly["dumped_mwh_per_year"] = saved["dumped"] * energy if "dumped" in saved else xr.Variable((), 0.0)
    totals = {key: saved.expected(saved.per_year(rate)).values for key, rate in yearly.items()}
    if "inflow" in saved:
        delivered = saved.expected(
            saved.per_year(saved["inflow"] * saved["store_discharge_efficiency"] * is_energy(saved, "store_carrier"))
        )
        totals["supply_mwh_per_year"] = totals["supply_mwh_per_year"] + delivered.values
    span, basis = saved["period_span"].values, _cost_basis(saved)
    for key, amount in totals.items():
        yield _same(key, summary[key], (amount * span).sum() / span.sum(), saved.scale * saved.hours)
    yield _same("gap", summary["gap"], None if bound is None else (cost - bound) / max(abs(cost), 1), 1.0)
    for key, of in (("average_cost_eur_per_mwh", "supply"), ("cost_eur_per_mwh_demand", "demand")):
        mwh = (totals[f"{of}_mwh_per_year"] * saved["period_weight"].values).sum()
        defined = mwh > 0 and basis in ("per_year", "discounted_total")
        yield _same(key, summary[key], cost / mwh if defined else None, 1.0)
    if summary["cost_basis"] != basis:
        yield broken("summary", "cost_basis does not match the objective of the case")
    if "period" in saved.outer:
        yield from _periods(saved, costs, totals, summary.get("by_period", {}))
    else:
        yield from _prices(saved, summary["target_prices"], 0, "")


def _cost_basis(saved: Evidence) -> str:
    if "period" in saved.outer:
        return "discounted_total" if saved.operation_counts else "discounted_capital"
    return "per_year" if saved.annuities else "upfront" if saved.operation_counts else "capital"


def _periods(saved: Evidence, costs: Book, totals: dict[str, np.ndarray], stated: dict[str, Any]) -> Iterator[Check]:
    years = [str(year) for year in saved.text("period")]
    if list(stated) != years:
        yield broken("summary", "by_period does not list the periods of the case")
        return
    floor = sum(costs.gross.values()) + 1
    for position, (year, figures) in enumerate(stated.items()):
        cost = sum(eur for (_, _, period, *_), eur in costs.net.items() if period == year)
        yield _same(f"cost_eur in {year}", figures["cost_eur"], cost, floor)
        for key, amount in totals.items():
            yield _same(f"{key} in {year}", figures[key], amount[position], saved.scale * saved.hours)
        yield from _prices(saved, figures["target_prices"], position, f" in {year}")


def _prices(saved: Evidence, stated: dict[str, float | None], period: int, when: str) -> Iterator[Check]:
    prices = dict(zip(saved.text("target"), saved["target_price"].values, strict=True)) | single_prices(saved)
    for target, by_period in prices.items():
        price = by_period.flat[period]
        yield _same(f"the price of {target}{when}", stated.get(target), None if np.isnan(price) else price, 1.0)


def _same(key: str, stated: float | None, expected: float | None, floor: float) -> Check:
    if stated is None or expected is None:
        return (
            Check("summary")
            if stated is expected
            else broken("summary", f"{key} is {stated}, and should be {expected}")
        )
    return Check("summary", float(abs(stated - expected)), float(abs(expected)) + floor, "", key, BOOKKEEPING_TOLERANCE)
