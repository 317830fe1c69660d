"""The commonest job: solve a case, and sum its result up in a row."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mesgrim import Result, solve
from mesgrim.case import Case
from mesgrim.model import estimate_size, is_small
from mesgrim.results.arrays import Arrays
from mesgrim.results.summary import FIGURES
from mesgrim.results.tables import in_one_year
from mesgrim.runs.memory import needed_mb
from mesgrim.schema.carriers import ENERGY
from mesgrim.solvers import Settings
from mesgrim.studies.capacities import capacity_columns
from mesgrim.studies.jobs import Job, Outcome, Row, Work, fingerprint
from mesgrim.studies.prices import price_columns

_SMALL_CASE_MB = 500.0
_PROOF = ("lower_bound_eur", "gap", "steps", "solver", "fallback", "iterations")


def case_job(name: str, case: Case, *, labels: Row | None = None, keep: bool = True, memory: float = 0.0) -> Job:
    """Make the job that solves `case`. Without `keep` only its row is saved. `memory` spares an estimate, in MB."""
    return Job(
        name=name,
        work=_SOLVE_AND_KEEP if keep else _SOLVE,
        inputs=case,
        fingerprint=fingerprint(case, case.gap, keep),
        labels=labels or {},
        memory_mb=memory or memory_mb(case),
        seconds=1.0 + case.steps * case.data.sizes["node"] / 500,
    )


def memory_mb(case: Case) -> float:
    """Estimate the peak memory of a process that solves `case`."""
    return _SMALL_CASE_MB if is_small(case) else max(_SMALL_CASE_MB, needed_mb(estimate_size(case)))


def outcome_of(result: Result, *, keep: bool = True) -> Outcome:
    """Turn a result into an outcome with its `headline` as the one row."""
    reason = result.summary["reason"] or ""
    return Outcome(status=result.status, reason=reason, rows=[headline(result)], result=result if keep else None)


def headline(result: Result) -> dict[str, Any]:
    """Give the costs, yearly totals, shares, capacities, prices and proof of a result, by column of ``runs.csv``."""
    summary: Mapping[str, Any] = result.summary
    row = {key: summary[key] for key in ("total_cost_eur", *FIGURES)}
    if result.has_solution:
        unit_of = Arrays(result.data).unit_of
        opposed = [each for each in summary["simultaneous_flows"] if unit_of(each["technology"]) == ENERGY]
        row["wasted_mwh_per_year"] = sum(each["lost_mwh_per_year"] for each in opposed) + 0.0
        row |= {f"share_{tag}": share for tag, share in summary["tag_shares"].items()}
        row |= capacity_columns(in_one_year(result.capacities, summary))
        row |= price_columns(result)
    return row | {key: summary[key] for key in _PROOF}


def settings_of(case: Case, settings: Settings) -> Settings:
    """Apply the gap and the time limit of a case, where `Study.load_case` has put those that were asked for."""
    return replace(settings, gap=case.gap, time_limit=case.time_limit or settings.time_limit)


def solved(case: Case, settings: Settings) -> Result:
    """Solve a case on a worker. The result holds the warnings and notes, so nothing is logged."""
    return solve(case, **vars(settings_of(case, settings)), progress=lambda _: None)


def _solve(keep: bool, case: Case, settings: Settings) -> Outcome:
    return outcome_of(solved(case, settings), keep=keep)


_SOLVE_AND_KEEP, _SOLVE = Work(_solve, shared=True), Work(_solve, shared=False)
