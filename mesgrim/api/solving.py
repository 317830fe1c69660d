"""Solve a case or its model, and open a saved result."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import linopy

from mesgrim.api.cases import seconds_to_read
from mesgrim.api.integer_prices import has_integers, priced
from mesgrim.api.memory import refuse_if_too_large
from mesgrim.api.myopic import solve_in_turn
from mesgrim.api.reasons import why_no_optimum
from mesgrim.api.trials import read_solution
from mesgrim.case import Case, Finding, diagnose
from mesgrim.errors import Fault, InputError
from mesgrim.model import CaseModel, build_model, is_small
from mesgrim.report import Result
from mesgrim.solvers import Progress, Settings, Solution, log_news, solve_model

__all__ = ["Listener", "Result", "open", "settings_for", "solve", "solve_built"]

Listener = Callable[[Progress], None]


def solve(
    case_or_model: Case | linopy.Model,
    *,
    solver: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Listener | None = None,
) -> Result:
    """Find the cheapest design and operation, and prove it.

    Parameters
    ----------
    case_or_model
        A case from `load`, or a model from `build` with whatever was added to it. The model is left as it is.
    solver
        ``auto``, ``staircase``, ``highs`` or ``gurobi``.
    gap
        The relative gap to prove. By default the case's own, which is 1e-4 unless it says otherwise.
    time_limit
        Seconds for the solver. By default the case's own limit, if it has one; ``math.inf`` lifts that.
    threads
        All cores by default.
    progress
        Called now and then with a record of ``stage``, ``iteration``, ``gap``, ``seconds`` and ``message``.

    Returns
    -------
    Result
        Whatever the outcome: look at its ``status``. If that is not ``optimal``, ``summary["reason"]`` says why.
    """
    options: dict[str, Any] = {"solver": solver, "gap": gap, "time_limit": time_limit, "threads": threads}
    progress = progress or log_news
    if isinstance(case_or_model, CaseModel):
        case, changes = case_or_model.case, case_or_model.changes()
        warnings = _messages(diagnose(case), "warning")
        result = solve_built(case_or_model, settings_for(case, **options), progress, changes=changes, warnings=warnings)
        if on_design := list(filter(case_or_model.bears_on_design_alone, changes)):
            result.summary["additions_on_design"] = on_design
        return result
    if isinstance(case_or_model, Case):
        return _solve_case(case_or_model, settings_for(case_or_model, **options), progress)
    problem = f"Expected a Case or a model from mesgrim.build, got {type(case_or_model).__name__}."
    fix = "Read a case with mesgrim.load; for any other linopy model, a copy included, use mesgrim.solve_linopy."
    raise InputError(Fault("", "solve", problem, fix))


def settings_for(
    case: Case,
    *,
    solver: str = "auto",
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Settings:
    """Give the settings of a solve, with the case's own gap and time limit where the caller names none."""
    return Settings(
        solver=solver,
        gap=case.gap if gap is None else gap,
        time_limit=case.time_limit if time_limit is None else time_limit,
        threads=threads,
    )


def open(folder: str | Path) -> Result:
    """Open a saved result. It needs nothing outside its folder."""
    return Result.open(folder)


def solve_built(
    model: CaseModel,
    settings: Settings,
    progress: Listener | None = None,
    *,
    changes: tuple[str, ...] = (),
    warnings: Sequence[str] = (),
    consume: bool = False,
    explain: bool = True,
) -> Result:
    """Solve `model`, in which a user made `changes`. With `consume` a large one is emptied, to make room."""
    case = model.case
    started = time.perf_counter()
    consume = consume and not is_small(case) and not has_integers(model)
    solution = solve_model(model, settings, progress=progress, consume=consume)
    solution = priced(model, solution, settings, progress, after_seconds=time.perf_counter() - started)
    solving = time.perf_counter() - started
    reason = (
        why_no_optimum(case, solution, settings, progress, changes=changes, after_seconds=solving) if explain else None
    )
    values = read_solution(model, solution) if solution.has_point else None
    seconds = {"read": seconds_to_read(case), "build": model.seconds_to_build, "solve": solving}
    return Result.from_solution(
        case, solution, values, seconds=seconds, warnings=warnings, reason=reason, additions=changes
    )


def _solve_case(case: Case, settings: Settings, progress: Listener) -> Result:
    findings = diagnose(case)
    warnings = _messages(findings, "warning")
    if not is_small(case):
        # Nobody should wait for a long solve to learn what is plain beforehand.
        if causes := _messages(findings, "infeasible"):
            verdict = Solution(status="infeasible", solver="none", reason="\n".join(causes))
            seconds = {"read": seconds_to_read(case), "build": 0.0, "solve": 0.0}
            return Result.from_solution(case, verdict, None, seconds=seconds, warnings=warnings)
        refuse_if_too_large(case)
        for message in (*case.warnings, *(finding.message for finding in findings)):
            progress(Progress("building", None, None, 0.0, f"Warning: {message}", warning=True))
    progress(Progress("building", None, None, 0.0))
    if case.foresight == "myopic":
        solution, values, seconds = solve_in_turn(case, settings, progress)
        seconds = {"read": seconds_to_read(case), **seconds}
        return Result.from_solution(case, solution, values, seconds=seconds, warnings=warnings)
    return solve_built(build_model(case), settings, progress, warnings=warnings, consume=True)


def _messages(findings: Sequence[Finding], kind: str) -> list[str]:
    return [finding.message for finding in findings if finding.kind == kind]
