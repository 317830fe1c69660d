"""Read a proof that there is no optimum from iterates that run away."""

from collections.abc import Callable

import numpy as np

from mesgrim.solvers.program import Attempt
from mesgrim.solvers.rays import endless_part, proves_infeasible, proves_no_bound
from mesgrim.solvers.staircase.presolve import Presolved
from mesgrim.solvers.staircase.problem import Point
from mesgrim.solvers.staircase.residuals import Residuals

_SUSPICIOUS = 30.0  # growth of the complementarity, or of a profit
# The shares of its largest entry below which a ray is cut off. The shortest that holds explains the most.
_CUTS = (1e-1, 1e-3, 1e-6, 0.0)


class NoOptimumError(Exception):
    """The iterates hold a ray."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt


class Lookout:
    """Watches the iterates of one problem. Without a solution the duals run away, and without a bound the values."""

    def __init__(self, presolved: Presolved) -> None:
        self._presolved, self._least_complementarity = presolved, np.inf
        self._first_cost: float | None = None
        self._before: Point | None = None

    def __call__(self, standing: Residuals, point: Callable[[], Point]) -> None:
        """Raise `NoOptimumError` if the iterate, or its change since the last look, proves it."""
        self._first_cost = self._first_cost or abs(standing.cost) + standing.complementarity
        self._least_complementarity = min(self._least_complementarity, standing.complementarity)
        growing = standing.complementarity > _SUSPICIOUS * self._least_complementarity and standing.primal_error > 1e-9
        short = growing or standing.bound - standing.cost > standing.complementarity + 1e-3 * abs(standing.cost)
        falling = standing.cost < -_SUSPICIOUS * self._first_cost
        before, self._before = self._before, point() if short or falling else None
        if (now := self._before) is None:
            return
        if short:
            self._test_duals(now.y, now.border_y)
            if before is not None:
                self._test_duals(now.y - before.y, now.border_y - before.border_y)
        if falling:
            values = self._presolved.primal(now.hourly.x, now.border.x)
            self._test_values(
                values - (0 if before is None else self._presolved.primal(before.hourly.x, before.border.x))
            )

    def _test_duals(self, y: np.ndarray, border_y: np.ndarray) -> None:
        largest = max(np.abs(y).max(initial=0.0), np.abs(border_y).max(initial=0.0))
        for cut in _CUTS if 0 < largest < np.inf else ():
            weights = self._presolved.dual(*(_cut(part / largest, cut) for part in (y, border_y)), ray=True)
            if proves_infeasible(self._presolved.program, weights):
                raise NoOptimumError(Attempt("infeasible", "no point meets all constraints", ray=weights))

    def _test_values(self, direction: np.ndarray) -> None:
        direction = endless_part(self._presolved.program, direction)
        largest = np.abs(direction).max(initial=0.0)
        for cut in _CUTS if 0 < largest < np.inf else ():
            if proves_no_bound(self._presolved.program, ray := _cut(direction / largest, cut)):
                raise NoOptimumError(Attempt("unbounded", "the cost falls without limit", ray=ray))


def _cut(values: np.ndarray, below: float) -> np.ndarray:
    return np.where(np.abs(values) > below, values, 0.0)
