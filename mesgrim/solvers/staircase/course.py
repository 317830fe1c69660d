"""Run the method until a problem is solved, and notice when it will not be."""

import os
from collections.abc import Iterator

import numpy as np

from mesgrim.solvers.settings import Monitor
from mesgrim.solvers.staircase.method import InteriorPoint, Standing, Team
from mesgrim.solvers.staircase.problem import Point, Problem
from mesgrim.solvers.staircase.start import cold_start, weighted

_PATIENCE = 30  # iterations without halving the distance to a solution
_RUNAWAY = 1e6  # growth of the complementarity that means there is no optimum
_PRICING_ITERATIONS = 60


class StalledError(Exception):
    """The iterates no longer approach an optimum."""


class OutOfTimeError(Exception):
    """The time limit has passed."""


class Course:
    """The threads, the clock and the iteration count that all the stages of one solve share."""

    def __init__(self, team: Team, monitor: Monitor, least_cost: float) -> None:
        self.team, self.monitor, self._least_cost = team, monitor, least_cost
        self.iterations = 0
        self.bold = True

    def relative(self, difference: float, cost: float) -> float:
        """Express a difference in cost as a gap."""
        return difference / max(abs(cost), self._least_cost)

    def gap(self, standing: Standing) -> float:
        """Give the gap of a point that may still be infeasible."""
        return self.relative(max(abs(standing.primal - standing.dual), standing.complementarity), standing.primal)

    def follow(self, method: InteriorPoint, stage: str, gap: float) -> Iterator[Standing]:
        """Give the standing before each iteration, on the way to `gap`, for as long as the caller asks for more."""
        best, waited, least = np.full(3, np.inf), 0, np.inf
        while True:
            standing = method.standing
            if os.environ.get("K_LOG"):
                print(
                    f"{stage} {self.iterations} {standing.primal:.3f} gap {self.gap(standing):.1e} p {standing.primal_error:.0e} d {standing.dual_error:.0e} {self.monitor.seconds:.1f}s",
                    getattr(method, "info", ""),
                    flush=True,
                )
            yield standing
            distance = np.array([standing.complementarity, standing.primal_error, standing.dual_error])
            distance = np.maximum(distance, [1e-13 * max(abs(standing.primal), self._least_cost), 1e-10, 1e-10])
            halved = distance < best / 2
            best, waited, least = (
                np.where(halved, distance, best),
                0 if halved.any() else waited + 1,
                min(least, distance[0]),
            )
            if waited > _PATIENCE or not distance[0] < _RUNAWAY * least or not np.isfinite(distance).all():
                raise StalledError(
                    f"it stalled at a gap of {self.gap(standing):.1e} after {self.iterations} iterations"
                )
            self.check_clock()
            self.monitor.report(stage, iteration=self.iterations, gap=self.gap(standing))
            method.step(gap * max(abs(standing.primal), self._least_cost), bold=self.bold)
            self.iterations += 1

    def rough_iterates(self, problem: Problem) -> Iterator[Point]:
        """Give the iterates of a side problem whose every iterate is of use."""
        problem = weighted(problem)
        method = InteriorPoint(problem, cold_start(problem), self.team)
        for iteration in range(_PRICING_ITERATIONS):
            self.check_clock()
            self.monitor.report("pricing")
            method.step()
            if not np.isfinite(method.standing.complementarity):
                return
            solved = method.standing.complementarity < 1e-7 * abs(method.standing.primal)
            if iteration % 3 == 2 or solved:  # looking costs as much as an iteration
                yield method.point()
            if solved:
                return

    def check_clock(self) -> None:
        """Stop the solve if its time is up."""
        if self.monitor.seconds_left <= 0:
            raise OutOfTimeError
