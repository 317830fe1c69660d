"""The border's linear system: dense where the chunks reach it, and sparse elsewhere."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from mesgrim.solvers.staircase import dense_factors
from mesgrim.solvers.staircase.kernels import border_matrix
from mesgrim.solvers.staircase.problem import marks
from mesgrim.solvers.staircase.tuning import TUNING

_DIAGONAL_SHIFT = 1e-14  # keeps the matrix regular when border rows repeat each other
# A vintage gets this share of the stiffness of its capacities. Were it far looser, the shift on its rows would
# outweigh the give of those capacities, and the rows would never close.
_DRAG = 1e-12
_WORTH_CONDENSING = 200


def sparse_part(rows: sp.csr_array, bounded: np.ndarray, touched: np.ndarray) -> np.ndarray:
    """Mark the border variables, and then the border rows, that are eliminated before the dense factorisation."""
    size = rows.shape[1]
    inner = ~touched
    inner[:size] &= bounded
    # Of rows that end in the same variable only one may go first, or the part that goes could be singular.
    last, entries = np.full(rows.shape[0], -1), rows.tocoo()
    np.maximum.at(last, entries.row, np.where(inner[entries.col] & inner[size + entries.row], entries.col, -1))
    inner[size:] = marks(np.unique(last, return_index=True)[1], len(last)) & (last >= 0)
    return inner & (inner.sum() >= _WORTH_CONDENSING)


class BorderSystem:
    """A symmetric system over the border variables and then the border rows.

    What no chunk touches, such as the vintages behind a capacity, is eliminated first by a sparse factorisation.
    ``outer`` lists the rest.
    """

    def __init__(self, rows: sp.csr_array, bounded: np.ndarray, touched: np.ndarray) -> None:
        self._size = size = rows.shape[1]
        self._coupling = sp.block_array([[None, -rows.T], [-rows, None]], format="csr")
        # The rows through which a variable that no chunk touches moves touched ones.
        private = rows[~touched[size:]]
        self._movers = sp.csr_array(private.power(2).multiply(~touched[:size]).T)
        self._moved = sp.csr_array(private.power(2).multiply(touched[:size]))
        inner = sparse_part(rows, bounded, touched)
        self._inner, self.outer = np.flatnonzero(inner), np.flatnonzero(~inner)
        self._position, self._definite = np.cumsum(~inner) - 1, True
        self._solve_outer: dense_factors.Solve = np.copy

    def factor(self, halves: list[tuple[np.ndarray, np.ndarray]], diagonal: np.ndarray, barrier: sp.csr_array) -> None:
        """Factor the sum of a diagonal, the variables' barrier, and each half and its transpose at its places."""
        count, inner, outer = len(diagonal), self._inner, self.outer
        barrier.resize((count, count))
        sparse = self._coupling + barrier + sp.diags_array(diagonal)
        size = sparse.diagonal()
        for places, half in halves:
            size[places] += 2 * half.diagonal()
        give = self._moved @ _inverse(np.abs(size[: self._size]))
        drag = np.append(_DRAG * (self._movers @ _inverse(give)), np.zeros(count - self._size))
        sparse, self._scale = sparse + sp.diags_array(drag), self._scales(np.abs(size) + drag)
        shift = sp.diags_array(np.where(np.arange(count) < self._size, _DIAGONAL_SHIFT, -_DIAGONAL_SHIFT))
        sparse = sp.csr_array(sp.diags_array(self._scale) @ sparse @ sp.diags_array(self._scale) + shift)

        own = sparse[outer][:, outer] if len(inner) else sparse
        if len(inner):
            self._across, block = sparse[outer][:, inner], sparse[inner][:, inner]
            self._inner_factors = splu(block.tocsc())
            reached = np.unique(self._across.indices)
            own = own - self._across @ _inverse_among(reached, block, self._inner_factors) @ self._across.T
        self._solve_outer = np.copy  # the last factors go before the next are made
        variables, solve = int(np.searchsorted(outer, self._size)), None
        if self._definite and variables >= TUNING.worth_cholesky:
            solve = dense_factors.definite_first(self._dense(halves, own.tocoo()), variables)
            self._definite = solve is not None
        self._solve_outer = solve or dense_factors.general(self._dense(halves, own.tocoo()))

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """Solve with the last factors."""
        vector, inner, outer = self._scale * rhs, self._inner, self.outer
        if len(inner):
            vector[outer] -= self._across @ self._inner_factors.solve(vector[inner])
        vector[outer] = self._solve_outer(vector[outer])
        if len(inner):
            vector[inner] = self._inner_factors.solve(vector[inner] - self._across.T @ vector[outer])
        return self._scale * vector

    def softest(self) -> float:
        """Estimate the smallest eigenvalue of the scaled dense matrix, which magnifies any error in the halves."""
        vector, growth = np.random.default_rng(0).normal(size=len(self.outer)), 1.0
        for _ in range(3 if len(vector) else 0):
            vector = self._solve_outer(vector / np.linalg.norm(vector))
            growth = float(np.linalg.norm(vector))
        return 1 / growth

    def _dense(self, halves: list[tuple[np.ndarray, np.ndarray]], own: sp.coo_array) -> np.ndarray:
        matrix = np.zeros(own.shape)
        for places, half in halves:
            border_matrix.add_at(matrix, self._position[places].astype(np.uint32), half)
        border_matrix.add_transpose(matrix, self._scale[self.outer])
        matrix[own.row, own.col] += own.data
        return matrix

    def _scales(self, size: np.ndarray) -> np.ndarray:
        """Scale to a unit diagonal. A row or a free variable without one takes its size from what it is coupled to."""
        squares, rows = self._coupling.power(2), np.arange(len(size)) >= self._size
        size += rows * (squares @ _inverse(size))
        size += (size == 0) * (squares @ _inverse(size))
        return np.sqrt(_inverse(size) + (size == 0))


def _inverse_among(chosen: np.ndarray, matrix: sp.csr_array, factors: SuperLU) -> sp.csr_array:
    """Give the inverse of a matrix in the `chosen` rows and columns. Its independent blocks share each solve."""
    blocks, block = connected_components(matrix, directed=False)
    members = sp.csr_array((np.ones(len(chosen)), (block[chosen], chosen)), (blocks, len(block)))
    rank = np.zeros(len(block), np.intp)
    rank[members.indices] = np.arange(len(chosen)) - np.repeat(members.indptr[:-1], np.diff(members.indptr))
    units = np.zeros((len(block), rank.max() + 1))
    units[chosen, rank[chosen]] = 1.0
    pairs = (members.T @ members).tocoo()
    return sp.csr_array((factors.solve(units)[pairs.row, rank[pairs.col]], (pairs.row, pairs.col)), matrix.shape)


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1.0, values, out=np.zeros(len(values)), where=values > 0)
