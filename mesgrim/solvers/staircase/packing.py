"""Lay a piece out for the kernels: rows in pivot order, steps in tiles, and each series that repeats stored once."""

import math
from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.staircase.cutting import Piece
from mesgrim.solvers.staircase.kernels.lanes import WIDTH
from mesgrim.solvers.staircase.kernels.layout import Assembly, Cells, Columns, Matrix, Series
from mesgrim.solvers.staircase.pattern import analyse, row_order
from mesgrim.solvers.staircase.problem import NO_CAPACITY


@dataclass(frozen=True)
class Packed:
    """A piece in the kernels' terms.

    ``places`` says where its border columns lie among all border variables and, after those, all border rows;
    ``sum_rows`` names the border rows that it adds to, and ``order`` its own rows.
    """

    matrix: Matrix
    columns: Columns
    assembly: Assembly
    cells: Cells
    tables: np.ndarray
    rhs: np.ndarray
    order: np.ndarray
    places: np.ndarray
    sum_rows: np.ndarray


def pack(piece: Piece, border_size: int, drag: np.ndarray) -> Packed:
    """Pack a piece of a problem that has `border_size` border variables."""
    problem, hourly = piece.problem, piece.problem.hourly
    now, ahead, tied, sums = problem.now, problem.ahead, problem.tied, problem.sums
    order, balances = row_order(problem)
    position = np.argsort(order)
    sum_rows, sum_index = np.unique(sums.row, return_inverse=True)

    touched = np.concatenate([hourly.capacity[hourly.capacity != NO_CAPACITY], tied.column, border_size + sum_rows])
    places = np.unique(touched)
    local = np.full(border_size + len(problem.border_rhs) + 1, len(places))  # the last answers to NO_CAPACITY
    local[places] = np.arange(len(places))

    table = _Table(problem.steps)
    own_column = np.concatenate([now.column, sums.column])
    by_column = np.argsort(own_column, kind="stable")
    arrange = np.concatenate([by_column, len(by_column) + np.arange(len(ahead.row) + len(tied.row))])
    series = [table.add(part.value, hourly.live[part.column]) for part in (now, sums, ahead)] + [table.add(tied.value)]
    rows = [position[now.row], len(order) + sum_index, position[ahead.row], position[tied.row]]
    matrix = Matrix(
        start=np.searchsorted(own_column[by_column], np.arange(len(hourly) + 1)).astype(np.uint32),
        first_tied=len(own_column) + len(ahead.row),
        row=np.concatenate(rows)[arrange].astype(np.uint32),
        column=np.concatenate([own_column, ahead.column, local[tied.column]])[arrange].astype(np.uint32),
        value=Series(*(np.concatenate(parts)[arrange] for parts in zip(*series, strict=True))),
    )
    columns = Columns(
        cost=table.add(hourly.cost, hourly.live),
        live=table.add(hourly.live.astype(float)),
        slope=table.add(hourly.slope, hourly.live),
        capacity=local[hourly.capacity].astype(np.uint32),
        drag=drag[piece.columns],
    )
    analysis = analyse(
        matrix, columns.capacity, local[border_size + sum_rows], balances, len(order) - balances, len(places)
    )
    return Packed(matrix, columns, *analysis, table.finish(), to_tiles(problem.rhs[order]), order, places, sum_rows)


def lane_zeros(*shape: int, precision: type = np.float64) -> np.ndarray:
    """Make an array of lanes that begins on a cache line."""
    size = math.prod(shape) * WIDTH
    buffer = np.zeros(size + WIDTH)
    start = -buffer.ctypes.data % (8 * WIDTH) // 8
    return buffer[start : start + size].view(precision).reshape(*shape, lane_count(precision))


def lane_count(precision: type) -> int:
    """Count the numbers in one vector."""
    return 8 * WIDTH // np.dtype(precision).itemsize


def to_tiles(values: np.ndarray) -> np.ndarray:
    """Turn (items, steps) into (tiles, items, lanes), padded with zeros."""
    items, steps = values.shape
    tiles = -(-steps // WIDTH)
    padded = np.zeros((items, tiles * WIDTH))
    padded[:, :steps] = values
    return np.ascontiguousarray(padded.reshape(items, tiles, WIDTH).transpose(1, 0, 2))


def from_tiles(tiles: np.ndarray, steps: int) -> np.ndarray:
    """Undo `to_tiles`."""
    return tiles.transpose(1, 0, 2).reshape(tiles.shape[1], len(tiles) * WIDTH)[:, :steps]


class _Table:
    """Collects the distinct shapes of series. The first is the constant 1."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._profiles = {np.ones(steps).tobytes(): 0}

    def add(self, values: np.ndarray, matters: np.ndarray | bool = True) -> Series:
        high = values.max(axis=1, where=matters, initial=-np.inf)
        low = values.min(axis=1, where=matters, initial=np.inf)
        scale = np.where(high < low, 0.0, np.where(np.abs(high) >= np.abs(low), high, low))
        profile = np.zeros(len(values), np.uint32)
        for item in np.flatnonzero(high > low):
            shape = values[item] / scale[item] + 0.0  # adding 0 turns -0.0 into 0.0
            profile[item] = self._profiles.setdefault(shape.tobytes(), len(self._profiles))
        return Series(scale, profile)

    def finish(self) -> np.ndarray:
        return to_tiles(np.frombuffer(b"".join(self._profiles)).reshape(-1, self._steps))
