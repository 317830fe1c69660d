"""The passes over all variables of a chunk that take the dust out of an optimum."""

from typing import Any

import numpy as np

from mesgrim.solvers.staircase.kernels.compiling import helper, kernel
from mesgrim.solvers.staircase.kernels.lanes import if_positive, lanes, larger, smaller
from mesgrim.solvers.staircase.kernels.layout import DX, Columns, S, W, X, Z

# Fields of `before`: the value and the room under its limit when cleaning began.
VALUE, ROOM = range(2)
ROUNDING = 1e-13  # of a typical demand; a smaller value is 0
_FINE = 1e-3  # of the largest dust


@kernel
def sweep_up(
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    tangent: np.ndarray,
    border_tangent: np.ndarray,
    border_change: np.ndarray,
    trends: tuple[float, float],
    largest: np.ndarray,
    keep: float,
    before: np.ndarray,
) -> None:
    """Shrink to `keep` times itself each value or room that the `tangent` takes to 0, and set all duals to 1.

    A variable also shrinks with its capacity. `largest` holds each variable's largest dust, of value and of room.
    """
    for tile in range(len(tables)):
        table, own, move, old = lanes(tables)[tile], lanes(state)[tile], lanes(tangent)[tile], lanes(before)[tile]
        for j in range(len(columns.capacity)):
            x, z, s, w, k = own[j, X], own[j, Z], own[j, S], own[j, W], columns.capacity[j]
            slope = columns.slope.scale[j] * table[columns.slope.profile[j]]
            old[j, VALUE], old[j, ROOM] = x, s
            empties = if_positive(z, _vanishes(x, move[j, DX], trends, largest[0, j]), 0.0)
            fills = if_positive(w, _vanishes(s, slope * border_tangent[k] - move[j, DX], trends, largest[1, j]), 0.0)
            # Fine dust with no capacity to take it along may grow many times over in a projection, and still be dust.
            old[j, VALUE] = larger(x, if_positive(slope, 0.0, empties * _FINE * largest[0, j]))
            _shrink(own[j], slope * border_change[k], empties - fills, keep)
            own[j, Z], own[j, W] = if_positive(z, 1.0, 0.0), if_positive(w, 1.0, 0.0)


@kernel
def sweep_again(
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    before: np.ndarray,
    border_change: np.ndarray,
    share: float,
    keep: float,
) -> None:
    """Shrink to `keep` times itself each value or room that is below `share` of what it was `before`."""
    for tile in range(len(tables)):
        table, own, old = lanes(tables)[tile], lanes(state)[tile], lanes(before)[tile]
        for j in range(len(columns.capacity)):
            room = columns.slope.scale[j] * table[columns.slope.profile[j]] * border_change[columns.capacity[j]]
            empties = if_positive(own[j, Z], if_positive(share * old[j, VALUE] - own[j, X], 1.0, 0.0), 0.0)
            fills = if_positive(own[j, W], if_positive(share * old[j, ROOM] - own[j, S], 1.0, 0.0), 0.0)
            _shrink(own[j], room, empties - fills, keep)


@helper
def _shrink(own: Any, room: Any, way: Any, keep: float) -> None:
    """Follow a change in the limit in proportion. Then go towards the floor if `way` is 1, or the limit if -1."""
    change = if_positive(own[W], room, 0.0)
    share = if_positive(own[Z], larger(1.0 + change / (own[X] + own[S]), keep), 1.0)
    x, s = own[X] * share + if_positive(own[Z], 0.0, change), own[S] * share
    down, up = if_positive(way, x, 0.0), if_positive(-way, s, 0.0)
    own[X] = (x - down) + keep * down + (1.0 - keep) * up
    own[S] = (s - up) + keep * up + (1.0 - keep) * down


@helper
def _vanishes(value: Any, change: Any, trends: tuple[float, float], largest: float) -> Any:
    lost = -change / value
    return if_positive(smaller(smaller(lost - trends[0], trends[1] - lost), largest - value), 1.0, 0.0)


@kernel
def move(
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    direction: np.ndarray,
    border_change: np.ndarray,
    hold: float,
    least: float,
) -> None:
    """Take the whole step. What would pass its bound bounces off it, to between `least` and `hold` of its distance."""
    for tile in range(len(tables)):
        table, own, step = lanes(tables)[tile], lanes(state)[tile], lanes(direction)[tile]
        for j in range(len(columns.capacity)):
            x, z, s, w = own[j, X], own[j, Z], own[j, S], own[j, W]
            room = columns.slope.scale[j] * table[columns.slope.profile[j]] * border_change[columns.capacity[j]]
            new_x, new_s = x + step[j, DX], s + (room - step[j, DX])
            limit = larger(x + s + room, 1e-16 * (x + s))
            held_x = _held(x, new_x, hold, least)
            held_s = _held(s, new_s, hold, least)
            # The two share the limit, and the nearer bound decides.
            low = if_positive(z, if_positive(w, new_s - new_x, 1.0), 0.0)
            both = if_positive(z, w, 0.0)
            held_x = if_positive(both, smaller(held_x, 0.5 * limit), held_x)
            held_s = if_positive(both, smaller(held_s, 0.5 * limit), held_s)
            own[j, X] = if_positive(low, held_x, if_positive(w, if_positive(z, limit, x + s + room) - held_s, new_x))
            own[j, S] = if_positive(w, if_positive(low, limit - held_x, held_s), s)


@helper
def _held(old: Any, new: Any, hold: float, least: float) -> Any:
    return larger(if_positive(new, new, smaller(-new, hold * old)), least * old)


@kernel
def snap(
    columns: Columns,
    tables: np.ndarray,
    state: np.ndarray,
    before: np.ndarray,
    border_change: np.ndarray,
    share: float,
    out: np.ndarray,
) -> None:
    """Put into `out` the values, with those at a bound that have kept less than `share` of their distance to it."""
    for tile in range(len(tables)):
        table, own, old = lanes(tables)[tile], lanes(state)[tile], lanes(before)[tile]
        for j in range(len(columns.capacity)):
            x, s = own[j, X], own[j, S]
            room = columns.slope.scale[j] * table[columns.slope.profile[j]] * border_change[columns.capacity[j]]
            limit = x + s + room
            full = if_positive(own[j, W], if_positive(share * old[j, ROOM] - s, limit, smaller(x, limit)), x)
            empty = if_positive(x - larger(share * old[j, VALUE], ROUNDING), larger(full, 0.0), 0.0)
            lanes(out)[tile, j] = if_positive(own[j, Z], empty, full)
