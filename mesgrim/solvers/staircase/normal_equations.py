"""A chunk's linear algebra: all that the iteration asks of it, and the compiled way to do it.

With the limits eliminated, a chunk's hourly rows have the normal equations ``M dy + B dv = rhs``, where ``dv`` is the
change in its border columns. Hourly vectors are in tiles, with their rows in the order of `Packed`.
"""

from functools import partial
from typing import Protocol

import numpy as np

from mesgrim.solvers.staircase.accuracy import Accuracy
from mesgrim.solvers.staircase.kernels import assemble, border_matrix, dense, factor, sweep
from mesgrim.solvers.staircase.kernels.lanes import WIDTH
from mesgrim.solvers.staircase.kernels.layout import Cells
from mesgrim.solvers.staircase.packing import Packed, lane_count, lane_zeros
from mesgrim.solvers.staircase.tuning import TUNING

_TILES_IN_SINGLE = 32  # that are summed in single precision, before the sum goes into a double one


class NormalEquations(Protocol):
    """The factors of M for one chunk. The tests hold a plain SciPy version."""

    def factor(self, state: np.ndarray, least_pivot: float, accuracy: Accuracy) -> np.ndarray:
        """Factor M at a measured `state`. Give what, with its transpose, makes the chunk's share of the border matrix.

        That share is ``B' M^-1 B``, less what the sums over time add directly. Below `Accuracy.FULL`, it alone
        is inexact, and not the solves.
        """

    def condense(self, rhs: np.ndarray, scratch: np.ndarray) -> np.ndarray:
        """Give ``B' M^-1 rhs``."""

    def solve(self, rhs: np.ndarray, border: np.ndarray, out: np.ndarray) -> None:
        """Set `out` to ``M^-1 (rhs - B border)``."""


class ChainFactors:
    """Sparse factors of each step's balances, and the dense inverse of each step's pivot block in the chain."""

    def __init__(self, packed: Packed, steps: int) -> None:
        self._packed, self._cells = packed, packed.cells
        self._blocks = lane_zeros(len(packed.tables), len(packed.cells.row))
        self._inverses = lane_zeros(steps, dense.packed_size(packed.cells.chains))
        self._scratch, self._vectors = lane_zeros(len(packed.order)), lane_zeros(3, -(-packed.cells.chains // WIDTH))

    def factor(self, state: np.ndarray, least_pivot: float, accuracy: Accuracy) -> np.ndarray:
        """See `NormalEquations`."""
        packed, cells = self._packed, self._cells
        direct = lane_zeros(cells.direct_end - cells.direct_start)
        values = lane_zeros(len(packed.matrix.row) + cells.balances + 1)
        weights, carry = lane_zeros(2 * state.shape[1] + 1), lane_zeros(len(packed.assembly.carried_to))
        assemble.assemble(
            packed.matrix, packed.columns, packed.assembly, cells, packed.tables, state, least_pivot, values,
            weights, carry, self._blocks, direct,
        )  # fmt: skip
        if cells.chains:
            stable = accuracy == Accuracy.STABLE
            factor.factor_chain(
                cells, self._blocks, least_pivot, stable, _forward_scratch(cells, stable), self._inverses
            )
        half = self._border_share(np.float32 if accuracy == Accuracy.ROUGH else np.float64, TUNING.negligible[accuracy])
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
        sweep.sweep(self._cells, self._blocks, self._inverses, rhs, border, out, self._scratch, self._vectors, sums)

    def _border_share(self, precision: type, negligible: float) -> np.ndarray:
        width, tiles, columns = len(self._packed.places), len(self._blocks), factor.STRIP * lane_count(precision)
        strips = -(-width // columns)
        work, half = _backward_scratch(self._cells, strips, precision, negligible), np.zeros((width, width))
        part = lane_zeros(strips, width, factor.STRIP, precision=precision)
        at_once = tiles if precision is np.float64 else _TILES_IN_SINGLE
        for end in range(tiles if width else 0, 0, -at_once):
            factor.condense_border(self._cells, self._blocks, self._inverses, max(end - at_once, 0), end, work, part)
            border_matrix.move_strips(part.reshape(strips, width, columns), half)
        return half


def _block_shape(chains: int, precision: type) -> tuple[int, int]:
    """Give the rows and parts of a dense block. An odd number of parts spreads a column over the whole cache."""
    parts = -(-chains // lane_count(precision))
    return chains + max(dense.ROW_GROUP, WIDTH), (parts + 1) | 1


def _forward_scratch(cells: Cells, stable: bool) -> factor.Forward:
    rows, parts = _block_shape(2 * cells.chains + 2 * WIDTH if stable else cells.chains, np.float64)
    contact = lane_zeros(cells.balances + rows, parts)
    np.fill_diagonal(contact.reshape(len(contact), -1)[cells.balances :, : cells.chains], 1.0)
    (pivot, link, turned), panel = lane_zeros(3, rows, parts), lane_zeros(dense.PANEL_ROWS, parts)
    values = np.zeros((WIDTH, len(cells.row)))
    return factor.Forward(values, np.zeros(cells.chains), contact, pivot, link, turned, panel)


def _backward_scratch(cells: Cells, strips: int, precision: type, negligible: float) -> factor.Backward:
    (rows, parts), zeros = _block_shape(cells.chains, precision), partial(lane_zeros, precision=precision)
    groups = -(-cells.chains // dense.ROW_GROUP)
    return factor.Backward(
        values=np.zeros((WIDTH, len(cells.row)), precision),
        response=zeros(WIDTH, cells.balances + cells.chains, parts),
        links=dense.Thinned(
            np.zeros((WIDTH, groups + 1), np.uint32),
            np.zeros((WIDTH, groups * cells.chains), np.uint32),
            np.zeros((WIDTH, groups * cells.chains, dense.ROW_GROUP), precision),
        ),
        rows=zeros(WIDTH, (cells.balances + cells.chains) | 1, factor.STRIP),
        own=zeros(rows, parts),
        inverse=zeros(rows, parts),
        link=zeros(rows, parts),
        spare=zeros(rows, parts),
        sizes=np.zeros((2, rows), precision),
        negligible=negligible,
        carried=zeros(strips, rows, factor.STRIP),
        earlier=zeros(rows, factor.STRIP),
        share=zeros(factor.STRIP * lane_count(precision), parts),
        added=zeros(rows, factor.STRIP),
    )
