"""The content of summary.json."""

import importlib.metadata
import math
import platform
import re
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from mesgrim.case import Case
from mesgrim.results import cautions, indicators, own_rows, simultaneous, stocks
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.costs import cost_basis, cost_rows
from mesgrim.results.outputs import FORMAT
from mesgrim.results.summary_keys import Summary
from mesgrim.solvers import Solution
from mesgrim.solvers.memory import peak_with_solver_mb

_PACKAGES = ("linopy", "highspy", "gurobipy", "numba", "numpy", "scipy", "pandas", "xarray")
_INTEGERS_FIXED = (
    "Prices are those with the whole units, and any other integers, fixed. "
    "They hold no part of the cost of those units."
)
# The figures that follow from the flows. Without a solution they are null.
FIGURES = (
    "average_cost_eur_per_mwh",
    "cost_eur_per_mwh_demand",
    "supply_mwh_per_year",
    "demand_mwh_per_year",
    "unserved_mwh_per_year",
    "curtailed_mwh_per_year",
    "emissions_t_per_year",
)


def summarise(
    case: Case,
    solution: Solution,
    arrays: Arrays | None,
    *,
    seconds: Mapping[str, float],
    warnings: Sequence[str],
    reason: str,
    additions: Sequence[str],
) -> Summary:
    """Gather what the solver said and what follows from `arrays`, which is None without a solution."""
    summary: dict[str, Any] = {
        "format": FORMAT,
        "case": case.name,
        "scenarios": case.scenarios,
        "overrides": case.overrides,
        "hours": case.hours,
        "step": case.step,
        "steps": case.steps,
        **({"periods": case.periods, "foresight": case.foresight} if case.periods else {}),
        **({"draws": _probabilities(case)} if case.draws else {}),
        "status": solution.status,
        "reason": reason or None,
        "partial": arrays is not None and solution.status != "optimal",
        "total_cost_eur": None if arrays is None else solution.objective,
        "cost_basis": cost_basis(case),
        "lower_bound_eur": solution.lower_bound,
        "gap": None if arrays is None else solution.gap,
        **dict.fromkeys(FIGURES),
        "dumped_mwh_per_year": None,
        "tag_shares": {},
        "price_basis": _price_basis(solution, arrays),
        "target_prices": dict.fromkeys([*case.data["target"].values.tolist(), *own_rows.single_rows(case.data)]),
        "simultaneous_flows": [],
        "warnings": [*case.warnings, *warnings],
        "notes": list(solution.notes),
        "additions": additions,
        "solver": solution.solver,
        "fallback": solution.fallback or None,
        "iterations": solution.iterations,
        "seconds": dict.fromkeys(("read", "build", "solve", "write")) | dict(seconds),
        "peak_memory_mb": max(peak_memory_mb(), peak_with_solver_mb()),
        "checks": solution.checks,
        "versions": _versions(),
        "inputs_hash": case.hash,
    }
    if arrays is not None:
        _add_figures(summary, arrays, case)
    summary["warnings"] = list(dict.fromkeys(summary["warnings"]))
    return plain(summary)


def _add_figures(summary: dict[str, Any], arrays: Arrays, case: Case) -> None:
    summary |= indicators.headline(arrays, case)
    in_periods = indicators.headline(arrays.split("period"), case) if case.periods else summary
    if summary["cost_basis"] in ("per_year", "discounted_total"):
        for key, mwh in (("average_cost_eur_per_mwh", "supply"), ("cost_eur_per_mwh_demand", "demand")):
            discounted = np.sum(in_periods[f"{mwh}_mwh_per_year"] * arrays.period_weight.values)
            summary[key] = ratio(summary["total_cost_eur"], discounted)
    prices = dict(zip(arrays.names("target"), arrays.target_price.values, strict=True)) | own_rows.prices(arrays)
    if case.periods:
        cost = sum((eur for *_, eur in cost_rows(arrays, case)), np.zeros(len(case.periods)))
        figures = {"cost_eur": cost, **in_periods, "target_prices": prices}
        if carried := stocks.carried_over(arrays):
            figures["carried_over"] = carried
        summary["by_period"] = {year: _at(figures, position) for position, year in enumerate(case.periods)}
    else:
        summary["target_prices"] = prices
    summary["simultaneous_flows"] = simultaneous.table(arrays).to_dict("records")
    warnings, notes = simultaneous.remarks(arrays, summary["simultaneous_flows"], summary["supply_mwh_per_year"])
    summary["warnings"] += [*stocks.warnings(arrays), *cautions.outlived_lifetimes(arrays, case)]
    summary["warnings"] += [*cautions.shares_met_by_waste(arrays), *warnings]
    summary["notes"] += [*notes, *price_notes(summary)]


def _price_basis(solution: Solution, arrays: Arrays | None) -> str | None:
    if arrays is None or np.isnan(arrays.price.values).all():
        return None
    return "integers_fixed" if "integrality" in solution.checks else "marginal"


def price_notes(summary: Mapping[str, Any]) -> list[str]:
    """Give the label that prices need wherever they are shown, if they need one."""
    return [_INTEGERS_FIXED] if summary.get("price_basis") == "integers_fixed" else []


def warnings_beside_reason(summary: Mapping[str, Any]) -> list[str]:
    """Give the warnings without the one that repeats the reason, for where that is shown already."""
    reason = (summary["reason"] or "").rstrip(".")
    return [each for each in summary["warnings"] if not (reason and reason in each)]


def _probabilities(case: Case) -> dict[str, float]:
    return dict(zip(case.draws, case.data["draw_probability"].values, strict=True))


def _at(figures: Any, position: int) -> Any:
    if isinstance(figures, Mapping):
        return {key: _at(each, position) for key, each in figures.items()}
    return figures[position]


def plain(value: Any) -> Any:
    """Turn `value` into what strict JSON holds. A number that is not finite becomes None."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def peak_memory_mb() -> float:
    """Give the most memory that this process has held."""
    if sys.platform == "win32":
        import psutil

        return round(psutil.Process().memory_info().peak_wset / 1e6, 1)
    # On Linux, getrusage also counts the peak of the process that started this one.
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(rb"VmHWM:\s*(\d+)", status.read_bytes())):
        return round(int(found[1]) * 1024 / 1e6, 1)
    import resource

    return round(
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, 1
    )


@cache
def _versions() -> dict[str, str]:
    versions = {"mesgrim": sys.modules["mesgrim"].__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = importlib.metadata.version(package)
        except importlib.metadata.PackageNotFoundError:
            continue
    return versions
