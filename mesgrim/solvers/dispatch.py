"""Choose a back end, run it, and let the certificate decide what its answer is worth."""

from contextlib import closing
from dataclasses import dataclass, field, replace

import numpy as np

from mesgrim.solvers import gurobi, highs
from mesgrim.solvers.certificate import certify
from mesgrim.solvers.no_optimum import least_violation, steepest_ray
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.settings import Monitor, Settings

_SMALL_VARIABLES = 20_000  # HiGHS solves these before the staircase kernels would have compiled
_MOST_FOR_HIGHS = 1_500_000  # variables; beyond this, falling back would take hours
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
        return _with_highs(program, settings, monitor, why, warning=settings.solver == "staircase")
    if settings.solver == "auto" and len(program.cost) < _SMALL_VARIABLES:
        return _with_highs(program, settings, monitor, f"the problem is small ({len(program.cost):,} variables)")

    from mesgrim.solvers import staircase  # numba is slow to import, and small problems never need it

    try:
        answer = _with_staircase(program, settings, monitor)
        if answer.status == "failed":
            answer = _why_no_optimum(program, answer, settings, monitor)
        if answer.status == "failed":
            monitor.report("solving", message="Starting again with cautious steps.")
            answer = _with_staircase(program, settings, monitor, bold=False)
    except staircase.UnusableStructureError as error:
        why = f"the staircase method cannot use this problem: {error}"
        return _with_highs(program, settings, monitor, why, warning=True)
    if answer.status != "failed":
        return answer
    failure = f"the staircase method failed: {answer.reason}"
    if settings.solver == "auto" and len(program.cost) <= _MOST_FOR_HIGHS:
        return _with_highs(program, settings, monitor, failure, warning=True)
    return replace(answer, reason=f"{failure}. Try a wider --gap, a larger --step, or --solver highs")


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


def _with_staircase(program: LinearProgram, settings: Settings, monitor: Monitor, *, bold: bool = True) -> Answer:
    from mesgrim.solvers import staircase

    with closing(staircase.attempts(program, settings, monitor, bold=bold)) as attempts:
        for attempt in attempts:
            answer = judge(program, attempt, "staircase", settings.gap)
            if answer.status == "optimal":
                break
    return answer


def _why_no_optimum(program: LinearProgram, stalled: Answer, settings: Settings, monitor: Monitor) -> Answer:
    """Prove that a programme on which the method stalled is infeasible or unbounded, if it is."""
    monitor.report("diagnosing", message="The iterations do not converge; testing whether an optimum exists.")
    if (relaxed := least_violation(program)) is not None:
        found = _auxiliary(relaxed, replace(settings, gap=_FEASIBLE_SHARE), monitor)
        if found.objective is None or found.lower_bound is None:
            return replace(stalled, status="time_limit") if found.status == "time_limit" else stalled
        if found.lower_bound > relaxed.constant + 0.1 * _FEASIBLE_SHARE:
            return replace(stalled, status="infeasible", reason="no point meets all constraints")
    found = _auxiliary(steepest_ray(program), replace(settings, gap=1e-2), monitor)
    if found.objective is not None and found.objective < -0.5:
        return replace(stalled, status="unbounded", reason="the cost falls without limit")
    return replace(stalled, status="time_limit") if found.status == "time_limit" else stalled


def _auxiliary(program: LinearProgram, settings: Settings, monitor: Monitor) -> Answer:
    from mesgrim.solvers import staircase

    try:
        return _with_staircase(program, settings, monitor)
    except staircase.UnusableStructureError:  # presolve left nothing that varies over time
        return _with_highs(program, settings, monitor)


def judge(program: LinearProgram, attempt: Attempt, solver: str, gap: float) -> Answer:
    """Give an attempt the status that its vectors prove."""
    answer = Answer(status=attempt.status, solver=solver, reason=attempt.reason, iterations=attempt.iterations)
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
