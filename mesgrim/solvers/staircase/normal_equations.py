"""A chunk's linear algebra: all that the iteration asks of it, and the compiled way to do it.

With the limits eliminated, a chunk's hourly rows have the normal equations ``M dy + B dv = rhs``, where ``dv`` is the
change in its border columns. Hourly vectors are in tiles, with their rows in the order of `Packed`.
"""

from typing import Protocol

import numpy as np

from mesgrim.solvers.staircase.kernels import assemble, dense, factor, sweep
from mesgrim.solvers.staircase.kernels.lanes import WIDTH
from mesgrim.solvers.staircase.packing import Packed, from_tiles, lane_zeros


class NormalEquations(Protocol):
    """The factors of M for one chunk. The tests hold a plain SciPy version."""

    def factor(self, state: np.ndarray, least_pivot: float) -> np.ndarray:
        """Factor M at a measured `state`. Give what, with its transpose, makes the chunk's share of the border matrix.

        That share is ``B' M^-1 B``, less what the sums over time add directly.
        """

    def condense(self, rhs: np.ndarray, scratch: np.ndarray) -> np.ndarray:
        """Give ``B' M^-1 rhs``."""

    def solve(self, rhs: np.ndarray, border: np.ndarray, out: np.ndarray) -> None:
        """Set `out` to ``M^-1 (rhs - B border)``."""


class ChainFactors:
    """Sparse factors of each step's balances, and the dense inverse of each step's pivot block in the chain."""

    def __init__(self, packed: Packed, steps: int) -> None:
        self._packed, self._cells = packed, packed.cells
        rows, chains = len(packed.order), packed.cells.chains
        self._blocks = lane_zeros(len(packed.tables), len(packed.cells.row))
        parts, spare = -(-chains // WIDTH), dense.ROW_GROUP
        self._inverses = lane_zeros(steps, chains, parts)
        self._work = factor.Workspace(
            bundle=lane_zeros(rows, factor.BUNDLE),
            contact=lane_zeros(WIDTH, rows + spare, parts),
            response=lane_zeros(WIDTH, rows + spare, parts),
            link=lane_zeros(WIDTH, chains, parts),
            halves=lane_zeros(WIDTH, factor.STRIP, parts),
            carried=lane_zeros(len(packed.places) + spare, parts),
            own=lane_zeros(chains + spare, parts),
            spare=lane_zeros(chains + spare, parts),
            floor=np.zeros(chains),
            sides=np.repeat(np.eye(2), factor.BUNDLE, axis=1),
        )

    def factor(self, state: np.ndarray, least_pivot: float) -> np.ndarray:
        """See `NormalEquations`."""
        packed, cells = self._packed, self._cells
        direct = lane_zeros(cells.direct_end - cells.direct_start)
        values = lane_zeros(len(packed.matrix.row) + cells.balances + 1)
        weights, carry = lane_zeros(2 * state.shape[1] + 1), lane_zeros(len(packed.assembly.carried_to))
        assemble.assemble(
            packed.matrix, packed.columns, packed.assembly, cells, packed.tables, state, least_pivot, values,
            weights, carry, self._blocks, direct,
        )  # fmt: skip
        factor.factor_chain(cells, self._blocks, least_pivot, self._work, self._inverses)
        width = len(packed.places)
        tiles = lane_zeros(-(-width // WIDTH), width)
        factor.condense_border(cells, self._blocks, self._inverses, self._work, tiles)
        half = from_tiles(tiles, width)
        row, column = (of[cells.direct_start : cells.direct_end] for of in (cells.row, cells.column))
        half[row, column] -= direct.sum(axis=1) * np.where(row == column, 0.5, 1.0)
        return half

    def condense(self, rhs: np.ndarray, scratch: np.ndarray) -> np.ndarray:
        """See `NormalEquations`."""
        sums = lane_zeros(len(self._packed.places) + 1)
        self._sweep(rhs, np.zeros(0), scratch, sums)
        return sums.sum(axis=1)[:-1]

    def solve(self, rhs: np.ndarray, border: np.ndarray, out: np.ndarray) -> None:
        """See `NormalEquations`."""
        self._sweep(rhs, border, out, lane_zeros(0))

    def _sweep(self, rhs: np.ndarray, border: np.ndarray, out: np.ndarray, sums: np.ndarray) -> None:
        scratch, product = self._work.bundle.reshape(-1, WIDTH), lane_zeros(self._inverses.shape[2])
        sweep.sweep(
            self._cells, self._blocks, self._inverses, rhs, border, out, scratch, self._work.floor, product, sums
        )
