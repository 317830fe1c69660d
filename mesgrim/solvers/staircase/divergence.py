"""Notice from iterates that run away that there is no optimum."""

from collections.abc import Callable

import numpy as np

from mesgrim.solvers.program import Status
from mesgrim.solvers.rays import proves_infeasible
from mesgrim.solvers.staircase.presolve import InfeasibleError, Presolved
from mesgrim.solvers.staircase.problem import Point
from mesgrim.solvers.staircase.residuals import Residuals

_GROWTH = 30.0  # of the complementarity, that suggests a shortage
_OVERSHOOT = 5.0  # times the cost, by which the duals' bound must pass it to raise that suspicion
_PROFIT, _UNPROVEN = 3.0, 0.1  # a profit of this many times the first cost, while the duals are this far from a bound
# The shares of its largest weight below which a ray is cut off. The shortest that holds explains the most.
_CUTS = (1e-1, 1e-3, 1e-6, 0.0)


class SuspicionError(Exception):
    """The iterates run away as if the programme had this ``status``, but are too rough to hold the proof."""

    def __init__(self, status: Status) -> None:
        self.status = status


class Lookout:
    """Watches the iterates of one problem. Without a solution the duals run away, and without a bound the cost."""

    def __init__(self, presolved: Presolved) -> None:
        self._presolved, self._costless = presolved, not presolved.program.cost.any()
        self._least_complementarity, self._lowest_cost = np.inf, np.nan
        self._before: tuple[np.ndarray, np.ndarray] | None = None
        self._suspected: set[Status] = set()

    def __call__(self, standing: Residuals, point: Callable[[], Point]) -> None:
        """Raise `InfeasibleError` if the duals, or their last change, prove it; or each `SuspicionError` once."""
        if np.isnan(self._lowest_cost):
            self._lowest_cost = -_PROFIT * (abs(standing.cost) + standing.complementarity)
        if standing.cost < self._lowest_cost and standing.violation > _UNPROVEN:
            self._suspect("unbounded")

        self._least_complementarity = min(self._least_complementarity, standing.complementarity)
        growing = standing.complementarity > _GROWTH * self._least_complementarity and standing.primal_error > 1e-9
        overshoot = standing.bound - standing.cost - standing.complementarity * (not self._costless)
        before, self._before = self._before, None
        if growing or overshoot > 1e-3 * abs(standing.cost):
            now = point()
            self._before = now.y, now.border_y
            self._test(now.y, now.border_y)
            if before is not None:
                self._test(now.y - before[0], now.border_y - before[1])
        if overshoot > _OVERSHOOT * abs(standing.cost) and not self._costless:  # costs blur the ray
            self._suspect("infeasible")

    def _suspect(self, status: Status) -> None:
        if status not in self._suspected:
            self._suspected.add(status)
            raise SuspicionError(status)

    def _test(self, y: np.ndarray, border_y: np.ndarray) -> None:
        largest = max(np.abs(y).max(initial=0.0), np.abs(border_y).max(initial=0.0))
        for cut in _CUTS if 0 < largest < np.inf else ():
            kept = (np.where(np.abs(part) > cut * largest, part / largest, 0.0) for part in (y, border_y))
            if proves_infeasible(self._presolved.program, weights := self._presolved.dual(*kept, ray=True)):
                raise InfeasibleError("no point meets all constraints", weights)
