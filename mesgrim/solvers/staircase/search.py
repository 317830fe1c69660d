"""Solve a problem on the candidates that matter, and prove by pricing that the others do not."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mesgrim.solvers.staircase.checkpoint import State
from mesgrim.solvers.staircase.course import LOG, Course, OutOfTimeError, StalledError
from mesgrim.solvers.staircase.divergence import SuspicionError
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.problem import Point, Problem, Selection, marks, widened
from mesgrim.solvers.staircase.residuals import Residuals
from mesgrim.solvers.staircase.reviewing import Reviewing, Stage
from mesgrim.solvers.staircase.sample import sample_of
from mesgrim.solvers.staircase.start import admit
from mesgrim.solvers.staircase.taming import tame_duals
from mesgrim.solvers.staircase.tuning import TUNING

_Duals = tuple[np.ndarray, np.ndarray]  # of the hourly rows, and of the border rows


@dataclass(frozen=True)
class Optimum:
    """The method at an optimum of the part `keep`, and duals of the whole problem that prove `bound`."""

    method: InteriorPoint
    keep: Selection
    groups: np.ndarray  # of its border variables
    y: np.ndarray
    border_y: np.ndarray
    bound: float


class Search(Reviewing):
    """The main solve of one problem. `lookout` sees the standing of every iterate, and may ask for its point."""

    def __init__(
        self, problem: Problem, course: Course, lookout: Callable[[Residuals, Callable[[], Point]], None]
    ) -> None:
        work = problem.steps * len(problem.border) * (problem.chain_rows().sum() ** 2 + len(problem.hourly))
        large = work > TUNING.worth_screening
        super().__init__(problem, course, TUNING.review_gaps if large else ())
        self._lookout = lookout
        self._wide: Stage | None = None  # while the barrier was still wide
        self._proof: tuple[np.ndarray, np.ndarray, float] | None = None
        vars(self).update(course.resume(self, Stage))
        fresh = course.bold and not course.iterations
        self._to_sample = fresh and problem.steps >= TUNING.worth_sampling and self._candidates.chained.any() and large

    def state(self, method: InteriorPoint | None) -> State:
        """Give all that it takes to go on, from the iterate of `method` if one is under way."""
        state = {name: vars(self)[name] for name in ("_dropped", "_reviews", "_shares", "_last", "_whole", "_wide")}
        if method is not None:
            return state | {"_last": Stage(method.point(), self._dropped, method.mu)}
        return state if self._last else state | {"_last": self._wide, "_wide": None}  # `_wide` is being priced

    def whole_point(self, state: State) -> Point | None:
        """Give the iterate in `state` as a point of the whole problem, with the duals of the last proof if any."""
        point = state["_last"] and self._widened(state["_last"])
        return replace(point, y=self._proof[0], border_y=self._proof[1]) if point and self._proof else point

    def optimum(self, gap: float) -> Optimum:
        """Iterate on, from the last optimum if there is one, until the whole problem is solved to `gap`."""
        if self._to_sample:
            self._to_sample = False
            self._screen_by_sample()
        while True:
            try:
                if (optimum := self._iterate(gap)) is not None:
                    return optimum
            except StalledError:
                if not self._dropped.any():
                    raise
                LOG.debug("the screened problem stalled")
                self._dropped, self._reviews, self._last = np.zeros_like(self._dropped), [], self._whole

    def _screen_by_sample(self) -> None:
        """Drop what a sample of the steps has no use for. If that is a mistake, pricing brings it back."""
        try:
            kept = Reviewing(sample_of(self._problem), self._course.aside(), TUNING.review_gaps).what_stays().border
        except StalledError:
            return
        except OutOfTimeError:
            raise OutOfTimeError(None) from None
        self._dropped = ~marks(self._candidates.of_border[kept], self._candidates.count + 1)[:-1]

    def _iterate(self, gap: float) -> Optimum | None:
        """Iterate until the optimum, or until the set of candidates changes."""
        course, (method, keep) = self._course, self._method()
        for standing in course.follow(method, "solving", 0.85 * gap):
            if course.is_solved(standing, gap):
                method.rest()
                self._reviews, self._last = [], Stage(method.point(), self._dropped, method.mu)
                proof = self._prove(self._last, standing.bound)
                return None if proof is None else Optimum(method, keep, self._candidates.groups()[keep.border], *proof)
            try:
                self._lookout(standing, lambda: method.point().widened(keep))
            except SuspicionError:
                self._last = Stage(method.point(), self._dropped, method.mu)
                raise
            reached = course.gap(standing)
            if self._dropped.any() and self._wide is None and reached < TUNING.wide_gap:
                method.rest()
                self._wide = Stage(method.point().coarse(), self._dropped, method.mu)
                self._reviews, (paybacks, duals) = [], self._price(self._wide)
                if (paybacks > TUNING.early_payback).any():
                    self._bring_back(self._wide, paybacks, duals)
                    return None
            if self._reviews and self._review(method, keep, reached):
                return None
        raise AssertionError("the course has no end")

    def _prove(self, last: Stage, bound: float) -> tuple[np.ndarray, np.ndarray, float] | None:
        """Complete the duals of the last iterate by pricing what was dropped. If some of that pays, bring it back."""
        if self._proof is not None and np.isclose(self._proof[2], bound, rtol=1e-12, atol=0):
            return self._proof  # another try at cleaning starts from the same iterate
        paybacks, duals = self._price(last)
        if not (paybacks > 1).any():
            self._proof = *duals, bound
            return self._proof
        # A store, or what pays well, needs a wider barrier than the last to grow under.
        stores = (self._candidates.chained & (paybacks > TUNING.nearly_pays)).any()
        slight = np.nanmax(paybacks) < TUNING.slight_payback and not stores
        self._bring_back(last if slight else self._wide or last, paybacks, duals)
        return None

    def _price(self, iterate: Stage) -> tuple[np.ndarray, _Duals]:
        """Give the payback of each dropped candidate, and the duals of the whole problem that show it."""
        keep = self._candidates.without(self._dropped)
        y, border_y = widened(iterate.point.y, keep.rows), widened(iterate.point.border_y, keep.border_rows)
        tame_duals(self._problem, keep.columns, y, border_y)
        if not self._dropped.any():
            return np.zeros(len(self._dropped)), (y, border_y)
        paybacks = self._candidates.paybacks(self._dropped, y, border_y, self._course.rough_iterates)
        LOG.debug("best paybacks of %d dropped: %s", self._dropped.sum(), np.sort(paybacks[self._dropped])[-6:])
        return paybacks, (y, border_y)

    def _bring_back(self, origin: Stage, paybacks: np.ndarray, duals: _Duals) -> None:
        """Go on from `origin` with what pays, or nearly does."""
        self._dropped = self._dropped & ~(paybacks > TUNING.nearly_pays)
        point, absent = self._widened(origin), self._candidates.without(origin.dropped & ~self._dropped)
        point.y[~absent.rows] = duals[0][~absent.rows]
        point.border_y[~absent.border_rows] = duals[1][~absent.border_rows]
        admit(self._problem, self._candidates.purchases, point, ~absent.columns, ~absent.border, origin.mu)
        self._last = Stage(point.restricted(self._candidates.without(self._dropped)), self._dropped, origin.mu)
