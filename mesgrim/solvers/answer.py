"""What an attempt is worth: the certificate decides."""

from dataclasses import dataclass, field, replace

import numpy as np

from mesgrim.solvers.certificate import certify
from mesgrim.solvers.program import Attempt, LinearProgram, Status
from mesgrim.solvers.tidy import tidied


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


def judge(program: LinearProgram, attempt: Attempt, solver: str, gap: float) -> Answer:
    """Give an attempt the status that its vectors prove: with its point tidied, unless that spoils the proof."""
    answer = judge_tidied(program, attempt, solver, gap)
    spoiled = attempt.primal is not None and (answer.status == "failed" or answer.primal is None)
    return judge_as_it_is(program, attempt, solver, gap) if spoiled else answer


def judge_tidied(program: LinearProgram, attempt: Attempt, solver: str, gap: float) -> Answer:
    """Judge the tidy form of an attempt's point."""
    if attempt.primal is not None and np.isfinite(attempt.primal).all():
        attempt = replace(attempt, primal=tidied(program, attempt.primal))
    return judge_as_it_is(program, attempt, solver, gap)


def judge_as_it_is(program: LinearProgram, attempt: Attempt, solver: str, gap: float) -> Answer:
    """Judge the vectors that a back end returned."""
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
