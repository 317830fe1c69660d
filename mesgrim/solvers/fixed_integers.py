"""Duals for a programme with integers: those of the linear programme that is left once the integers are fixed."""

from dataclasses import replace

import numpy as np

from mesgrim.solvers.dispatch import Answer, solve_program
from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.settings import Monitor, Settings

_GAP = 1e-6


def with_duals(
    program: LinearProgram, answer: Answer, settings: Settings, monitor: Monitor, *, keep_point: bool = False
) -> Answer:
    """Give an optimum with integers its duals. The status and the bound stay those of the whole programme.

    Within its gap, a search may stop at a point that the linear programme improves on. That better point is taken,
    unless `keep_point` forbids it. If there are no duals in the end, a note says why.
    """
    if answer.primal is None or answer.objective is None or not program.integer.any():
        return answer
    if answer.status != "optimal":
        return _without(answer, "the search for the whole numbers did not finish")
    counts = answer.primal.round()
    fixed = replace(
        program,
        lower=np.where(program.integer, counts, program.lower),
        upper=np.where(program.integer, counts, program.upper),
        integer=np.zeros_like(program.integer),
    )
    solver = "auto" if settings.solver == "staircase" else settings.solver
    linear = solve_program(fixed, replace(settings, solver=solver, gap=_GAP), monitor)
    if linear.status != "optimal" or linear.objective is None:
        return _without(answer, f"the linear programme with the whole numbers fixed ended as {linear.status}")
    if keep_point or answer.objective - linear.objective <= _GAP * max(abs(answer.objective), 1):
        return replace(answer, dual=linear.dual)
    bound = min(answer.lower_bound or 0.0, linear.objective)
    gap = (linear.objective - bound) / max(abs(linear.objective), 1)
    return replace(
        answer, primal=linear.primal, dual=linear.dual, objective=linear.objective, lower_bound=bound, gap=gap
    )


def _without(answer: Answer, why: str) -> Answer:
    return replace(answer, notes=(*answer.notes, f"There are no prices, because {why}."))
