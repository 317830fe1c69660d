"""Solve with a chunk's factored normal equations M, and multiply by its border columns B."""

from typing import Any

import numpy as np

from mesgrim.solvers.staircase.kernels import dense
from mesgrim.solvers.staircase.kernels.compiling import bare_kernel, helper
from mesgrim.solvers.staircase.kernels.lanes import WIDTH, lanes
from mesgrim.solvers.staircase.kernels.layout import Cells


@helper
def _solve_balances(cells: Cells, cell: Any, vector: Any) -> None:
    start, row = cells.factor_start, cells.row
    for i in range(cells.balances):
        own = vector[i]
        for u in range(start[i], start[i + 1]):
            vector[row[u]] -= cell[u] * own
    for i in range(cells.balances - 1, -1, -1):
        own = vector[i] * cell[i]
        for u in range(start[i], start[i + 1]):
            own -= cell[u] * vector[row[u]]
        vector[i] = own


@bare_kernel
def sweep(
    cells: Cells,
    blocks: np.ndarray,
    inverses: np.ndarray,
    rhs: np.ndarray,
    border: np.ndarray,
    y: np.ndarray,
    scratch: np.ndarray,
    vectors: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Set ``y = M^-1 (rhs - B border)`` if `sums` is empty; otherwise ``y = M^-1 rhs``, and sum ``B' y``."""
    first, n, row, column, contact = cells.balances, cells.chains, cells.row, cells.column, cells.contact_start
    border_cells = range(cells.border_start[0], cells.border_start[-1])
    link_cells, solved = range(cells.link_start, cells.border_start[0]), lanes(scratch)
    flat = vectors.reshape(3, vectors.shape[1] * WIDTH)
    vector, left, right = flat[0], flat[1], flat[2]
    for tile in range(len(blocks)):
        cell, out = lanes(blocks)[tile], lanes(y)[tile]
        for i in range(first + n):
            out[i] = lanes(rhs)[tile, i]
        if not len(sums):
            for u in border_cells:
                out[row[u]] -= border[column[u]] * cell[u]
        if not n:
            continue
        for i in range(first):
            solved[i] = out[i]
        _solve_balances(cells, cell, solved)
        for u in range(contact[0], contact[n]):
            out[first + column[u]] -= cell[u] * solved[row[u]]
        for step in range(tile * WIDTH, min((tile + 1) * WIDTH, len(inverses))):
            lane = step % WIDTH
            for s in range(n):
                vector[s] = y[tile, first + s, lane]
            if step:
                at, before = divmod(step - 1, WIDTH)
                for u in link_cells:
                    vector[row[u]] -= blocks[at, u, before] * y[at, first + column[u], before]
            dense.apply_packed(lanes(inverses)[step], n, lanes(vectors), left)
            for s in range(n):
                y[tile, first + s, lane] = left[s] + right[s]

    for tile in range(len(blocks) - 1, -1, -1):
        cell, out = lanes(blocks)[tile], lanes(y)[tile]
        for step in range(min((tile + 1) * WIDTH, len(inverses) - 1) - 1, tile * WIDTH - 1, -1):
            lane = step % WIDTH
            at, after = divmod(step + 1, WIDTH)
            for s in range(n):
                vector[s] = 0.0
            for u in link_cells:
                vector[column[u]] += blocks[tile, u, lane] * y[at, first + row[u], after]
            dense.apply_packed(lanes(inverses)[step], n, lanes(vectors), left)
            for s in range(n):
                y[tile, first + s, lane] -= left[s] + right[s]
        for u in range(contact[0], contact[n]):
            out[row[u]] -= cell[u] * out[first + column[u]]
        _solve_balances(cells, cell, out)
        if len(sums):
            for u in border_cells:
                lanes(sums)[column[u]] += cell[u] * out[row[u]]
