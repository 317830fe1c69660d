"""The passes over all variables of a chunk: residuals, right-hand sides, directions and steps.

``border`` holds the chunk's own border values. Outputs by border variable are added up over tiles, and the caller adds
up their lanes. ``rows`` is scratch space whose end belongs to the sums over time: it brings their duals in, or
takes their values out.
"""

from typing import Any

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import helper, kernel
from mesgrim.solvers.staircase.kernels.lanes import earlier, if_positive, lanes, larger, later, smaller, spread
from mesgrim.solvers.staircase.kernels.layout import (
    DUAL_RESIDUAL,
    DW,
    DX,
    DZ,
    THETA,
    Columns,
    Matrix,
    S,
    W,
    X,
    Z,
)

# What `aim` aims at. The last two leave the products as they are, and PROJECT the dual residuals too.
PREDICT, CORRECT, CENTRE, HOLD, PROJECT = range(5)
_LEAST_MU = 1e-5
# Rows of the `totals` of `measure` and `recover`.
COST, PRODUCT, LIMIT_VALUE, DUAL_ERROR, DUAL_VIOLATION = range(5)
PRIMAL_SLOPE, DUAL_SLOPE, CURVATURE, PRIMAL_CROWD, DUAL_CROWD, PRIMAL_BLOCK, DUAL_BLOCK = range(7)
CROWD_STEP = 0.4  # the crowd counts the values that a step of this length would carry past their bounds


@helper
def _load_duals(matrix: Matrix, table: Any, y: Any, tile: int, tiles: int, count: int, rows: Any, ahead: Any) -> None:
    """Copy a tile's duals to `rows`, and put in `ahead` what each variable earns in the next step's rows."""
    for i in range(count):
        rows[i] = y[tile, i]
    following = min(tile + 1, tiles - 1)
    for e in range(matrix.start[-1], matrix.first_tied):
        ahead[matrix.column[e]] = 0.0
    for e in range(matrix.start[-1], matrix.first_tied):
        i = matrix.row[e]
        value = matrix.value.scale[e] * table[matrix.value.profile[e]]
        ahead[matrix.column[e]] += value * later(y[tile, i], y[following, i])


@helper
def _add_tied_duals(matrix: Matrix, table: Any, rows: Any, sums: Any) -> None:
    for e in range(matrix.first_tied, len(matrix.row)):
        sums[matrix.column[e]] += matrix.value.scale[e] * table[matrix.value.profile[e]] * rows[matrix.row[e]]


@kernel
def subtract_product(
    matrix: Matrix,
    tables: np.ndarray,
    rhs: np.ndarray,
    variables: np.ndarray,
    border: np.ndarray,
    out: np.ndarray,
    rows: np.ndarray,
    carry: np.ndarray,
) -> None:
    """Set ``out = rhs - A x - F border``, with x the first field of `variables`. `rows` ends with minus the sums."""
    scale, profile, row, column = matrix.value.scale, matrix.value.profile, matrix.row, matrix.column
    left, carried, count = lanes(rows), lanes(carry), rhs.shape[1]
    for tile in range(len(tables)):
        table, x = lanes(tables)[tile], lanes(variables)[tile]
        for i in range(count):
            left[i] = lanes(rhs)[tile, i]
        for e in range(matrix.start[-1]):
            left[row[e]] -= scale[e] * table[profile[e]] * x[column[e], 0]
        for e in range(matrix.start[-1], matrix.first_tied):
            term, at = scale[e] * table[profile[e]] * x[column[e], 0], e - matrix.start[-1]
            left[row[e]] -= earlier(carried[at], term)
            carried[at] = term
        for e in range(matrix.first_tied, len(row)):
            left[row[e]] -= scale[e] * border[column[e]] * table[profile[e]]
        for i in range(count):
            lanes(out)[tile, i] = left[i]


@kernel
def measure(
    matrix: Matrix,
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    y: np.ndarray,
    border: np.ndarray,
    damping: float,
    far_squared: float,
    mu: float,
    least_price: float,
    rows: np.ndarray,
    ahead: np.ndarray,
    earnings: np.ndarray,
    surplus: np.ndarray,
    stiffness: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Fill in theta and the dual residuals, and sum what each border variable earns and how it resists change.

    The duals of the rows alone prove a bound, for which each limit gets the least dual that will do. `surplus` is what
    a capacity earns beyond that, and the violation is what no limit can make good.
    """
    start, row, scale, profile = matrix.start, matrix.row, matrix.value.scale, matrix.value.profile
    duals, earned_ahead, earned, stiff = lanes(rows), lanes(ahead), lanes(earnings), lanes(stiffness)
    spent, product, error, limits, worst = spread(0.0), spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    for tile in range(len(tables)):
        table, own = lanes(tables)[tile], lanes(state)[tile]
        _load_duals(matrix, table, lanes(y), tile, len(tables), y.shape[1], duals, earned_ahead)
        _add_tied_duals(matrix, table, duals, earned)
        for j in range(len(columns.capacity)):
            x, z, s, w, k = own[j, X], own[j, Z], own[j, S], own[j, W], columns.capacity[j]
            cost = columns.cost.scale[j] * table[columns.cost.profile[j]]
            slope = columns.slope.scale[j] * table[columns.slope.profile[j]]
            live = columns.live.scale[j] * table[columns.live.profile[j]]
            reduced, size = cost - earned_ahead[j], least_price + _size(cost) + _size(earned_ahead[j])
            for e in range(start[j], start[j + 1]):
                term = scale[e] * table[profile[e]] * duals[row[e]]
                reduced, size = reduced - term, size + _size(term)
            reduced *= live
            net_z = if_positive(z, z - mu * smaller(columns.drag[j], 1.0 / x), 0.0)
            net_w = if_positive(w, w - mu * smaller(columns.drag[j], 1.0 / s), 0.0)
            residual = reduced - net_z + net_w
            gain = larger(-reduced, 0.0)
            least_w = if_positive(w, gain, 0.0)
            violation = gain - least_w + if_positive(z, 0.0, reduced + gain)
            floor = damping + if_positive(z, z / x, if_positive(w, 0.0, max(mu, _LEAST_MU) / (far_squared + x * x)))
            ceiling = if_positive(w, w / s, 0.0)
            theta = live / (floor + ceiling)
            own[j, THETA], own[j, DUAL_RESIDUAL] = theta, residual
            earned[k] += slope * net_w
            stiff[k] += slope * slope * ceiling * floor * theta
            spent += cost * x
            product += x * z + s * w
            lanes(surplus)[k] += slope * (net_w - least_w)
            limits += least_w * (x + s - slope * border[k]) + violation * _size(x)
            error = larger(error, _size(residual) / (1.0 + _size(cost) + z + w))
            worst = larger(worst, violation / size)
    out = lanes(totals)
    out[COST], out[PRODUCT], out[LIMIT_VALUE] = spent, product, limits
    out[DUAL_ERROR], out[DUAL_VIOLATION] = error, worst


@helper
def _size(values: Any) -> Any:
    return larger(values, -values)


@helper
def _target(mode: int, p: Any, d: Any, dp: Any, dd: Any, mu: float, first: float, second: float) -> Any:
    """Give the wanted change in the product of a primal value p and its dual d."""
    if mode == PREDICT:
        return mu - p * d
    if mode == HOLD:
        return spread(0.0)
    if mode == CORRECT:  # Mehrotra
        return mu - p * d - first * dp * dd
    trial = (p + first * dp) * (d + second * dd)  # Gondzio: pull the products of a longer step into a box round mu
    return d * dp + p * dd + larger(0.1 * mu - trial, 0.0) + smaller(larger(10 * mu - trial, -10 * mu), 0.0)


@kernel
def aim(
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    old: np.ndarray,
    old_border: np.ndarray,
    mode: int,
    mu: float,
    first: float,
    second: float,
    new: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Start the direction `new` as it would be if no dual and no capacity moved; `recover` finishes it."""
    pull = lanes(sums)
    for tile in range(len(tables)):
        table, own, before, out = lanes(tables)[tile], lanes(state)[tile], lanes(old)[tile], lanes(new)[tile]
        for j in range(len(columns.capacity)):
            x, z, s, w, k = own[j, X], own[j, Z], own[j, S], own[j, W], columns.capacity[j]
            slope = columns.slope.scale[j] * table[columns.slope.profile[j]]
            dx, dz, dw = spread(0.0), spread(0.0), spread(0.0)
            if mode in (CORRECT, CENTRE):
                dx, dz, dw = before[j, DX], before[j, DZ], before[j, DW]
            per_x, per_s = if_positive(z, 1.0 / x, 0.0), if_positive(w, 1.0 / s, 0.0)
            floor = per_x * _target(mode, x, z, dx, dz, mu, first, second)
            ceiling = per_s * _target(mode, s, w, slope * old_border[k] - dx, dw, mu, first, second)
            dx = own[j, THETA] * (floor - ceiling - own[j, DUAL_RESIDUAL])
            dw = ceiling + w * per_s * dx
            out[j, DX], out[j, DZ], out[j, DW] = dx, floor - z * per_x * dx, dw
            pull[k] += slope * dw


@kernel
def recover(
    matrix: Matrix,
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    dy: np.ndarray,
    added_border: np.ndarray,
    whole_border: np.ndarray,
    direction: np.ndarray,
    rows: np.ndarray,
    ahead: np.ndarray,
    sums: np.ndarray,
    tied_sums: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to `direction` what follows from a change in the duals and the border, and see how far it can go."""
    start, row, scale, profile = matrix.start, matrix.row, matrix.value.scale, matrix.value.profile
    duals, earned_ahead, pull = lanes(rows), lanes(ahead), lanes(sums)
    primal_slope, dual_slope, curvature = spread(0.0), spread(0.0), spread(0.0)
    primal_block, dual_block, primal_crowd, dual_crowd = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    for tile in range(len(tables)):
        table, own, out = lanes(tables)[tile], lanes(state)[tile], lanes(direction)[tile]
        _load_duals(matrix, table, lanes(dy), tile, len(tables), dy.shape[1], duals, earned_ahead)
        _add_tied_duals(matrix, table, duals, lanes(tied_sums))
        for j in range(len(columns.capacity)):
            x, z, s, w, k = own[j, X], own[j, Z], own[j, S], own[j, W], columns.capacity[j]
            slope = columns.slope.scale[j] * table[columns.slope.profile[j]]
            earned = earned_ahead[j]
            for e in range(start[j], start[j + 1]):
                earned += scale[e] * table[profile[e]] * duals[row[e]]
            per_x, per_s = if_positive(z, 1.0 / x, 0.0), if_positive(w, 1.0 / s, 0.0)
            floor, ceiling, room = z * per_x, w * per_s, slope * added_border[k]
            added = own[j, THETA] * (earned + ceiling * room)
            dx, dz = out[j, DX] + added, out[j, DZ] - floor * added
            dw = out[j, DW] - ceiling * (room - added)
            out[j, DX], out[j, DZ], out[j, DW] = dx, dz, dw
            ds = slope * whole_border[k] - dx
            pull[k] += slope * dw
            primal_slope += z * dx + w * ds
            dual_slope += x * dz + s * dw
            curvature += dx * dz + ds * dw
            primal = larger(-dx * per_x, -ds * per_s)
            dual = larger(if_positive(z, -dz / z, 0.0), if_positive(w, -dw / w, 0.0))
            primal_block, dual_block = larger(primal, primal_block), larger(dual, dual_block)
            primal_crowd += if_positive(primal - 1 / CROWD_STEP, 1.0, 0.0)
            dual_crowd += if_positive(dual - 1 / CROWD_STEP, 1.0, 0.0)
    result = lanes(totals)
    result[PRIMAL_SLOPE], result[DUAL_SLOPE], result[CURVATURE] = primal_slope, dual_slope, curvature
    result[PRIMAL_CROWD], result[DUAL_CROWD] = primal_crowd, dual_crowd
    result[PRIMAL_BLOCK], result[DUAL_BLOCK] = primal_block, dual_block


@kernel
def advance(
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    direction: np.ndarray,
    border: np.ndarray,
    primal_step: float,
    dual_step: float,
    keep: float,
) -> None:
    """Move along `direction`, in which the border changes by `border`. No value falls below `keep` times itself."""
    for tile in range(len(tables)):
        table, own, move = lanes(tables)[tile], lanes(state)[tile], lanes(direction)[tile]
        for j in range(len(columns.capacity)):
            x, z, s, w = own[j, X], own[j, Z], own[j, S], own[j, W]
            room = columns.slope.scale[j] * border[columns.capacity[j]] * table[columns.slope.profile[j]]
            new_x, new_s = x + primal_step * move[j, DX], s + primal_step * (room - move[j, DX])
            # x and s share the limit, so what one is given, the other gives up.
            middle = 0.5 * (new_x + new_s)
            least_x = if_positive(w, smaller(keep * x, middle), keep * x)
            least_s = if_positive(z, smaller(keep * s, middle), keep * s)
            shift = if_positive(z, larger(least_x - new_x, 0.0), 0.0)
            shift -= if_positive(w, larger(least_s - new_s, 0.0), 0.0)
            own[j, X], own[j, S] = new_x + shift, new_s - shift
            own[j, Z] = larger(z + dual_step * move[j, DZ], keep * z)
            own[j, W] = larger(w + dual_step * move[j, DW], keep * w)
