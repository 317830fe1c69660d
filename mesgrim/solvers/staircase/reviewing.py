"""Drop the candidates that turn out to be useless as the iterations go."""

from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.staircase.course import LOG, Course
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.problem import Point, Problem, Selection, widened
from mesgrim.solvers.staircase.screening import Candidates
from mesgrim.solvers.staircase.start import cold_start
from mesgrim.solvers.staircase.tuning import TUNING


@dataclass(frozen=True)
class Stage:
    """A point of the problem less its `dropped` candidates, from which the method can go on."""

    point: Point
    dropped: np.ndarray
    mu: float


class Reviewing:
    """The iterations on a problem whose candidates are reviewed at each of the `gaps`."""

    def __init__(self, problem: Problem, course: Course, gaps: tuple[float, ...]) -> None:
        self._problem, self._course = problem, course
        self._candidates = Candidates(problem)
        self._dropped = np.zeros(self._candidates.count, bool)
        self._reviews = list(gaps) if self._candidates.count else []
        self._shares: list[tuple[float, np.ndarray]] = []
        # Where to go on from: as things stand, and before anything was dropped.
        self._last: Stage | None = None
        self._whole: Stage | None = None

    def what_stays(self) -> Selection:
        """Iterate until the last review, and give what stays."""
        while self._reviews:
            method, keep = self._method()
            for standing in self._course.follow(method, "sampling", TUNING.wide_gap):
                if self._review(method, keep, self._course.gap(standing)) or not self._reviews:
                    break
        return self._candidates.without(self._dropped)

    def _method(self) -> tuple[InteriorPoint, Selection]:
        """Set the method up on what is not dropped, at the last iterate."""
        course, keep, last = self._course, self._candidates.without(self._dropped), self._last
        part = self._problem.restricted(keep).stowed() if self._dropped.any() else self._problem
        if last is None:
            start = cold_start(part)
        else:
            start = last.point if np.array_equal(last.dropped, self._dropped) else self._widened(last).restricted(keep)
        self._last = last = None
        return InteriorPoint(part, start, course.team, course.least_price, course.ray_length), keep

    def _review(self, method: InteriorPoint, keep: Selection, reached: float) -> bool:
        """Drop what is useless, if it is time to look and there is enough of it. Tell whether any went."""
        candidates, sizes = self._candidates, widened(method.border_values(), keep.border)
        share = candidates.barrier_share(sizes, method.mu)
        self._shares.append((method.mu, share))
        if reached >= self._reviews[0]:
            return False
        self._reviews = [level for level in self._reviews if level < reached]
        earlier = next((old for mu, old in reversed(self._shares) if mu > 2.5 * method.mu), np.inf)
        useless = ~self._dropped & (share > TUNING.held_by_barrier) & (share > TUNING.steady * earlier)
        useless &= (candidates.smallest_capacity(sizes) < TUNING.small) & ~candidates.peakers(sizes)
        LOG.debug("%d candidates are useless, %d of them stores", useless.sum(), (useless & candidates.chained).sum())
        if useless.sum() + 10 * (useless & candidates.chained).sum() < 0.05 * (~self._dropped).sum():
            return False  # too few to repay setting up anew
        self._drop(useless, method)
        return True

    def _drop(self, useless: np.ndarray, method: InteriorPoint) -> None:
        self._last = Stage(method.point(), self._dropped, method.mu)
        self._whole = self._whole or Stage(self._last.point.coarse(), self._dropped, method.mu)
        self._dropped = self._dropped | useless

    def _widened(self, iterate: Stage) -> Point:
        return iterate.point.widened(self._candidates.without(iterate.dropped))
