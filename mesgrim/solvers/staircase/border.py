"""The border's share of the interior-point method: capacities, sums over time, and the ends of the chunks."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.staircase.border_system import BorderSystem
from mesgrim.solvers.staircase.chunk import room_under
from mesgrim.solvers.staircase.kernels.dust import ROUNDING
from mesgrim.solvers.staircase.kernels.vectors import CORRECT, HOLD, PREDICT, PROJECT
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Problem, Values
from mesgrim.solvers.staircase.residuals import Residuals
from mesgrim.solvers.staircase.tuning import TUNING


@dataclass
class _Direction:
    """A change of the variables and row duals (``vector``), and of the duals of the floors and limits."""

    vector: np.ndarray
    duals: np.ndarray


class Border:
    """The border variables and the duals of the border rows, together in ``vector``.

    Floors and limits are treated alike, as distances ``offset + bounds @ variables`` that have a dual each.
    """

    def __init__(
        self, problem: Problem, values: Values, duals: np.ndarray, touched: np.ndarray, drag: np.ndarray
    ) -> None:
        self._variables = variables = problem.border
        self.size = len(variables)
        self.vector = np.concatenate([values.x, duals])
        self._cost, self._matrix, self._rhs = variables.cost, problem.border_matrix, problem.border_rhs
        self._transposed = self._matrix.T.tocsr()
        # The terms of a sum may cancel, so their number stands in for its size.
        self._row_terms = 0.1 * problem.sum_terms()
        self._floored, self._limited = values.z > 0, values.w > 0
        sized = np.flatnonzero(variables.capacity != NO_CAPACITY)
        identity = sp.eye_array(self.size, format="csr")
        limits = sp.csr_array((variables.slope[sized], (sized, variables.capacity[sized])), identity.shape) - identity
        self._bounds = sp.vstack([identity[self._floored], limits[self._limited]], format="csr")
        self._bounds_transposed = self._bounds.T.tocsr()
        self._distance = self._pairs(values.x, room_under(variables, values.x, values.x))
        self._duals = self._pairs(values.z, values.w)
        self._weight = self._pairs(problem.weight, problem.weight)
        self._drag = self._pairs(drag, drag)
        self._system = BorderSystem(self._matrix, self._floored | self._limited, touched)
        self.pairs = float(self._weight.sum())
        self.directions = [_Direction(np.zeros(len(self.vector)), np.zeros(len(self._duals))) for _ in range(2)]

    def measure(self, added: np.ndarray, surplus: np.ndarray, mu: float, least_price: float) -> Residuals:
        """Find the residuals, given what the chunks add and the part of that which no bound needs."""
        x, y, size = self.vector[: self.size], self.vector[self.size :], self.size
        sides = np.concatenate([self._cost, self._rhs])
        net = self._duals - mu * self._weight * np.minimum(self._drag, 1 / self._distance)
        self._residual = sides - added - self._product(self.vector, net)
        terms = np.abs(sides) + np.abs(added) + np.append(abs(self._transposed) @ np.abs(y), self._row_terms)
        self._size = 1 + terms

        variables, limited = self._variables, self._limited
        reduced = self._cost - (added - surplus)[:size] - self._transposed @ y
        sized = limited & (variables.capacity != NO_CAPACITY)
        reduced -= np.bincount(variables.capacity[sized], (variables.slope * np.maximum(-reduced, 0.0))[sized], size)
        gain = np.maximum(-reduced, 0.0)
        violation = gain * ~limited + (reduced + gain) * ~self._floored
        bound = self._rhs @ y - gain[limited] @ variables.ceiling[limited] - violation @ np.abs(x)
        worst = (violation / (least_price + terms[:size])).max(initial=0.0)
        return Residuals(self._cost @ x, bound, self._distance @ self._duals, *self.errors(self._residual), worst)

    def errors(self, residual: np.ndarray) -> tuple[float, float]:
        """Give the largest relative residual of a border row, and of a border variable's dual row."""
        relative = np.abs(residual) / self._size
        return relative[self.size :].max(initial=0.0), relative[: self.size].max(initial=0.0)

    def factor(self, halves: list[tuple[np.ndarray, np.ndarray]], stiffness: np.ndarray) -> None:
        """Factor the border matrix. Each chunk gives its places, and what makes its part with its transpose."""
        barrier = self._bounds_transposed @ sp.diags_array(self._duals / self._distance) @ self._bounds
        self._system.factor(halves, stiffness, sp.csr_array(barrier))

    def softest(self) -> float:
        """Estimate the smallest eigenvalue of the last border matrix, scaled to a unit diagonal."""
        return self._system.softest()

    def aim(self, new: int, target: tuple[int, float, float, float]) -> None:
        """Start direction `new` as `vectors.aim` does, with each product weighted."""
        mode, mu, first, second = target
        old, mu, p, d = self.directions[1 - new], mu * self._weight, self._distance, self._duals
        dp, dd = self._bounds @ old.vector[: self.size], old.duals
        if mode in (HOLD, PROJECT):
            change = np.zeros(len(p))
            self._residual[: self.size] *= mode == HOLD
        elif mode in (PREDICT, CORRECT):
            change = mu - p * d - (first * dp * dd if mode == CORRECT else 0.0)
        else:
            trial = (p + first * dp) * (d + second * dd)
            change = d * dp + p * dd + np.maximum(0.1 * mu - trial, 0) + np.clip(10 * mu - trial, -10 * mu, 0)
        self.directions[new] = _Direction(np.zeros(len(self.vector)), change / p)

    def shortfall(self, which: int, added: np.ndarray) -> np.ndarray:
        """Give what a direction leaves unmet in the border's equations, with the sign of the border system."""
        direction = self.directions[which]
        return added + self._product(direction.vector, direction.duals) - self._residual

    def solve(self, which: int, rhs: np.ndarray) -> np.ndarray:
        """Solve the border system, add the result to a direction, and return it."""
        added = self._system.solve(rhs)
        direction = self.directions[which]
        direction.vector += added
        direction.duals -= self._duals / self._distance * (self._bounds @ added[: self.size])
        return added

    def totals(self, which: int) -> np.ndarray:
        """Give the totals of `vectors.recover` for a direction."""
        dp, dd = self._bounds @ self.directions[which].vector[: self.size], self.directions[which].duals
        blocks = (-dp / self._distance).max(initial=0.0), (-dd / self._duals).max(initial=0.0)
        return np.array([dp @ self._duals, self._distance @ dd, dp @ dd, 0.0, 0.0, *blocks])

    def hold_back(self, which: int, length: float, keep: float) -> None:
        """Shorten a direction where a step of this `length` would leave less than `keep` of the way to a bound."""
        change = self.directions[which].vector[: self.size]
        new, _ = self._moved(length * change, 0.0, keep)
        change[:] = (new - self.vector[: self.size]) / length

    def advance(self, which: int, primal_step: float, dual_step: float, keep: float) -> None:
        """Move along a direction."""
        direction = self.directions[which]
        self._distance = self._distance + primal_step * (self._bounds @ direction.vector[: self.size])
        self._duals = np.maximum(self._duals + dual_step * direction.duals, keep * self._duals)
        self.vector[: self.size] += primal_step * direction.vector[: self.size]
        self.vector[self.size :] += dual_step * direction.vector[self.size :]

    def remember_duals(self) -> None:
        """Keep the duals, as a chunk does."""
        self._remembered = self._duals, self.vector[self.size :].copy()

    def recall_duals(self) -> None:
        """Go back to the remembered duals."""
        self._duals, self.vector[self.size :] = self._remembered

    def sweep_up(self, largest_room: float, barrier: np.ndarray, groups: np.ndarray) -> np.ndarray:
        """Shrink the dust, by the tangent in direction 0, and weigh all distances alike. Give the change."""
        x, room = self._unpaired(self._distance)
        lost, lost_room = self._unpaired(-(self._bounds @ self.directions[0].vector[: self.size]) / self._distance)
        # A store goes whole or not at all: without its power, its levels would have to be flattened.
        group = np.append(groups, groups.max(initial=0) + 1 + np.arange(self.size - len(groups)))
        share = np.bincount(group, barrier) / np.maximum(np.bincount(group, self._cost * x), 1e-300)
        small, members = np.bincount(group, x < TUNING.largest_capacity), np.bincount(group)
        down = (small > 0) & (share > np.where(small == members, *TUNING.barrier_shares))
        down = (down & (np.bincount(group, lost >= TUNING.capacity_trend) == members))[group]
        up = (lost_room >= TUNING.hourly_trend[0]) & (room < largest_room) & (lost_room > lost)
        self._before, self._duals = self._distance, self._weight.copy()
        return self._shrink(down, up, TUNING.sweeps[0])

    def sweep_again(self, share: float, keep: float) -> np.ndarray:
        """Shrink further what is below `share` of its first size. Give the change."""
        return self._shrink(*self._unpaired(self._distance < share * self._before), keep)

    def project(self) -> np.ndarray:
        """Move by the whole of direction 0, except what would pass a bound. Give the change."""
        return self._move(self.directions[0].vector[: self.size], *TUNING.bounce)

    def snapped(self, share: float) -> np.ndarray:
        """Give the variables, with what has kept less than `share` of its distance to a bound at that bound."""
        empty, full = self._unpaired(self._distance < np.maximum(share * self._before, ROUNDING))
        x = np.where(empty, 0.0, self.vector[: self.size])
        return np.where(full & ~empty, self._variables.limit(x), x)

    def _shrink(self, down: np.ndarray, up: np.ndarray, keep: float) -> np.ndarray:
        x, room = self._unpaired(self._distance)
        return self._move(np.where(down, -x, room * up), 0.0, keep)

    def _move(self, wanted: np.ndarray, hold: float, keep: float) -> np.ndarray:
        new, left = self._moved(wanted, hold, keep)
        change = np.append(new - self.vector[: self.size], np.zeros(len(self._rhs)))
        self.vector[: self.size] = new
        self._distance = self._pairs(new, left)
        return change

    def _moved(self, wanted: np.ndarray, hold: float, keep: float) -> tuple[np.ndarray, np.ndarray]:
        """Give the variables and the room under their limits after a move like that of `dust.move`."""
        x, variables, room = self.vector[: self.size], self._variables, self._unpaired(self._distance)[1]
        least, least_room = keep * x, keep * room
        new = np.where(
            self._floored, np.maximum(x + wanted, np.maximum(np.minimum(-x - wanted, hold * x), least)), x + wanted
        )
        for _ in range(2):  # the capacities settle first, and then the limits that they set
            limit = variables.limit(new)
            left = np.maximum(limit - new, np.maximum(np.minimum(new - limit, hold * room), least_room))
            left = np.where(self._floored & (limit - new < left), np.minimum(left, limit / 2), left)
            new = np.where(self._limited & (limit - new < left), limit - left, new)
        return new, left

    def values(self) -> Values:
        """Give the variables and the duals of their bounds."""
        return Values(self.vector[: self.size].copy(), *self._unpaired(self._duals))

    def _unpaired(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        floors, limits = np.zeros((2, self.size), pairs.dtype)
        floors[self._floored], limits[self._limited] = np.split(pairs, [self._floored.sum()])
        return floors, limits

    def _pairs(self, floors: np.ndarray, limits: np.ndarray) -> np.ndarray:
        return np.concatenate([floors[self._floored], limits[self._limited]])

    def _product(self, vector: np.ndarray, duals: np.ndarray) -> np.ndarray:
        earned = self._transposed @ vector[self.size :] + self._bounds_transposed @ duals
        return np.concatenate([earned, self._matrix @ vector[: self.size]])
