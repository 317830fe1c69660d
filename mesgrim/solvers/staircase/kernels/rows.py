"""Passes over the rows of the flat programme, for presolve and for restoring duals."""

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import helper, kernel

# Why a row was removed, and so how it gets its dual back. A row that acts as a bound takes over the reduced cost
# that pushes against that bound.
AS_FLOOR, AS_CEILING, AS_BOTH, FORCED_DOWN, FORCED_UP = 1, 2, 3, 4, 5
# Bits that say which steps a row's variables lie in, counted from the row's own.
SAME_STEP, STEP_BEFORE, STEP_AFTER, FAR_STEP = 1, 2, 4, 8
_TOUCH = 1e-12
_CLASH = 1e-7
_PASSES = 30


@kernel
def tighten(
    start: np.ndarray,
    column: np.ndarray,
    value: np.ndarray,
    cost: np.ndarray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    active: np.ndarray,
    fixed_by: np.ndarray,
    needed: np.ndarray,
    removed: np.ndarray,
) -> int:
    """Turn single-variable rows into bounds, fix what is forced or useless, and drop rows that cannot bind.

    Each removal that needs a dual becomes a line (row, column, reason) of `removed`. Returns the number of lines, or
    -1 if a row cannot be met.
    """
    count = 0
    for _ in range(_PASSES):
        changed = False
        for j in range(len(needed)):
            needed[j] = 0
        for i in range(len(active)):
            if not active[i]:
                continue
            fixed, size, least, most, open_count, last = 0.0, 0.0, 0.0, 0.0, 0, 0
            for e in range(start[i], start[i + 1]):
                j, a = column[e], value[e]
                if lower[j] == upper[j]:
                    fixed += a * lower[j]
                    size += abs(a * lower[j])
                else:
                    open_count, last = open_count + 1, e
                    least += a * (lower[j] if a > 0 else upper[j])
                    most += a * (upper[j] if a > 0 else lower[j])
            low, high = row_lower[i] - fixed, row_upper[i] - fixed
            if least > high + _CLASH * (1 + size + abs(least)) or most < low - _CLASH * (1 + size + abs(most)):
                return -1
            reason, j = 0, -1
            if open_count == 0 or (least >= low and most <= high):
                active[i] = False
            elif least >= high - _TOUCH * size or most <= low + _TOUCH * size:
                reason = FORCED_DOWN if least >= high - _TOUCH * size else FORCED_UP
                for e in range(start[i], start[i + 1]):
                    k = column[e]
                    if lower[k] != upper[k]:
                        lower[k] = upper[k] = lower[k] if (value[e] > 0) == (reason == FORCED_DOWN) else upper[k]
                        fixed_by[k] = i
            elif open_count == 1:
                j = column[last]
                reason = _as_bounds(low / value[last], high / value[last], j, lower, upper)
            else:
                for e in range(start[i], start[i + 1]):  # bit 1: some row wants it larger; bit 2: smaller
                    if low > -np.inf:
                        needed[column[e]] |= 1 if value[e] > 0 else 2
                    if high < np.inf:
                        needed[column[e]] |= 2 if value[e] > 0 else 1
            if reason:
                active[i], changed = False, True
                removed[count, 0], removed[count, 1], removed[count, 2] = i, j, reason
                count += 1
        for j in range(len(needed)):
            if lower[j] < upper[j]:
                if cost[j] >= 0 and not needed[j] & 1 and lower[j] > -np.inf:
                    upper[j], changed = lower[j], True
                elif cost[j] <= 0 and not needed[j] & 2 and upper[j] < np.inf:
                    lower[j], changed = upper[j], True
        if not changed:
            break
    return count


@helper
def _as_bounds(one: float, other: float, j: int, lower: np.ndarray, upper: np.ndarray) -> int:
    low, high, reason = min(one, other), max(one, other), 0
    if low > lower[j]:
        lower[j], reason = min(low, upper[j]), AS_FLOOR
    if high < upper[j]:
        upper[j], reason = max(high, lower[j]), reason | AS_CEILING
    return reason


@kernel
def restore_duals(
    start: np.ndarray,
    column: np.ndarray,
    value: np.ndarray,
    equality: np.ndarray,
    removed: np.ndarray,
    fixed_by: np.ndarray,
    reduced: np.ndarray,
    dual: np.ndarray,
) -> None:
    """Give the `removed` rows their duals, last removed first, and keep the `reduced` costs in step."""
    for line in range(len(removed) - 1, -1, -1):
        i, j, reason = removed[line, 0], removed[line, 1], removed[line, 2]
        y = 0.0
        if reason >= FORCED_DOWN:
            sign = 1.0 if reason == FORCED_DOWN else -1.0
            y = np.inf if equality[i] else 0.0
            for e in range(start[i], start[i + 1]):
                if fixed_by[column[e]] == i:
                    y = min(y, sign * reduced[column[e]] / value[e])
            y *= sign
        elif reason & (AS_FLOOR if reduced[j] > 0 else AS_CEILING):
            for e in range(start[i], start[i + 1]):
                if column[e] == j:
                    y = reduced[j] / value[e]
        if y != 0.0:
            dual[i] = y
            for e in range(start[i], start[i + 1]):
                reduced[column[e]] -= y * value[e]


@kernel
def reach(
    start: np.ndarray, column: np.ndarray, row_step: np.ndarray, column_step: np.ndarray, steps: int, out: np.ndarray
) -> None:
    """Mark in `out` which steps each row reaches. Columns with a negative step do not count."""
    for i in range(len(out)):
        bits = 0
        for e in range(start[i], start[i + 1]):
            if column_step[column[e]] >= 0:
                ahead = column_step[column[e]] - row_step[i]
                if row_step[i] < 0:
                    bits |= FAR_STEP
                elif ahead == 0:
                    bits |= SAME_STEP
                elif ahead == -1 or ahead == steps - 1:
                    bits |= STEP_BEFORE
                elif ahead == 1 or ahead == 1 - steps:
                    bits |= STEP_AFTER
                else:
                    bits |= FAR_STEP
        out[i] = bits
