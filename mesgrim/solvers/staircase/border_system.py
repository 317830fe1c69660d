"""The border's linear system: dense where the chunks reach it, and sparse elsewhere."""

import warnings

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from mesgrim.solvers.staircase.problem import marks

_DIAGONAL_SHIFT = 1e-14  # keeps the matrix regular when border rows repeat each other
# A vintage gets this share of the stiffness of its capacities. Were it far looser, the shift on its rows would
# outweigh the give of those capacities, and the rows would never close.
_DRAG = 1e-12
_WORTH_CONDENSING = 200


class BorderSystem:
    """A symmetric system over the border variables and then the border rows.

    What no chunk touches, such as the vintages behind a capacity, is eliminated first by a sparse factorisation.
    ``outer`` lists the rest, and ``position`` gives each one's place in that list.
    """

    def __init__(self, rows: sp.csr_array, bounded: np.ndarray, touched: np.ndarray) -> None:
        self._size = size = rows.shape[1]
        self._coupling = sp.block_array([[None, -rows.T], [-rows, None]], format="csr")
        # The rows through which a variable that no chunk touches moves touched ones.
        private = rows[~touched[size:]]
        self._movers = sp.csr_array(private.power(2).multiply(~touched[:size]).T)
        self._moved = sp.csr_array(private.power(2).multiply(touched[:size]))
        inner = ~touched
        inner[:size] &= bounded
        # Of rows that end in the same variable only one may go first, or the part that goes could be singular.
        last, entries = np.full(rows.shape[0], -1), rows.tocoo()
        np.maximum.at(last, entries.row, np.where(inner[entries.col] & inner[size + entries.row], entries.col, -1))
        inner[size:] = marks(np.unique(last, return_index=True)[1], len(last)) & (last >= 0)
        inner &= inner.sum() >= _WORTH_CONDENSING
        self._inner, self.outer = np.flatnonzero(inner), np.flatnonzero(~inner)
        self.position = np.cumsum(~inner) - 1

    def factor(self, half: np.ndarray, diagonal: np.ndarray, barrier: sp.csr_array) -> None:
        """Factor the sum of `half` and its transpose over the outer part, a diagonal, and the variables' barrier."""
        count, inner, outer = len(diagonal), self._inner, self.outer
        barrier.resize((count, count))
        sparse = self._coupling + barrier + sp.diags_array(diagonal)
        size = sparse.diagonal()
        size[outer] += 2 * half.diagonal()
        give = self._moved @ _inverse(np.abs(size[: self._size]))
        drag = np.append(_DRAG * (self._movers @ _inverse(give)), np.zeros(count - self._size))
        sparse, self._scale = sparse + sp.diags_array(drag), self._scales(np.abs(size) + drag)
        shift = sp.diags_array(np.where(np.arange(count) < self._size, _DIAGONAL_SHIFT, -_DIAGONAL_SHIFT))
        sparse = sp.csr_array(sp.diags_array(self._scale) @ sparse @ sp.diags_array(self._scale) + shift)

        matrix = half + half.T
        matrix *= self._scale[outer]
        matrix *= self._scale[outer, None]
        own = (sparse[outer][:, outer] if len(inner) else sparse).tocoo()
        matrix[own.row, own.col] += own.data
        if len(inner):
            self._across = sparse[outer][:, inner]
            self._inner_factors = splu(sparse[inner][:, inner].tocsc())
            matrix -= self._across @ self._inner_factors.solve(self._across.toarray().T)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", scipy.linalg.LinAlgWarning)
            self._factors = scipy.linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """Solve with the last factors."""
        vector, inner, outer = self._scale * rhs, self._inner, self.outer
        if len(inner):
            vector[outer] -= self._across @ self._inner_factors.solve(vector[inner])
        vector[outer] = scipy.linalg.lu_solve(self._factors, vector[outer], check_finite=False)
        if len(inner):
            vector[inner] = self._inner_factors.solve(vector[inner] - self._across.T @ vector[outer])
        return self._scale * vector

    def _scales(self, size: np.ndarray) -> np.ndarray:
        """Scale to a unit diagonal. A row or a free variable without one takes its size from what it is coupled to."""
        squares, rows = self._coupling.power(2), np.arange(len(size)) >= self._size
        size += rows * (squares @ _inverse(size))
        size += (size == 0) * (squares @ _inverse(size))
        return np.sqrt(_inverse(size) + (size == 0))


def _inverse(values: np.ndarray) -> np.ndarray:
    return np.divide(1.0, values, out=np.zeros(len(values)), where=values > 0)
