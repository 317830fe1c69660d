"""Drive the staircase method to a checked answer, or to the proof that there is no optimum."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from mesgrim.solvers import highs, staircase
from mesgrim.solvers.answer import Answer, judge, judge_as_it_is, judge_tidied
from mesgrim.solvers.no_optimum import falling_rays, least_violation
from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.settings import Monitor, Settings

_FEASIBLE_SHARE = 1e-8  # of all demand; a smaller shortfall cannot be told from rounding
_UNTIDY_ATTEMPTS = 3


def solve(program: LinearProgram, settings: Settings, monitor: Monitor) -> Answer:
    """Solve, and follow up on a stall. The iterations are those of all solves together.

    Raises `UnusableStructureError` if the programme has no staircase.
    """
    solves = _Solves(settings, monitor)
    answer = solves.optimum(program)
    if answer.status == "failed":
        monitor.report("diagnosing", message="The iterations do not converge; testing whether an optimum exists.")
        answer = solves.infeasible(program) or solves.unbounded(program) or answer
    if answer.status == "failed":
        monitor.report("solving", message="Starting again with cautious steps.")
        answer = solves.optimum(program, bold=False)
    return replace(answer, solver="staircase", iterations=solves.iterations)


class _Solves:
    """The solves that one answer takes."""

    def __init__(self, settings: Settings, monitor: Monitor) -> None:
        self._settings, self._monitor = settings, monitor
        self.iterations = 0

    def optimum(self, program: LinearProgram, gap: float | None = None, **manner: bool) -> Answer:
        """Ask for ever more exact attempts until one is proven. Only an auxiliary programme has its own `gap`."""
        settings = self._settings if gap is None else replace(self._settings, gap=gap, checkpoint=None)
        untidy: list[Answer] = []
        with closing(staircase.attempts(program, settings, self._monitor, **manner)) as attempts:
            for attempt in attempts:
                if attempt.reason == staircase.SUSPECTED:
                    prove = self.unbounded if attempt.status == "unbounded" else self._without_a_point
                    if (proof := prove(program)) is None:
                        continue
                    answer = proof
                    break
                answer = judge_tidied(program, attempt, "staircase", settings.gap)
                if answer.status == "optimal":
                    untidy = []
                    break
                # Cancelling large flows can lay a residual bare, which a more exact attempt may not have.
                if (rough := judge_as_it_is(program, attempt, "staircase", settings.gap)).status == "optimal":
                    untidy.append(rough)
                if len(untidy) == _UNTIDY_ATTEMPTS:
                    break
        self.iterations += attempt.iterations
        return untidy[-1] if untidy else answer

    def infeasible(self, program: LinearProgram) -> Answer | None:
        """Prove that there is no feasible point; None if there may be one."""
        if (relaxed := least_violation(program)) is None:
            return None
        found = self._auxiliary(relaxed, _FEASIBLE_SHARE)
        if found.lower_bound is not None and found.lower_bound > relaxed.constant + 0.1 * _FEASIBLE_SHARE:
            return Answer(status="infeasible", solver="", reason="no point meets all constraints", ray=found.dual)
        return _out_of_time(found)

    def unbounded(self, program: LinearProgram) -> Answer | None:
        """Prove that the cost falls without limit, which takes a ray and a point to start from; None if it may not."""
        self._monitor.report("diagnosing")
        if (ray := self._any_point(falling_rays(program))).primal is None:
            return _out_of_time(ray)
        if (start := self._any_point(program)).primal is None:
            return _without_optimum(start)
        return Answer(status="unbounded", solver="", reason="the cost falls without limit", ray=ray.primal)

    def _without_a_point(self, program: LinearProgram) -> Answer | None:
        self._monitor.report("diagnosing")
        return _without_optimum(self._any_point(program))

    def _any_point(self, program: LinearProgram) -> Answer:
        return self._auxiliary(program.changed(cost=np.zeros(len(program.cost)), constant=0.0), 1e-4, any_point=True)

    def _auxiliary(self, program: LinearProgram, gap: float, **manner: bool) -> Answer:
        try:
            return self.optimum(program, gap, **manner)
        except staircase.UnusableStructureError:  # presolve left nothing that varies over time
            return judge(program, highs.solve(program, self._settings, self._monitor), "highs", gap)


def _without_optimum(found: Answer) -> Answer | None:
    return found if found.status == "infeasible" else _out_of_time(found)


def _out_of_time(found: Answer) -> Answer | None:
    return Answer(status="time_limit", solver="", reason=found.reason) if found.status == "time_limit" else None
