"""Dense algebra on the blocks of one step, in double or single precision.

A block is an array (rows, parts, lanes): here the lanes run along a row. Rows and columns are padded with zeros.
Unlike BLAS, these loops skip what is negligible, and they take no lock.

A symmetric block is kept *packed*: four rows at a time, part by part up to the diagonal.
"""

from typing import Any, NamedTuple

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import bare_kernel, helper
from mesgrim.solvers.staircase.kernels.lanes import WIDTH, entry, lanes, spread, total, turn, zero_like

ROW_GROUP = 6  # rows that `multiply` holds in registers; it may write this many past the last
PANEL_ROWS = 3 * WIDTH


def packed_size(n: int) -> int:
    """Count the vectors of a packed block."""
    return sum(4 * (first // WIDTH + 1) for first in range(0, n, 4))


class Thinned(NamedTuple):
    """Blocks without their negligible entries. Each group of rows lists the columns that it keeps, and their values."""

    start: np.ndarray  # blocks x (groups + 1)
    column: np.ndarray  # blocks x kept
    value: np.ndarray  # blocks x kept x ROW_GROUP


@bare_kernel
def thin_transpose(block: np.ndarray, n: int, weight: np.ndarray, reach: np.ndarray, out: Thinned, which: int) -> None:
    """Keep the transpose of `block`. Its entry (i, k) counts if, times ``weight[i] * reach[k]``, it is over 1."""
    source, kept = lanes(block), np.uintp(0)
    for i in range(0, n, ROW_GROUP):
        for k in range(n):
            counts = False
            for r in range(ROW_GROUP):
                out.value[which, kept, r] = value = entry(source, k, i + r)
                counts |= abs(value) * weight[np.uintp(i + r)] * reach[k] > 1
            out.column[which, kept] = k
            kept += np.uintp(counts)
        out.start[which, i // ROW_GROUP + 1] = kept


@bare_kernel
def multiply(left: Thinned, which: int, right: np.ndarray, parts: int, out: np.ndarray, slant: int) -> None:
    """Multiply a thinned block by some `parts` of `right`. Each part starts `slant` rows further down than the last."""
    other, result, value = lanes(right), lanes(out), left.value
    for part in range(parts):
        for group in range(part * slant // ROW_GROUP, left.start.shape[1] - 1):
            i = group * ROW_GROUP
            a = b = c = d = e = f = zero_like(other[0, 0])
            for k in range(np.uintp(left.start[which, group]), np.uintp(left.start[which, group + 1])):
                row = other[left.column[which, k], part]
                a += value[which, k, 0] * row
                b += value[which, k, 1] * row
                c += value[which, k, 2] * row
                d += value[which, k, 3] * row
                e += value[which, k, 4] * row
                f += value[which, k, 5] * row
            result[i, part], result[i + 1, part], result[i + 2, part] = a, b, c
            result[i + 3, part], result[i + 4, part], result[i + 5, part] = d, e, f


@bare_kernel
def transpose(source: np.ndarray, rows: int, columns: int, target: np.ndarray) -> None:
    """Transpose the first `rows` and `columns` of a block, in whole squares."""
    for i in range(0, rows, WIDTH):
        for j in range(0, columns, WIDTH):
            turn(lanes(source), i, j, lanes(target), j, i)


@bare_kernel
def mirror(block: np.ndarray, n: int) -> None:
    """Copy what is below the diagonal to its place above it."""
    _mirror_diagonal(block, n)
    for i in range(0, n, WIDTH):
        for j in range(0, i, WIDTH):
            turn(lanes(block), i, j, lanes(block), j, i)


@helper
def _mirror_diagonal(block: np.ndarray, n: int) -> None:
    """Make the squares on the diagonal exactly symmetric. `invert` would pass any skew on, to grow at each step."""
    flat = block.reshape(len(block), block.shape[1] * block.shape[2])
    for i in range(n):
        for j in range(i - i % WIDTH, i):
            flat[j, i] = flat[i, j]


@bare_kernel
def invert(block: np.ndarray, n: int, size: int, floor: np.ndarray, panel: np.ndarray) -> None:
    """Invert a positive definite block in place, from its lower half. No pivot is taken as smaller than its `floor`.

    This is Gauss-Jordan elimination in the form that stays symmetric and ends at minus the inverse. Rows outside the
    `panel` of pivots get the updates of a whole panel at once. Further rows, from the next whole part on and up to
    `size`, end with their Schur complement in their own columns.
    """
    rows, own, parts = lanes(block), lanes(panel), (size + WIDTH - 1) // WIDTH
    _mirror_diagonal(block, n)
    for at in range((n + WIDTH - 1) // WIDTH):
        first = at * WIDTH
        for k in range(WIDTH):
            for part in range(at + 1):
                own[k, part] = rows[first + k, part]
        for part in range(at + 1, parts):
            turn(rows, part * WIDTH, first, own, 0, part * WIDTH)
        pivots = min(WIDTH, n - first)
        for k in range(pivots):
            inverse = 1.0 / (abs(panel[k, at, k]) + floor[first + k])
            for part in range(parts):
                own[WIDTH + k, part] = own[k, part]
                own[k, part] = own[2 * WIDTH + k, part] = inverse * own[k, part]
            for i in range(pivots):
                if i != k:
                    factor = panel[i, at, k]
                    for part in range(parts):
                        own[i, part] -= factor * own[k, part]
                    panel[i, at, k] = factor * inverse
            panel[k, at, k] = -inverse
        _update(rows, own, size, at, pivots)
        for k in range(WIDTH):
            for part in range(at + 1):
                rows[first + k, part] = own[k, part]
        for part in range(at + 1, parts):
            turn(own, 0, part * WIDTH, rows, part * WIDTH, first)
    for i in range(n):
        for part in range(i // WIDTH + 1):
            rows[i, part] = -rows[i, part]
    mirror(block, n)


@helper
def _update(rows: Any, panel: Any, n: int, at: int, pivots: int) -> None:
    for i in range(0, n, 4):
        for part in range(0 if i // WIDTH == at else i // WIDTH + 1):
            a, b, c, d = rows[i, part], rows[i + 1, part], rows[i + 2, part], rows[i + 3, part]
            for k in range(pivots):
                row = panel[WIDTH + k, part]
                a -= entry(panel, 2 * WIDTH + k, i) * row
                b -= entry(panel, 2 * WIDTH + k, i + 1) * row
                c -= entry(panel, 2 * WIDTH + k, i + 2) * row
                d -= entry(panel, 2 * WIDTH + k, i + 3) * row
            rows[i, part], rows[i + 1, part], rows[i + 2, part], rows[i + 3, part] = a, b, c, d


@helper
def pack(block: Any, n: int, packed: Any) -> None:
    """Keep the lower half of a symmetric block. Both are views."""
    at = 0
    for i in range(0, n, 4):
        for part in range(i // WIDTH + 1):
            for k in range(4):
                packed[at + k] = block[i + k, part]
            at += 4


@bare_kernel
def unpack(packed: np.ndarray, n: int, block: np.ndarray) -> None:
    """Undo `pack`, in the precision of `block`."""
    at, flat = 0, block.reshape(len(block), -1)
    for i in range(0, n, 4):
        for first in range(0, i + 1, WIDTH):
            for k in range(4):
                for lane in range(WIDTH):
                    flat[np.uintp(i + k), np.uintp(first + lane)] = packed[np.uintp(at + k), lane]
            at += 4
    mirror(block, n)


@helper
def apply_packed(packed: Any, n: int, vectors: Any, left: np.ndarray) -> None:
    """Multiply a packed block by ``vectors[0]``. The result is the sum of `left` and ``vectors[2]``."""
    at, x, right = 0, vectors[0], vectors[2]
    for i in range(0, n, 4):
        diagonal = i // WIDTH
        right[diagonal] = a = b = c = d = spread(0.0)
        p, q, r, s = entry(vectors, 0, i), entry(vectors, 0, i + 1), entry(vectors, 0, i + 2), entry(vectors, 0, i + 3)
        for part in range(diagonal + 1):
            e, f, g, h, own = packed[at], packed[at + 1], packed[at + 2], packed[at + 3], x[part]
            a, b, c, d = a + e * own, b + f * own, c + g * own, d + h * own
            if part < diagonal:
                right[part] += (p * e + q * f) + (r * g + s * h)
            at += 4
        left[i], left[i + 1], left[i + 2], left[i + 3] = total(a), total(b), total(c), total(d)
