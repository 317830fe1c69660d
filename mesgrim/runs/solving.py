"""Solve a case, or a model that a user has changed."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TypeVar

import xarray as xr

from mesgrim.case import Case
from mesgrim.diagnosis import Finding, diagnose
from mesgrim.diagnosis.reasons import why_no_optimum
from mesgrim.errors import Fault, InputError
from mesgrim.model import CaseModel, is_small
from mesgrim.model.fixed import Fixed
from mesgrim.programme import Listener, Programme, with_time_left
from mesgrim.result import Result
from mesgrim.runs.memory import refuse_if_too_large
from mesgrim.runs.myopic import solve_in_turn
from mesgrim.solvers import Progress, Settings, Solution, check_scheduler, remove_iterates

_T = TypeVar("_T")


def settings_for(
    case: Case,
    *,
    solver: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
) -> Settings:
    """Give the settings of a solve, with the case's own gap and time limit where the caller names none."""
    if scheduler is not None and solver in ("highs", "gurobi"):
        problem = f"Only the staircase method can spread a solve over workers, and the solver is {solver}."
        raise InputError(Fault("", "scheduler", problem, "Leave out the scheduler or the solver."))
    return Settings(
        solver=solver,
        gap=case.gap if gap is None else gap,
        time_limit=case.time_limit if time_limit is None else time_limit,
        threads=threads,
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint).expanduser(),
    )


def solve_programme(
    programme: Programme,
    settings: Settings,
    progress: Listener | None = None,
    *,
    changes: tuple[str, ...] = (),
    added_rows: Mapping[str, xr.DataArray] | None = None,
    warnings: Sequence[str] = (),
    explain: bool = True,
    design: Fixed | None = None,
) -> Result:
    """Solve `programme`, to which a user made `changes`, and verify the result. It keeps the duals of `added_rows`."""
    case, started = programme.case, time.perf_counter()
    solution = programme.solve(settings, progress)
    solution = programme.with_prices(solution, with_time_left(settings, time.perf_counter() - started), progress)
    solving = time.perf_counter() - started
    values = programme.values(solution) if solution.has_point else None
    duals = programme.duals(solution, added_rows or {})
    seconds = {"read": case.seconds_to_read, "build": programme.seconds_to_build, "solve": solving}
    del programme  # to make room for the verification, or for the search for a cause
    reason = None
    if explain:
        reason = why_no_optimum(
            case, solution, settings, progress, changes=changes, after_seconds=solving, design=design
        )
    return Result.from_solution(
        case, solution, values, seconds=seconds, warnings=warnings, reason=reason, additions=changes, duals=duals
    )


def _clearing_up(solve: Callable[[_T, Settings, Listener], Result]) -> Callable[[_T, Settings, Listener], Result]:
    """Remove the saved iterates once a run is finished, so that none serves as a stored solution."""

    @wraps(solve)
    def run(given: _T, settings: Settings, progress: Listener) -> Result:
        result = solve(given, settings, progress)
        if settings.checkpoint is not None and result.status != "time_limit":
            remove_iterates(settings.checkpoint)
        return result

    return run


@_clearing_up
def solve_changed(model: CaseModel, settings: Settings, progress: Listener) -> Result:
    """Solve a model with whatever a user did to it, and leave it as it is."""
    changes, warnings = model.changes(), _messages(diagnose(model.case), "warning")
    rows = {name: model.constraints[name].labels for name in changes if name in model.constraints}
    result = solve_programme(
        Programme.of_model(model, progress), settings, progress, changes=changes, added_rows=rows, warnings=warnings
    )
    if on_design := list(filter(model.bears_on_design_alone, changes)):
        return replace(result, summary=result.summary | {"additions_on_design": on_design})
    return result


@_clearing_up
def solve_case(case: Case, settings: Settings, progress: Listener) -> Result:
    """Solve a case, unless it is large and plainly infeasible, or too large for the memory."""
    if settings.scheduler is not None:
        check_scheduler(settings.scheduler)
    findings = diagnose(case)
    warnings = _messages(findings, "warning")
    if not is_small(case):
        # Nobody should wait for a long solve to learn what is plain beforehand.
        if causes := _messages(findings, "infeasible"):
            verdict = Solution(status="infeasible", solver="none", reason="\n".join(causes))
            seconds = {"read": case.seconds_to_read, "build": 0.0, "solve": 0.0}
            return Result.from_solution(case, verdict, None, seconds=seconds, warnings=warnings)
        refuse_if_too_large(case, on_workers=settings.scheduler is not None)
        for message in (*case.warnings, *(finding.message for finding in findings)):
            progress(Progress("building", None, None, 0.0, f"Warning: {message}", warning=True))
    progress(Progress("building", None, None, 0.0))
    if case.foresight == "myopic":
        solution, values, seconds = solve_in_turn(case, settings, progress)
        seconds = {"read": case.seconds_to_read, **seconds}
        return Result.from_solution(case, solution, values, seconds=seconds, warnings=warnings)
    return solve_programme(Programme.of(case, progress), settings, progress, warnings=warnings)


def _messages(findings: Sequence[Finding], kind: str) -> list[str]:
    return [finding.message for finding in findings if finding.kind == kind]
