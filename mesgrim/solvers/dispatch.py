"""Choose a back end, run it, and let the certificate decide what its answer is worth."""

from dataclasses import dataclass, field, replace

import numpy as np

from mesgrim.solvers import gurobi, highs
from mesgrim.solvers.certificate import certify
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.settings import Monitor, Settings


@dataclass(frozen=True, kw_only=True)
class Answer:
    """A checked answer. ``status`` is ``optimal`` only if the certificate holds on the whole programme.

    ``primal`` is present only for a feasible point, and ``dual`` only with it. ``checks`` holds the largest
    violations; ``notes`` say why a solver was chosen or left.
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
    primal: np.ndarray | None = field(default=None, repr=False)
    dual: np.ndarray | None = field(default=None, repr=False)


def solve_program(program: LinearProgram, settings: Settings, monitor: Monitor) -> Answer:
    """Solve `program` with the back end that `settings` name, and check the result."""
    if settings.solver == "gurobi":
        return judge(program, gurobi.solve(program, settings, monitor), "gurobi", settings.gap)
    return judge(program, highs.solve(program, settings, monitor), "highs", settings.gap)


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
