"""Solve a problem on the candidates that matter, dropping and admitting them as the iterations go."""

from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.staircase.course import Course, StalledError
from mesgrim.solvers.staircase.method import InteriorPoint, K
from mesgrim.solvers.staircase.problem import Point, Problem, widened
from mesgrim.solvers.staircase.screening import Candidates
from mesgrim.solvers.staircase.start import admit, cold_start

_WORTH_SCREENING = K("WORTH", 2e9)  # multiplications in one factorisation
# At these gaps, capacities that are small and held up only by the barrier are dropped.
_REVIEW_GAPS = (K("R0", 5e-2), K("R1", 1e-2), K("R2", 1.5e-3))
_SMALL, _HELD_BY_BARRIER = K("SMALL", 0.05), K("HELD", 0.2)
_DUAL_TOLERANCE = 3e-7


@dataclass(frozen=True)
class Optimum:
    """A point of the whole problem whose duals are feasible and prove `bound`, and where its variables are heading."""

    point: Point
    bound: float
    hourly_trend: np.ndarray
    border_trend: np.ndarray


class Search:
    """The main solve of one problem."""

    def __init__(self, problem: Problem, course: Course) -> None:
        self._problem, self._course = problem, course
        self._candidates = Candidates(problem)
        self._dropped, self._admitted = np.zeros((2, self._candidates.count), bool)
        work = problem.steps * len(problem.border) * (problem.chain_rows().sum() ** 2 + len(problem.hourly))
        self._reviews = list(_REVIEW_GAPS) if work > _WORTH_SCREENING and self._candidates.count else []
        self._begin()

    def optimum(self, gap: float) -> Optimum:
        """Iterate on until the whole problem is solved to `gap`."""
        while True:
            try:
                if (optimum := self._iterate(gap)) is not None:
                    return optimum
            except StalledError:
                if not self._dropped.any():
                    raise
                self._course.monitor.report("solving", message="The screened problem stalled; using every candidate.")
                self._dropped[:], self._reviews = False, []
                self._begin()

    def point(self) -> Point:
        """Give the current point of the whole problem."""
        return self._method.point().widened(self._keep)

    def _begin(self, point: Point | None = None) -> None:
        self._keep = self._candidates.without(self._dropped)
        part = self._problem.restricted(self._keep) if self._dropped.any() else self._problem
        vars(self).pop("_method", None)  # two at once would double the memory
        start = cold_start(part) if point is None else point.restricted(self._keep)
        self._method = InteriorPoint(part, start, self._course.team)

    def _iterate(self, gap: float) -> Optimum | None:
        """Iterate until the optimum, or until the set of candidates changes."""
        for standing in self._course.follow(self._method, "solving", 0.85 * gap):
            reached = self._course.gap(standing)
            done = reached <= gap and standing.dual_error <= _DUAL_TOLERANCE and standing.primal_error < 1e-4
            if done or (self._reviews and reached < self._reviews[0]):
                self._reviews = [level for level in self._reviews if level < reached and not done]
                point = self.point()
                if self._review(point, final=done):
                    self._begin(point)
                    return None
                if done:
                    hourly, border = self._method.trends()
                    return Optimum(
                        point, standing.dual, widened(hourly, self._keep.columns), widened(border, self._keep.border)
                    )
        raise AssertionError("the course has no end")

    def _review(self, point: Point, *, final: bool) -> bool:
        """Price the dropped candidates, which completes the duals in `point`. Tell whether the set has changed."""
        candidates, paying = self._candidates, np.zeros(self._candidates.count, bool)
        if final and self._dropped.any():
            paybacks = candidates.paybacks(self._dropped, point.y, point.border_y, self._course.rough_iterates, 1.0)
            paying = paybacks > 1.0
            if K("LOG", 0):
                print("paybacks", np.sort(paybacks[self._dropped])[-20:].round(2))
        useless = ~self._dropped & ~self._admitted & (not final)
        if useless.any():
            useless &= (candidates.barrier_share(point) > _HELD_BY_BARRIER) & (
                candidates.smallest_capacity(point) < _SMALL
            )
        if paying.any():
            absent = candidates.without(paying)
            admit(self._problem, point, ~absent.columns, ~absent.border, self._method.mu)
        self._admitted |= paying
        self._dropped = (self._dropped | useless) & ~paying
        if K("LOG", 0):
            print(
                "review: drop",
                useless.sum(),
                (useless & candidates.chained).sum(),
                "admit",
                paying.sum(),
                (paying & candidates.chained).sum(),
                "dropped",
                self._dropped.sum(),
                (self._dropped & candidates.chained).sum(),
            )
        return bool(paying.any() or useless.any())
