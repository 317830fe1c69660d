"""One thread's share of the interior-point method: the state of a piece, and the kernels' work on it.

Border vectors here span all border variables and then all border rows. A chunk reads and returns only its `places`.
"""

from typing import NamedTuple

import numpy as np

from mesgrim.solvers.staircase.accuracy import Accuracy
from mesgrim.solvers.staircase.cutting import Piece
from mesgrim.solvers.staircase.kernels import dust, vectors
from mesgrim.solvers.staircase.kernels.layout import DZ, S, W, X, Z
from mesgrim.solvers.staircase.normal_equations import ChainFactors, NormalEquations
from mesgrim.solvers.staircase.packing import from_tiles, pack, to_tiles
from mesgrim.solvers.staircase.packing import lane_zeros as _zeros
from mesgrim.solvers.staircase.problem import Point, Variables
from mesgrim.solvers.staircase.residuals import Residuals
from mesgrim.solvers.staircase.tuning import TUNING, Damping

_SMALLEST_ROOM = 1e-12


def room_under(variables: Variables, x: np.ndarray, border: np.ndarray) -> np.ndarray:
    """Give the distance from `x` to its limit; 1 where it has none."""
    limit = variables.limit(border)
    return np.where(np.isfinite(limit) & variables.live, np.maximum(limit - x, _SMALLEST_ROOM * np.abs(limit)), 1.0)


class Measured(NamedTuple):
    """What a chunk adds to each border column's row, the part of that which no bound needs, and its stiffness."""

    added: np.ndarray
    surplus: np.ndarray
    stiffness: np.ndarray
    residuals: Residuals


class Footprint(NamedTuple):
    """A chunk's places in the border, its hourly variables, rows and steps, and the number of its bounds."""

    places: np.ndarray
    columns: np.ndarray
    rows: np.ndarray
    steps: slice
    pairs: int


class Chunk:
    """A piece, its current point, its factors, and two directions. `start` is the piece's share of a point."""

    def __init__(self, piece: Piece, border_size: int, start: Point, drag: np.ndarray) -> None:
        self._packed = packed = pack(piece, border_size, drag)
        self._columns, self._rows, self._span = piece.columns, piece.rows[packed.order], piece.steps
        self._steps, self._sum_places = piece.problem.steps, border_size + packed.sum_rows
        self.places = packed.places
        self._sum_columns = np.searchsorted(self.places, self._sum_places)
        tiles, rows, count = len(packed.tables), len(packed.order), len(piece.columns)

        hourly, values = piece.problem.hourly, start.hourly
        self._state = _zeros(tiles, count, 6)
        for field, array in ((X, values.x), (Z, values.z), (W, values.w)):
            self._state[:, :, field] = to_tiles(array * hourly.live)
        self._state[:, :, S] = to_tiles(room_under(hourly, values.x, start.border.x))
        self.pairs = int(np.count_nonzero(self._state[:, :, Z]) + np.count_nonzero(self._state[:, :, W]))
        self._y = to_tiles(start.y[packed.order])
        self._directions = [_zeros(tiles, count, 3) for _ in range(2)]
        self._dy = [_zeros(tiles, rows) for _ in range(2)]
        self._tied_pull = [_zeros(len(self.places) + 1) for _ in range(2)]
        self._limit_pull = [_zeros(len(self.places) + 1) for _ in range(2)]
        self._unlimited = (np.isinf(hourly.ceiling) | ~hourly.live).all(axis=1)
        self._residual, self._left, self._added = (_zeros(tiles, rows) for _ in range(3))
        self._equations: NormalEquations = ChainFactors(packed, self._steps)

    def measure(self, border: np.ndarray, damping: Damping, mu: float, least_price: float) -> Measured:
        """Find the residuals of the current point."""
        packed, own = self._packed, self._own(border)
        earned, surplus, stiffness, totals = _zeros(len(own)), _zeros(len(own)), _zeros(len(own)), _zeros(5)
        rows, ahead = self._row_scratch(border), _zeros(len(self._columns))
        vectors.measure(
            packed.matrix, packed.columns, packed.tables, self._state, self._y, own, damping.stiffness,
            damping.far_squared, mu, least_price, rows, ahead, earned, surplus, stiffness, totals,
        )  # fmt: skip
        added = self._subtract(packed.rhs, self._state, own, self._residual, earned)
        cost, product, limits = totals[: vectors.DUAL_ERROR].sum(axis=1)
        bound = np.vdot(packed.rhs, self._y) - limits
        residuals = Residuals(cost, bound, product, _largest(self._residual), *totals[vectors.DUAL_ERROR :].max(axis=1))
        return Measured(added, surplus.sum(axis=1)[:-1], stiffness.sum(axis=1)[:-1], residuals)

    def factor(self, least_pivot: float, accuracy: Accuracy) -> np.ndarray:
        """Factor the normal equations; return what, with its transpose, makes the chunk's part of the border matrix."""
        return self._equations.factor(self._state, least_pivot, accuracy)

    def rest(self) -> None:
        """Give back the memory of the factors and of direction 0. Fresh zeros take none until they are written."""
        self._equations = ChainFactors(self._packed, self._steps)
        self._directions[0] = _zeros(*self._directions[0].shape[:-1])

    def aim(self, new: int, old_border: np.ndarray, target: tuple[int, float, float, float]) -> None:
        """Start direction `new` towards a `target`, which may build on the other direction."""
        packed = self._packed
        self._limit_pull[new][:] = self._tied_pull[new][:] = self._dy[new][:] = 0.0
        if target[0] == vectors.PROJECT:
            self._directions[new][:] = 0.0
            return
        vectors.aim(
            packed.columns, packed.tables, self._state, self._directions[1 - new], self._own(old_border), *target,
            self._directions[new], self._limit_pull[new],
        )  # fmt: skip

    def shortfall(self, which: int, border: np.ndarray) -> tuple[np.ndarray, float]:
        """See what a direction leaves unmet in the hourly rows, and what it adds to each border column's row."""
        pull = self._limit_pull[which] + self._tied_pull[which]
        added = self._subtract(self._residual, self._directions[which], self._own(border), self._left, pull)
        return added, _largest(self._left)

    def condense(self) -> np.ndarray:
        """Carry the last `shortfall` over to the border: B' M^-1 shortfall."""
        return self._equations.condense(self._left, self._added)

    def complete(self, which: int, added: np.ndarray, whole: np.ndarray) -> np.ndarray:
        """Add to a direction what follows from the border's change; return the totals of `vectors.recover`."""
        packed, totals = self._packed, _zeros(7)
        self._equations.solve(self._left, self._own(added), self._added)
        self._dy[which] += self._added
        self._limit_pull[which][:] = 0.0
        vectors.recover(
            packed.matrix, packed.columns, packed.tables, self._state, self._added, self._own(added), self._own(whole),
            self._directions[which], self._row_scratch(added), _zeros(len(self._columns)), self._limit_pull[which],
            self._tied_pull[which], totals,
        )  # fmt: skip
        return np.concatenate([totals[:5].sum(axis=1), totals[5:].max(axis=1)])

    def advance(self, which: int, border: np.ndarray, steps: tuple[float, float], keep: float) -> None:
        """Move along a direction by the primal and the dual step."""
        packed, direction = self._packed, self._directions[which]
        vectors.advance(packed.columns, packed.tables, self._state, direction, self._own(border), *steps, keep)
        self._y += steps[1] * self._dy[which]

    def remember_duals(self) -> None:
        """Keep the duals in the place of direction 1, which projections leave alone."""
        self._directions[1][:, :, DZ:], self._dy[1][:] = self._state[:, :, [Z, W]], self._y

    def recall_duals(self) -> None:
        """Go back to the remembered duals."""
        self._state[:, :, [Z, W]], self._y[:] = self._directions[1][:, :, DZ:], self._dy[1]

    def sweep_up(self, tangent: np.ndarray, change: np.ndarray, largest: tuple[float, float, float]) -> None:
        """Shrink the dust, by the tangent in direction 0, as the border makes its `change`.

        `largest` is the largest dust in a value without a limit, in one with a limit, and in the room under a limit.
        """
        packed = self._packed
        sizes = np.array([np.where(self._unlimited, *largest[:2]), np.full(len(self._unlimited), largest[2])])
        dust.sweep_up(
            packed.columns, packed.tables, self._state, self._directions[0], self._own(tangent), self._own(change),
            TUNING.hourly_trend, sizes, TUNING.sweeps[0], self._directions[1],
        )  # fmt: skip

    def sweep_again(self, change: np.ndarray, share: float, keep: float) -> None:
        """Shrink further what is below `share` of its first size, as the border makes its `change`."""
        packed = self._packed
        dust.sweep_again(
            packed.columns, packed.tables, self._state, self._directions[1], self._own(change), share, keep
        )

    def project(self, change: np.ndarray) -> None:
        """Move by the whole of direction 0, as the border makes its `change`."""
        packed = self._packed
        dust.move(packed.columns, packed.tables, self._state, self._directions[0], self._own(change), *TUNING.bounce)

    def snapped(self, change: np.ndarray, share: float) -> np.ndarray:
        """Give the chunk's values, with what has shrunk to `share` of its size at its bound."""
        packed, out = self._packed, _zeros(*self._state.shape[:2])
        dust.snap(packed.columns, packed.tables, self._state, self._directions[1], self._own(change), share, out)
        return from_tiles(out, self._steps)

    def values(self, field: int) -> np.ndarray:
        """Give one field of the current point, such as `X`."""
        return from_tiles(self._state[:, :, field], self._steps)

    def duals(self) -> np.ndarray:
        """Give the duals of the hourly rows, in the order of the footprint's rows."""
        return from_tiles(self._y, self._steps)

    def footprint(self) -> Footprint:
        """Say where the chunk lies in the problem."""
        return Footprint(self.places, self._columns, self._rows, self._span, self.pairs)

    def _own(self, border: np.ndarray) -> np.ndarray:
        return np.append(border[self.places], 0.0)  # the 0 is the capacity of variables that have none

    def _row_scratch(self, border: np.ndarray | None = None) -> np.ndarray:
        rows = _zeros(len(self._rows) + len(self._sum_places))
        if border is not None:
            rows[len(self._rows) :] = border[self._sum_places, None]
        return rows

    def _subtract(
        self, rhs: np.ndarray, variables: np.ndarray, own: np.ndarray, out: np.ndarray, pull: np.ndarray
    ) -> np.ndarray:
        matrix, rows = self._packed.matrix, self._row_scratch()
        carry = _zeros(matrix.first_tied - int(matrix.start[-1]))
        vectors.subtract_product(matrix, self._packed.tables, rhs, variables, own, out, rows, carry)
        added = pull.sum(axis=1)[:-1]
        added[self._sum_columns] = -rows[len(self._rows) :].sum(axis=1)
        return added


def _largest(values: np.ndarray) -> float:
    return max(values.max(initial=0.0), -values.min(initial=0.0))
