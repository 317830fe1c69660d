"""Choose a back end, run it, and let the certificate decide what its answer is worth."""

from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from mesgrim.solvers import gurobi, highs
from mesgrim.solvers.certificate import certify
from mesgrim.solvers.no_optimum import least_violation, steepest_ray
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.settings import Monitor, Settings
from mesgrim.solvers.tidy import tidied

_SMALL_VARIABLES = 20_000  # HiGHS solves these before the staircase kernels would have compiled
_MOST_FOR_HIGHS = 1_500_000  # variables; beyond this, falling back would take hours
# Without a time limit, HiGHS gets this many times what the failed solve took, within these bounds.
_FALL_BACK_FACTOR, _LEAST_FALL_BACK_SECONDS, _FALL_BACK_SECONDS = 20, 600.0, 3600.0
_FEASIBLE_SHARE = 1e-8  # of all demand; a smaller shortfall cannot be told from rounding


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A checked answer. ``status`` is ``optimal`` only if the certificate holds on the whole programme.

    ``primal`` is present only for a feasible point, and ``dual`` only with it. ``checks`` holds the largest
    violations; ``notes`` say why a solver was chosen or left. ``fallback`` says why HiGHS took over from the staircase
    method, if it did. ``ray`` proves that there is no optimum: weights of the rows that together cannot be met, or a
    change of the variables that lowers the cost without limit.
    """

    status: Status
    solver: str
    reason: str = ""
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    iterations: int = 0
    checks: dict[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    fallback: str = ""
    ray: np.ndarray | None = field(default=None, repr=False)
    primal: np.ndarray | None = field(default=None, repr=False)
    dual: np.ndarray | None = field(default=None, repr=False)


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

    from mesgrim.solvers import staircase  # numba is slow to import, and small problems never need it

    try:
        answer = _by_staircase(program, settings, monitor)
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


def _by_staircase(program: LinearProgram, settings: Settings, monitor: Monitor) -> Answer:
    """Solve, and follow up on an end without an optimum. The iterations are those of all solves together."""
    answer = _with_staircase(program, settings, monitor)
    if answer.status == "unbounded":  # a ray proves that only if there is a point to start from
        monitor.report("diagnosing")
        found = _auxiliary(replace(program, cost=0 * program.cost), replace(settings, gap=0.5), monitor)
        answer = _after(answer, answer if found.primal is not None else found, found.iterations)
    elif answer.status == "failed":
        answer = _why_no_optimum(program, answer, settings, monitor)
    if answer.status == "failed":
        monitor.report("solving", message="Starting again with cautious steps.")
        again = _with_staircase(program, settings, monitor, bold=False)
        answer = _after(answer, answer if again.status == "unbounded" else again, again.iterations)
    return answer


def _after(first: Answer, then: Answer, iterations: int) -> Answer:
    return replace(then, solver=first.solver, iterations=first.iterations + iterations)


def _with_staircase(program: LinearProgram, settings: Settings, monitor: Monitor, *, bold: bool = True) -> Answer:
    from mesgrim.solvers import staircase

    untidy: list[Attempt] = []
    with closing(staircase.attempts(program, settings, monitor, bold=bold)) as attempts:
        for attempt in attempts:
            answer = _judged(program, _tidy(program, attempt), "staircase", settings.gap)
            if answer.status == "optimal":
                return answer
            # Cancelling large flows can lay a residual bare, which a more exact attempt may not have.
            if _judged(program, attempt, "staircase", settings.gap).status == "optimal":
                untidy.append(attempt)
            if len(untidy) > 2:
                break
    if not untidy:
        return answer
    return _judged(program, replace(untidy[-1], iterations=attempt.iterations), "staircase", settings.gap)


def _why_no_optimum(program: LinearProgram, stalled: Answer, settings: Settings, monitor: Monitor) -> Answer:
    """Prove that a programme on which the method stalled is infeasible or unbounded, if it is."""
    monitor.report("diagnosing", message="The iterations do not converge; testing whether an optimum exists.")
    if (relaxed := least_violation(program)) is not None:
        found = _auxiliary(relaxed, replace(settings, gap=_FEASIBLE_SHARE), monitor)
        stalled = _after(stalled, stalled, found.iterations)
        if found.objective is None or found.lower_bound is None:
            return replace(stalled, status="time_limit") if found.status == "time_limit" else stalled
        if found.lower_bound > relaxed.constant + 0.1 * _FEASIBLE_SHARE:
            return replace(stalled, status="infeasible", reason="no point meets all constraints", ray=found.dual)
    found = _auxiliary(steepest_ray(program), replace(settings, gap=1e-2), monitor)
    stalled = _after(stalled, stalled, found.iterations)
    if found.objective is not None and found.objective < -0.5:
        return replace(stalled, status="unbounded", reason="the cost falls without limit", ray=found.primal)
    return replace(stalled, status="time_limit") if found.status == "time_limit" else stalled


def _auxiliary(program: LinearProgram, settings: Settings, monitor: Monitor) -> Answer:
    from mesgrim.solvers import staircase

    try:
        return _with_staircase(program, replace(settings, checkpoint=None), monitor)
    except staircase.UnusableStructureError:  # presolve left nothing that varies over time
        return _with_highs(program, settings, monitor)


def judge(program: LinearProgram, attempt: Attempt, solver: str, gap: float) -> Answer:
    """Give an attempt the status that its vectors prove: once tidied if it is an optimum then, or else as it is."""
    answer = _judged(program, _tidy(program, attempt), solver, gap)
    return (
        answer
        if answer.status == attempt.status != "failed" and answer.primal is not None
        else _judged(program, attempt, solver, gap)
    )


def _tidy(program: LinearProgram, attempt: Attempt) -> Attempt:
    if attempt.primal is None or not np.isfinite(attempt.primal).all():
        return attempt
    return replace(attempt, primal=tidied(program, attempt.primal))


def _judged(program: LinearProgram, attempt: Attempt, solver: str, gap: float) -> Answer:
    answer = Answer(
        status=attempt.status, solver=solver, reason=attempt.reason, iterations=attempt.iterations, ray=attempt.ray
    )
    if attempt.primal is None:
        return replace(answer, status="failed") if attempt.status == "optimal" else answer
    proof = certify(program, attempt.primal, attempt.dual, attempt.integer_bound)
    answer = replace(answer, lower_bound=proof.lower_bound, checks=proof.violations)
    if proof.feasible:
        answer = replace(answer, objective=proof.objective, gap=proof.gap, primal=attempt.primal, dual=attempt.dual)
    objection = proof.objection(gap)
    if objection is None:
        return replace(answer, status="optimal", reason="")
    if attempt.status == "optimal":
        return replace(answer, status="failed", reason=f"{solver} claimed an optimum, but {objection}")
    return answer
