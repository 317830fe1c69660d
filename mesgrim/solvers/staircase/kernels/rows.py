"""Passes over the rows of the flat programme, for presolve and for restoring duals."""

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import helper, kernel

# Why a row was removed, and so how it gets its dual back. A row that acts as a bound takes over the reduced cost
# that pushes against that bound.
AS_FLOOR, AS_CEILING, AS_BOTH, FORCED_DOWN, FORCED_UP = 1, 2, 3, 4, 5
RELIEVED = 0  # a variable that costs nothing can always grow to meet the row, whose dual is then 0
_WANTED_LARGER, _WANTED_SMALLER = 1, 2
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
    gratis: np.ndarray,
    uses: np.ndarray,
    removed: np.ndarray,
) -> tuple[int, int, float]:
    """Turn single-variable rows into bounds, fix what is forced or useless, and drop rows that cannot bind.

    Each removal that must be undone becomes a line (row, column, reason) of `removed`. Returns the number of lines,
    and a row that cannot be met with the sign of what it lacks; that sign is 0 if there is none. Only variables whose
    `uses` are not negative may become the slack of a row.
    """
    count = 0
    for _ in range(_PASSES):
        changed = False
        for j in range(len(needed)):
            needed[j], uses[j] = 0, min(uses[j], 0)
        for i in range(len(active)):
            if not active[i]:
                continue
            fixed, size, least, most, open_count, last, relief = 0.0, 0.0, 0.0, 0.0, 0, 0, -1
            for e in range(start[i], start[i + 1]):
                j, a = column[e], value[e]
                if lower[j] == upper[j]:
                    fixed += a * lower[j]
                    size += abs(a * lower[j])
                else:
                    open_count, last = open_count + 1, e
                    relief = j if gratis[j] and not _is_rounding(start, value, i, e) else relief
                    least += a * (lower[j] if a > 0 else upper[j])
                    most += a * (upper[j] if a > 0 else lower[j])
            low, high = row_lower[i] - fixed, row_upper[i] - fixed
            if least > high + _CLASH * (1 + size + abs(least)):
                return count, i, -1.0
            if most < low - _CLASH * (1 + size + abs(most)):
                return count, i, 1.0
            reason, j = -1, -1
            if open_count == 0 or (least >= low and most <= high):
                active[i] = False
            elif relief >= 0:
                reason, j = RELIEVED, relief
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
                for e in range(start[i], start[i + 1]):
                    if gratis[column[e]]:  # or it would have relieved the row
                        continue
                    if low > -np.inf:
                        needed[column[e]] |= _WANTED_LARGER if value[e] > 0 else _WANTED_SMALLER
                    if high < np.inf:
                        needed[column[e]] |= _WANTED_SMALLER if value[e] > 0 else _WANTED_LARGER
                    if uses[column[e]] >= 0:
                        uses[column[e]] = e + 1 if uses[column[e]] == 0 and low == high else len(value) + 1
            if reason >= 0:
                active[i], changed = False, True
                removed[count, 0], removed[count, 1], removed[count, 2] = i, j, reason
                count += 1
        for j in range(len(needed)):
            if lower[j] < upper[j]:
                if cost[j] >= 0 and not needed[j] & _WANTED_LARGER and lower[j] > -np.inf:
                    upper[j], changed = lower[j], True
                elif cost[j] <= 0 and not needed[j] & _WANTED_SMALLER and upper[j] < np.inf:
                    lower[j], changed = upper[j], True
                elif cost[j] == 0 and needed[j] == _WANTED_LARGER and lower[j] > -np.inf:
                    gratis[j], changed = True, True
                elif cost[j] == 0 and 0 < uses[j] <= len(value) and lower[j] > -np.inf and upper[j] == np.inf:
                    i = np.searchsorted(start, uses[j]) - 1
                    if row_lower[i] == row_upper[i]:  # it is the slack of its only row, as a last vintage is
                        if value[uses[j] - 1] > 0:
                            row_lower[i] = -np.inf
                        else:
                            row_upper[i] = np.inf
                        upper[j], changed = lower[j], True
                        removed[count, 0], removed[count, 1], removed[count, 2] = i, j, RELIEVED
                        count += 1
        if not changed:
            break
    return count, -1, 0.0


@helper
def _is_rounding(start: np.ndarray, value: np.ndarray, i: int, e: int) -> bool:
    """Tell whether an entry is a rounded 0, such as sunshine at dusk. No endless free capacity should live on that."""
    largest = 0.0
    for other in range(start[i], start[i + 1]):
        largest = max(largest, abs(value[other]))
    return bool(abs(value[e]) < _TOUCH * largest)


@helper
def _as_bounds(one: float, other: float, j: int, lower: np.ndarray, upper: np.ndarray) -> int:
    low, high, reason = min(one, other), max(one, other), 0
    if low > lower[j]:
        lower[j], reason = min(low, upper[j]), AS_FLOOR
    if high < upper[j]:
        upper[j], reason = max(high, lower[j]), reason | AS_CEILING
    return reason if reason else -1


@kernel
def relieve(
    start: np.ndarray,
    column: np.ndarray,
    value: np.ndarray,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    removed: np.ndarray,
    primal: np.ndarray,
) -> None:
    """Raise each variable that costs nothing as far as the rows that it relieved ask, last removed first."""
    for line in range(len(removed) - 1, -1, -1):
        i, j, reason = removed[line, 0], removed[line, 1], removed[line, 2]
        if reason == RELIEVED:
            others, own = 0.0, 0.0
            for e in range(start[i], start[i + 1]):
                if column[e] == j:
                    own = value[e]
                else:
                    others += value[e] * primal[column[e]]
            primal[j] = max(primal[j], ((row_lower[i] if own > 0 else row_upper[i]) - others) / own)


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
