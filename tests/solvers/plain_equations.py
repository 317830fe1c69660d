"""A chunk's normal equations in plain SciPy: one sparse matrix over all steps, and a general factorisation."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from mesgrim.solvers.staircase.kernels.layout import THETA, S, W
from mesgrim.solvers.staircase.packing import from_tiles, to_tiles


class PlainEquations:
    """Reads the packed coefficients only, and nothing of the symbolic analysis."""

    def __init__(self, packed, steps):
        self.packed, self.steps = packed, steps
        matrix, rows, count, width = packed.matrix, len(packed.order), len(packed.columns.capacity), len(packed.places)
        value, step = self.series(matrix.value), np.arange(steps)
        row, column = (indices.astype(int)[:, None] for indices in (matrix.row, matrix.column))
        entry = np.arange(len(row))
        own, tied = entry < matrix.start[-1], entry >= matrix.first_tied
        summed = own & (row[:, 0] >= rows)
        later = np.minimum(step + (~own)[:, None], steps - 1)  # nothing reaches past the last step
        hourly = ~summed & ~tied
        self.a = gather(value, row * steps + later, column * steps + step, hourly, (rows * steps, count * steps))
        self.f = gather(value, row * steps + step, column, tied, (rows * steps, width))
        sum_columns = np.append(np.zeros(rows, int), np.arange(width - len(packed.sum_rows), width))
        self.g = gather(value, sum_columns[row], column * steps + step, summed, (width, count * steps))

    def series(self, series):
        return series.scale[:, None] * from_tiles(self.packed.tables, self.steps)[series.profile]

    def factor(self, state, least_pivot, accuracy):
        theta, w, s = (from_tiles(state[:, :, field], self.steps) for field in (THETA, W, S))
        capacity, width = self.packed.columns.capacity.astype(int), len(self.packed.places)
        rho = theta * self.series(self.packed.columns.slope) * np.divide(w, s, out=np.zeros(w.shape), where=w > 0)
        index = np.arange(theta.size).reshape(theta.shape)
        rho = gather(rho, index, capacity[:, None], capacity < width, (theta.size, width))
        theta = sp.diags_array(theta.ravel())
        self.b = self.a @ rho + self.f + self.a @ theta @ self.g.T
        self.m = splu(sp.csc_array(self.a @ theta @ self.a.T + least_pivot * sp.eye_array(self.a.shape[0])))
        direct = self.g @ theta @ self.g.T + self.g @ rho + (self.g @ rho).T
        return (self.b.T @ self.m.solve(self.b.toarray()) - direct) / 2

    def condense(self, rhs, scratch):
        return self.b.T @ self.m.solve(from_tiles(rhs, self.steps).ravel())

    def solve(self, rhs, border, out):
        left = from_tiles(rhs, self.steps).ravel() - self.b @ border[: self.b.shape[1]]
        out[:] = to_tiles(self.m.solve(left).reshape(-1, self.steps))


def gather(value, row, column, chosen, shape):
    value, row, column = (array[chosen].ravel() for array in np.broadcast_arrays(value, row, column))
    return sp.csr_array((value, (row, column)), shape)
