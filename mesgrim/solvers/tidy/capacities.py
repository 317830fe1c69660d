"""Shrink the variables without time as far as the operation allows, and with them the levels that never run empty."""

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers import highs
from mesgrim.solvers.program import TIMELESS, LinearProgram, TimeLabels
from mesgrim.solvers.settings import Monitor, Settings

_NEGLIGIBLE = 1e-9  # of a value
_SECONDS = 5.0

_Rows = tuple[sp.csr_array, np.ndarray, np.ndarray]


def shrink_capacities(program: LinearProgram, primal: np.ndarray) -> None:
    """Change `primal` in place."""
    spare = primal - np.clip(0.0, program.lower, program.upper)
    single = np.flatnonzero((program.columns.step == TIMELESS) & (spare > 0) & (program.cost >= 0))
    levels, level_room = _levels(program, spare)
    singles = sp.csr_array((np.ones(len(single)), (single, np.arange(len(single)))), (len(primal), len(single)))
    moves = sp.hstack([singles, levels], format="csr")  # each lowers one such variable, or a level at all its steps
    if not moves.shape[1]:
        return
    room, whole = (
        np.append(spare[single], level_room),
        np.append(program.integer[single], np.zeros(len(level_room), bool)),
    )
    less = moves @ _furthest(program, primal, moves, np.where(whole, room.round(), room), whole)
    moved = np.flatnonzero(less)
    primal[moved] -= np.where(less[moved] < (1 - _NEGLIGIBLE) * spare[moved], less[moved], spare[moved])


def _levels(program: LinearProgram, spare: np.ndarray) -> tuple[sp.csr_array, np.ndarray]:
    """Find the series that can fall by the same amount in every step, as the level of a lossless store can."""
    slot, hourly = program.columns.slot, (program.columns.step != TIMELESS) & (program.lower < program.upper)
    count = int(slot.max(initial=-1)) + 1
    room, largest = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(room, slot[hourly], np.where(program.integer, 0.0, spare)[hourly])
    np.maximum.at(largest, slot[hourly], spare[hourly])
    possible = np.isfinite(room) & (room > _NEGLIGIBLE * largest) & (np.bincount(slot, program.cost * hourly) >= 0)
    columns = np.flatnonzero(hourly & possible[slot])
    shifts = sp.csr_array((np.ones(len(columns)), (columns, slot[columns])), (len(slot), count))
    changed, touched = np.zeros((2, count))
    for _, matrix, lower, upper in program.in_batches("matrix", "row_lower", "row_upper") if len(columns) else ():
        part = matrix[lower == upper]
        changed += np.bincount((part @ shifts).indices, minlength=count)
        touched += np.bincount((abs(part) @ shifts).indices, minlength=count)
    chosen = np.flatnonzero(possible & (changed <= 2) & (changed < touched))  # only where the chain opens or closes
    return shifts[:, chosen], room[chosen]


def _furthest(
    program: LinearProgram, primal: np.ndarray, moves: sp.csr_array, room: np.ndarray, whole: np.ndarray
) -> np.ndarray:
    """Give how far each move can go, up to its `room`, while no row gets worse than its bounds or than it is."""
    size, free = room.copy(), np.ones(len(room), bool)
    matrix, low, high = _shared_rows(program, primal, moves, room)
    while True:
        matrix, low, high = _without_single(matrix, low, high, room)
        room[whole] = np.floor(room[whole] + _NEGLIGIBLE)
        stuck = free & (room <= _NEGLIGIBLE * size)
        if not stuck.any():
            break
        free &= ~stuck
        room[stuck] = 0.0
        matrix = matrix @ sp.diags_array(free.astype(float), format="csr")
    if tied := np.unique(matrix.indices).tolist():
        room[tied] = _together(matrix[:, tied], low, high, room[tied], whole[tied])
    return room


def _shared_rows(program: LinearProgram, primal: np.ndarray, moves: sp.csr_array, room: np.ndarray) -> _Rows:
    """Give the rows that hold several moves, with how far they may fall and rise. The others narrow `room`."""
    found = [(sp.csr_array((0, len(room))), np.zeros(0), np.zeros(0))]
    for _, matrix, lower, upper in program.in_batches("matrix", "row_lower", "row_upper"):
        activity, equal = matrix @ primal, lower == upper
        low = np.where(equal, 0.0, np.minimum(activity - upper, 0.0))
        high = np.where(equal, 0.0, np.maximum(activity - lower, 0.0))
        found.append(_without_single(matrix @ moves, low, high, room))
    parts, falls, rises = zip(*found, strict=True)
    return sp.vstack(parts, format="csr"), np.concatenate(falls), np.concatenate(rises)


def _without_single(matrix: sp.csr_array, low: np.ndarray, high: np.ndarray, room: np.ndarray) -> _Rows:
    """Narrow `room` by the rows that hold one move, and give those that hold more."""
    terms = np.diff(matrix.indptr)
    alone, several = np.flatnonzero(terms == 1), np.flatnonzero(terms > 1)
    column, value = matrix.indices[matrix.indptr[alone]], matrix.data[matrix.indptr[alone]]
    np.minimum.at(room, column, np.where(value > 0, high[alone], low[alone]) / value)
    return matrix[several], low[several], high[several]


def _together(
    matrix: sp.csr_array, low: np.ndarray, high: np.ndarray, room: np.ndarray, whole: np.ndarray
) -> np.ndarray:
    """Settle the moves that share rows, such as a capacity and its vintages, by a small programme."""
    # Most rows differ only in their bounds from step to step, and the tightest speaks for all.
    signature = matrix @ np.random.default_rng(0).uniform(1, 2, len(room))
    _, first, kind = np.unique(signature, return_index=True, return_inverse=True)
    lower, upper = np.full(len(first), -np.inf), np.full(len(first), np.inf)
    np.maximum.at(lower, kind, low)
    np.minimum.at(upper, kind, high)
    columns, rows = (TimeLabels(np.arange(count), np.full(count, TIMELESS)) for count in (len(room), len(first)))
    small = LinearProgram(
        matrix[first], lower, upper, -np.ones(len(room)), 0.0, 0 * room, room, whole, columns, rows, 0
    )
    found = highs.solve(small, Settings(threads=1, gap=0.0), Monitor(_SECONDS)).primal
    return 0 * room if found is None else np.clip(np.where(whole, found.round(), found), 0.0, room)
