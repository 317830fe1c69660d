"""Solve a problem on the candidates that matter, dropping and admitting them as the iterations go."""

from dataclasses import dataclass, replace

import numpy as np

from mesgrim.solvers.staircase.course import LOG, Course, StalledError
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.problem import Point, Problem, widened
from mesgrim.solvers.staircase.screening import Candidates, tame_duals
from mesgrim.solvers.staircase.start import admit, cold_start

WORTH_SCREENING = 5e8  # multiplications in one factorisation
# At each of these gaps, a candidate is dropped if it is small (in typical demands) and the barrier pays for much of it.
_REVIEW_GAPS = (6e-2, 2e-2, 5e-3, 1e-3)
_SMALL, _HELD_BY_BARRIER = 0.08, 0.25
_FAR_OFF = 2.0  # at such a payback the point is too far from the optimum to go on from
_DUAL_TOLERANCE = 3e-7


@dataclass(frozen=True)
class Optimum:
    """A point of the whole problem, hourly duals that prove `bound` for it, and where its variables are heading."""

    point: Point
    y: np.ndarray
    bound: float
    hourly_trend: np.ndarray
    border_trend: np.ndarray


class Search:
    """The main solve of one problem."""

    def __init__(self, problem: Problem, course: Course) -> None:
        self._problem, self._course = problem, course
        self._candidates = Candidates(problem)
        self._dropped = np.zeros(self._candidates.count, bool)
        work = problem.steps * len(problem.border) * (problem.chain_rows().sum() ** 2 + len(problem.hourly))
        self._reviews = list(_REVIEW_GAPS) if work > WORTH_SCREENING and self._candidates.count else []
        self._last: Point | None = None

    def optimum(self, gap: float) -> Optimum:
        """Iterate on, from the last optimum if there is one, until the whole problem is solved to `gap`."""
        while True:
            try:
                if (optimum := self._iterate(gap)) is not None:
                    return optimum
            except StalledError:
                if not self._dropped.any():
                    raise
                self._course.monitor.report("solving", message="The screened problem stalled; using every candidate.")
                self._dropped[:], self._reviews, self._last = False, [], None

    def _iterate(self, gap: float) -> Optimum | None:
        """Iterate until the optimum, or until the set of candidates changes."""
        keep = self._candidates.without(self._dropped)
        part = self._problem.restricted(keep) if self._dropped.any() else self._problem
        start = cold_start(part) if self._last is None else self._last.restricted(keep)
        method = InteriorPoint(part, start, self._course.team)
        self._last = None
        del part, start  # the method has its own copy, and they are large
        for standing in self._course.follow(method, "solving", 0.85 * gap):
            reached = self._course.gap(standing)
            if reached <= gap and standing.dual_error <= _DUAL_TOLERANCE and standing.primal_error < 1e-4:
                self._reviews, self._last = [], method.point().widened(keep)
                proof = replace(self._last, y=self._last.y.copy())
                tame_duals(self._problem, keep.columns, proof.y, proof.border_y)
                if self._admit_what_pays(self._last, proof.y, method.mu):
                    return None
                hourly, border = method.trends()
                return Optimum(
                    self._last, proof.y, standing.dual, widened(hourly, keep.columns), widened(border, keep.border)
                )
            if self._reviews and reached < self._reviews[0]:
                self._reviews = [level for level in self._reviews if level < reached]
                if self._drop_the_useless(point := method.point().widened(keep)):
                    self._last = point
                    return None
                del point
        raise AssertionError("the course has no end")

    def _drop_the_useless(self, point: Point) -> bool:
        candidates = self._candidates
        useless = ~self._dropped & (candidates.barrier_share(point) > _HELD_BY_BARRIER)
        useless &= candidates.smallest_capacity(point) < _SMALL
        LOG.debug("%d candidates are useless, %d of them stores", useless.sum(), (useless & candidates.chained).sum())
        if useless.sum() + 10 * (useless & candidates.chained).sum() < 0.05 * (~self._dropped).sum():
            return False  # too few to repay setting up anew
        self._dropped |= useless
        return True

    def _admit_what_pays(self, point: Point, y: np.ndarray, mu: float) -> bool:
        """Price the dropped candidates, which completes the duals `y`. Tell whether any came back."""
        if not self._dropped.any():
            return False
        paybacks = self._candidates.paybacks(self._dropped, y, point.border_y, self._course.rough_iterates)
        LOG.debug("best paybacks of %d dropped: %s", self._dropped.sum(), np.sort(paybacks[self._dropped])[-12:])
        if not (paybacks > 1).any():
            return False
        returning = paybacks > 0.97  # what nearly pays comes along, to spare another round
        absent = self._candidates.without(returning)
        point.y[~absent.rows] = y[~absent.rows]
        admit(self._problem, point, ~absent.columns, ~absent.border, mu)
        if np.nanmax(paybacks) > _FAR_OFF:
            self._last = None
        self._dropped &= ~returning
        return True
