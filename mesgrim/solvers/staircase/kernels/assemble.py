"""Form a chunk's normal equations M and its border columns B, and factor the balances of every step."""

from typing import Any

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import helper, kernel
from mesgrim.solvers.staircase.kernels.lanes import earlier, if_positive, lanes, larger
from mesgrim.solvers.staircase.kernels.layout import THETA, Assembly, Cells, Columns, Matrix, S, W

ROUNDING = 2e-15  # of a diagonal; a smaller pivot holds no information


@kernel
def assemble(
    matrix: Matrix,
    columns: Columns,
    assembly: Assembly,
    cells: Cells,
    tables: np.ndarray,
    state: np.ndarray,
    least_pivot: float,
    values: np.ndarray,
    weights: np.ndarray,
    carry: np.ndarray,
    blocks: np.ndarray,
    direct: np.ndarray,
) -> None:
    """Fill `blocks` with each tile's cells, factor its balances as L D L', and sum the `direct` cells."""
    value, weight, carried, count = lanes(values), lanes(weights), lanes(carry), len(columns.capacity)
    for tile in range(len(tables)):
        value[len(matrix.row)], weight[2 * count] = 1.0, 1.0
        table, own, cell = lanes(tables)[tile], lanes(state)[tile], lanes(blocks)[tile]
        for e in range(len(matrix.row)):
            value[e] = matrix.value.scale[e] * table[matrix.value.profile[e]]
        for j in range(count):
            slope = columns.slope.scale[j] * table[columns.slope.profile[j]]
            weight[j] = own[j, THETA]
            weight[count + j] = own[j, THETA] * slope * if_positive(own[j, W], own[j, W] / own[j, S], 0.0)
        for i in range(blocks.shape[1]):
            cell[i] = 0.0
        for i in range(len(assembly.cell)):
            cell[assembly.cell[i]] += value[assembly.left[i]] * value[assembly.right[i]] * weight[assembly.weight[i]]
        for i in range(len(assembly.carried_from)):
            term = cell[assembly.carried_from[i]]
            cell[assembly.carried_to[i]] += earlier(carried[i], term)
            carried[i] = term
        for i in range(cells.direct_start, cells.direct_end):
            lanes(direct)[i - cells.direct_start] += cell[i]
        _factor_balances(cells, cell, least_pivot, value)


@helper
def _factor_balances(cells: Cells, cell: Any, least_pivot: float, floor: Any) -> None:
    start, update = cells.factor_start, 0
    for i in range(cells.balances):
        floor[i] = ROUNDING * cell[i] + least_pivot
    for i in range(cells.balances):
        inverse = 1.0 / (larger(cell[i], -cell[i]) + floor[i])
        cell[i] = inverse
        for u in range(start[i], start[i + 1]):
            multiplier = cell[u] * inverse
            for v in range(u, start[i + 1]):
                cell[cells.updated[update]] -= multiplier * cell[v]
                update += 1
            cell[u] = multiplier
