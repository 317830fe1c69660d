"""Choose a back end and run it."""

from dataclasses import replace

from mesgrim.solvers import gurobi, highs
from mesgrim.solvers.answer import Answer, judge
from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.settings import Monitor, Settings

__all__ = ["Answer", "judge", "solve_program"]

_SMALL_VARIABLES = 20_000  # HiGHS solves these before the staircase kernels would have compiled
_MOST_FOR_HIGHS = 1_500_000  # variables; beyond this, falling back would take hours
# Without a time limit, HiGHS gets this many times what the failed solve took, within these bounds.
_FALL_BACK_FACTOR, _LEAST_FALL_BACK_SECONDS, _FALL_BACK_SECONDS = 20, 600.0, 3600.0


def solve_program(program: LinearProgram, settings: Settings, monitor: Monitor) -> Answer:
    """Solve `program` with the back end that `settings` name or that suits it, and check the result."""
    if settings.solver == "gurobi":
        return judge(program, gurobi.solve(program, settings, monitor), "gurobi", settings.gap)
    if settings.solver == "highs":
        return _with_highs(program, settings, monitor)
    if program.integer.any():
        why = "the staircase method takes no integer variables"
        return _with_highs(
            program, settings, monitor, why, warning=settings.solver == "staircase" or bool(settings.scheduler)
        )
    if settings.solver == "auto" and len(program.cost) < _SMALL_VARIABLES and not settings.scheduler:
        return _with_highs(program, settings, monitor, f"the problem is small ({len(program.cost):,} variables)")

    from mesgrim.solvers import by_staircase, staircase  # numba is slow to import, and small problems never need it

    try:
        answer = by_staircase.solve(program, settings, monitor)
    except staircase.UnusableStructureError as error:
        why = f"the staircase method cannot use this problem: {error}"
        return _fall_back(program, settings, monitor, why, _FALL_BACK_SECONDS)
    if answer.status != "failed":
        return answer
    failure = f"the staircase method failed: {answer.reason}"
    if settings.solver == "auto" and len(program.cost) <= _MOST_FOR_HIGHS:
        seconds = max(_FALL_BACK_FACTOR * monitor.seconds, _LEAST_FALL_BACK_SECONDS)
        return _fall_back(program, settings, monitor, failure, min(seconds, _FALL_BACK_SECONDS))
    return replace(answer, reason=f"{failure}. Try a wider --gap, a larger --step, or --solver highs")


def _fall_back(program: LinearProgram, settings: Settings, monitor: Monitor, why: str, seconds: float) -> Answer:
    """Let HiGHS take over, for `seconds` unless the caller has set a time limit."""
    if settings.time_limit is not None:
        return _with_highs(program, settings, monitor, why, warning=True)
    answer = _with_highs(program, settings, monitor.limited_to(seconds), why, warning=True)
    if answer.status != "time_limit":
        return answer
    reason = f"{why}, and HiGHS found no optimum in {seconds:.0f} s. For longer, use --solver highs or --time-limit"
    return replace(answer, reason=reason)


def _with_highs(
    program: LinearProgram, settings: Settings, monitor: Monitor, why: str = "", *, warning: bool = False
) -> Answer:
    notes = (f"Solving with HiGHS, because {why}.",) if why else ()
    for note in notes:
        monitor.report("HiGHS", message=note, warning=warning)
    answer = judge(program, highs.solve(program, settings, monitor), "highs", settings.gap)
    if answer.status == "failed":  # its tolerances are absolute, and too wide where the numbers are small
        answer = judge(program, highs.solve(program, settings, monitor, highs.EXACTING), "highs", settings.gap)
    return replace(answer, notes=notes, fallback=why if warning else "")
