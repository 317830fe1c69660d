"""Dense algebra on the small blocks of one step.

A block is an array (rows, parts, lanes): here the lanes run along a row, which is padded with zeros to whole parts.
At these sizes the loops below outrun a call to BLAS.
"""

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import kernel
from mesgrim.solvers.staircase.kernels.lanes import WIDTH, lanes, spread

ROW_GROUP = 6  # rows that `multiply` holds in registers; blocks are allocated in whole groups


@kernel
def multiply(left: np.ndarray, rows: int, right: np.ndarray, n: int, out: np.ndarray) -> None:
    """Set the first `rows` rows of `out` to those of `left` times the `n` by `n` block `right`."""
    flat, length = left.reshape(-1), np.uintp(left.shape[1] * WIDTH)
    for i in range(0, rows, ROW_GROUP):
        for part in range(right.shape[1]):
            a = b = c = d = e = f = spread(0.0)
            for k in range(n):
                row, at = lanes(right)[k, part], np.uintp(i) * length + np.uintp(k)
                a += flat[at] * row
                b += flat[at + length] * row
                c += flat[at + np.uintp(2) * length] * row
                d += flat[at + np.uintp(3) * length] * row
                e += flat[at + np.uintp(4) * length] * row
                f += flat[at + np.uintp(5) * length] * row
            result = lanes(out)
            result[i, part], result[i + 1, part], result[i + 2, part] = a, b, c
            result[i + 3, part], result[i + 4, part], result[i + 5, part] = d, e, f


@kernel
def invert(block: np.ndarray, floor: np.ndarray) -> None:
    """Invert a positive definite block in place, by Gauss-Jordan. No pivot is taken as smaller than its `floor`."""
    rows, parts = lanes(block), block.shape[1]
    for k in range(len(block)):
        at, lane = divmod(np.uintp(k), np.uintp(WIDTH))
        inverse = 1.0 / (abs(block[k, at, lane]) + floor[k])
        block[k, at, lane] = 1.0
        for part in range(parts):
            rows[k, part] *= inverse
        for i in range(len(block)):
            if i != k:
                factor = block[i, at, lane]
                for part in range(parts):
                    rows[i, part] -= factor * rows[k, part]
                block[i, at, lane] = -factor * inverse
