"""Run the method until a problem is solved, and notice when it will not be."""

import logging
import weakref
from collections.abc import Iterator
from copy import copy
from typing import Protocol

import numpy as np

from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase.checkpoint import Checkpoint, State
from mesgrim.solvers.staircase.forecast import Forecast
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.problem import Point, Problem
from mesgrim.solvers.staircase.residuals import Residuals
from mesgrim.solvers.staircase.start import cold_start, weighted
from mesgrim.solvers.staircase.team import Team
from mesgrim.solvers.staircase.tuning import TUNING

LOG = logging.getLogger("mesgrim.staircase")
_RUNAWAY = 1e6  # growth of the complementarity that means there is no optimum
_PRICING_ITERATIONS = 60
_OVER = object()


class StalledError(Exception):
    """The iterates no longer approach an optimum."""


class OutOfTimeError(Exception):
    """The time limit has passed, at this ``point`` of the whole problem."""

    def __init__(self, point: Point | None) -> None:
        self.point = point


class Resumable(Protocol):
    """A solve that can be saved."""

    def state(self, method: InteriorPoint | None) -> State:
        """Give all that it takes to go on, from the iterate of `method` if one is under way."""

    def whole_point(self, state: State) -> Point | None:
        """Give the iterate in `state` as a point of the whole problem."""


class Course:
    """The threads, the clock and the iteration count that all the stages of one solve share.

    `least_cost` is one unit of the user's money, below which gaps are absolute.
    """

    def __init__(
        self,
        team: Team,
        monitor: Monitor,
        least_cost: float,
        least_price: float,
        checkpoint: Checkpoint,
        *,
        bold: bool,
        any_point: bool,
    ) -> None:
        self.least_price, self.any_point = least_price, any_point
        self.team, self.monitor, self._least_cost, self.bold = team, monitor, least_cost, bold and not any_point
        self.checkpoint, self.ray_length = checkpoint, TUNING.ray_lengths[0 if bold else 1]
        self.memory_mb: float | None = None  # to expect
        self.standing: Residuals | None = None  # of the main solve's latest iterate
        self.iterations = 0

    def resume(self, solve: Resumable, *kinds: type) -> State:
        """Save `solve` from now on, and give the state that an earlier run left of it, with records of `kinds`."""
        self._solve: Resumable = weakref.proxy(solve)  # a cycle would keep its arrays alive
        state, self.iterations = self.checkpoint.load(kinds)
        return state

    def aside(self) -> "Course":
        """Give a course for a side problem, whose iterates are neither counted nor saved."""
        other = copy(self)
        other.checkpoint = self.checkpoint.nowhere()
        return other

    def relative(self, difference: float, cost: float) -> float:
        """Express a difference in cost as a gap."""
        return difference / max(abs(cost), self._least_cost)

    def gap(self, standing: Residuals) -> float:
        """Give the gap of a point that may still be infeasible."""
        return self.relative(standing.complementarity, standing.cost)

    def is_solved(self, standing: Residuals, gap: float) -> bool:
        """Tell whether the duals prove `gap`, and the rows are met but for what cleaning repairs."""
        if self.any_point:
            return standing.primal_error < TUNING.repairable**2
        reached = max(self.gap(standing), self.relative(standing.spread, standing.cost))
        return reached <= gap and standing.violation <= TUNING.violation and standing.primal_error < TUNING.repairable

    def follow(self, method: InteriorPoint, stage: str, gap: float) -> Iterator[Residuals]:
        """Give the standing before each iteration on the way to `gap`, for as long as the caller asks for more."""
        forecast = Forecast(gap)
        best, waited, repairs = np.full(4, np.inf), 0, None
        while True:
            standing, reached = method.standing, self.gap(method.standing)
            LOG.debug(
                "%s %d at %.1f s: gap %.1e, primal error %.0e, dual error %.0e, proven %.1e, violation %.0e",
                stage, self.iterations, self.monitor.seconds, reached, standing.primal_error, standing.dual_error,
                self.relative(standing.cost - standing.bound, standing.cost), standing.violation,
            )  # fmt: skip
            self.standing = standing
            yield standing
            cost = max(abs(standing.cost), self._least_cost)
            distance = np.array([standing.complementarity, standing.spread, standing.primal_error, standing.dual_error])
            distance = np.maximum(distance, [gap * cost, gap * cost, 1e-10, 1e-10])
            halved = distance < best / 2
            if distance[0] < best[0] / 2:  # bold steps leave residuals, which count from here
                best[1:] = distance[1:]
            best, waited = np.where(halved, distance, best), 0 if halved.any() else waited + 1
            if waited > TUNING.patience or not distance[0] < _RUNAWAY * best[0] or not np.isfinite(distance).all():
                raise StalledError(f"it stalled at a gap of {reached:.1e} after {self.iterations} iterations")
            self.check_clock(method)
            to_go = forecast.seconds_left(self.monitor.seconds, reached)
            self.monitor.report(
                stage, iteration=self.iterations, gap=reached, seconds_to_go=to_go, memory_mb=self.memory_mb
            )
            # Where the optima run on without end there is no centre to settle on, and only a smaller gap helps.
            goal = gap * cost * 0.3 ** max(waited - TUNING.patience // 2, 0)
            settled = standing.complementarity <= 1.1 * goal and standing.primal_error < TUNING.repairable
            settled &= standing.dual_error < TUNING.repairable_dual
            if self.any_point:  # duals that are nearly feasible and prove a cost above 0 would, if exact, be a ray
                settled = standing.bound > standing.complementarity and standing.violation < TUNING.nearly_a_ray
            if repairs is None and settled and standing.violation > TUNING.violation:
                repairs = method.repair_duals()
            if repairs is None or next(repairs, _OVER) is _OVER:
                gap *= 1.0 if repairs is None else 0.3
                method.step(goal if repairs is None else 0.3 * goal, bold=self.bold)
                repairs = None
            self.iterations += 1

    def rough_iterates(self, problem: Problem) -> Iterator[Point]:
        """Give the iterates of a side problem whose every iterate is of use."""
        problem = weighted(problem)
        method = InteriorPoint(problem, cold_start(problem), self.team)
        for iteration in range(_PRICING_ITERATIONS):
            self.check_clock()
            self.monitor.report("pricing")
            method.step(bold=self.bold)
            if not np.isfinite(method.standing.complementarity):
                return
            solved = method.standing.complementarity < 1e-7 * abs(method.standing.cost)
            if iteration % 3 == 2 or solved:  # looking costs as much as an iteration
                LOG.debug("pricing %d at %.1f s", iteration, self.monitor.seconds)
                yield method.point()
            if solved:
                return

    def check_clock(self, method: InteriorPoint | None = None) -> None:
        """Save the solve when that is due, and at the time limit, where this raises `OutOfTimeError`."""
        over = self.monitor.seconds_left <= 0
        if not over and not self.checkpoint.is_due:
            return
        state = self._solve.state(method)
        if self.iterations != (self.checkpoint.saved_at or 0):
            self.checkpoint.save(state, self.iterations)
        if over:
            raise OutOfTimeError(self._solve.whole_point(state))
