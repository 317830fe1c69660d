"""Cut a problem into pieces that share only the border, so that threads can work on them at once.

Parts that no hourly row joins (islands, periods, draws) come apart by themselves. A chain is cut in time by moving
the variables that link two steps into the border; the same cut at the last step opens the cycle.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mesgrim.solvers.staircase.border_system import sparse_part
from mesgrim.solvers.staircase.effort import Block, Effort, least_effort
from mesgrim.solvers.staircase.kernels.lanes import WIDTH
from mesgrim.solvers.staircase.problem import Entries, Problem, Selection, marks

# Tiny parts are worked on together, up to these sizes, to spare calls.
_MERGED_CHAINS = 4
_MERGED_COLUMNS = 64
_SHARED_WORK = 10_000  # variables below which a second thread costs more than it saves


@dataclass(frozen=True)
class Piece:
    """A problem over some variables, rows and steps. Its last step's ``moved`` variables are in the border."""

    problem: Problem
    columns: np.ndarray
    rows: np.ndarray
    steps: slice
    moved: np.ndarray
    moved_to: np.ndarray


def independent_parts(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Find the parts that no hourly row joins; give the part of each variable and each row."""
    count = len(problem.hourly)
    columns = np.concatenate([problem.now.column, problem.ahead.column])
    rows = count + np.concatenate([problem.now.row, problem.ahead.row])
    size = count + len(problem.rhs)
    _, part = connected_components(sp.csr_array((np.ones(len(rows)), (columns, rows)), (size, size)), directed=False)
    return part[:count], part[count:]


def plan(problem: Problem, threads: int) -> tuple[list[Selection], Effort]:
    """Find the independent blocks, and choose how many stretches of time to cut each into."""
    column_block, row_block, count = _blocks(problem)
    keeps = [replace(problem.everything(), columns=column_block == i, rows=row_block == i) for i in range(count)]
    blocks, border = [Block.of(problem, keep) for keep in keeps], problem.border
    touched = np.zeros(len(border) + len(problem.border_rhs), bool)
    for block in blocks:
        touched |= block.places
    dense = ~sparse_part(problem.border_matrix, border.floored | np.isfinite(border.ceiling), touched)
    return keeps, least_effort(blocks, int(dense.sum()), threads, _SHARED_WORK)


def cut(problem: Problem, threads: int) -> tuple[Problem, list[Piece]]:
    """Give the problem with its border extended, and the pieces."""
    keeps, effort = plan(problem, threads)
    pieces: list[Piece] = []
    extended = problem
    for keep, count in zip(keeps, effort.stretches, strict=True):
        tiles = -(-problem.steps // WIDTH)
        ends = np.minimum(np.unique(np.linspace(0, tiles, count + 1).round()) * WIDTH, problem.steps)
        spans = [slice(int(start), int(end)) for start, end in pairwise(ends)]
        parts = [problem.restricted(keep, span) for span in spans]
        moves = []
        for index in range(len(parts)):
            extended, move = _open_link(extended, parts, index)
            moves.append(move)
        for part, span, move in zip(parts, spans, moves, strict=True):
            pieces.append(Piece(part, np.flatnonzero(keep.columns), np.flatnonzero(keep.rows), span, *move))
    return extended, pieces


def _blocks(problem: Problem) -> tuple[np.ndarray, np.ndarray, int]:
    column_part, row_part = independent_parts(problem)
    parts = max(column_part.max(initial=-1), row_part.max(initial=-1)) + 1
    columns = np.bincount(column_part, minlength=parts)
    chains = np.bincount(row_part[problem.chain_rows()], minlength=parts)
    block_of, block, held_columns, held_chains = np.zeros(parts, np.intp), 0, 0, 0
    for part in np.argsort(columns, kind="stable"):
        if held_columns and (
            held_columns + columns[part] > _MERGED_COLUMNS or held_chains + chains[part] > _MERGED_CHAINS
        ):
            block, held_columns, held_chains = block + 1, 0, 0
        block_of[part] = block
        held_columns, held_chains = held_columns + columns[part], held_chains + chains[part]
    return block_of[column_part], block_of[row_part], block + 1 if parts else 0


def _open_link(whole: Problem, parts: list[Problem], index: int) -> tuple[Problem, tuple[np.ndarray, np.ndarray]]:
    """Move what links the last step of one part to the first of the next into the border of `whole`."""
    part = parts[index]
    linking = marks(part.ahead.column[part.ahead.value[:, -1] != 0], len(part.hourly)) & part.hourly.live[:, -1]
    moved = np.flatnonzero(linking)
    place = np.cumsum(linking) - 1 + len(whole.border)
    sums = part.sums[linking[part.sums.column]]
    columns = sp.csr_array(
        (sums.value[:, -1], (sums.row, place[sums.column] - len(whole.border))), (len(whole.border_rhs), len(moved))
    )
    whole = replace(
        whole,
        border=whole.border + part.hourly.take(moved, -1),
        border_matrix=sp.hstack([whole.border_matrix, columns], format="csr"),
        weight=np.append(whole.weight, np.ones(len(moved))),
    )
    for target, entries, step in ((index, part.now, -1), ((index + 1) % len(parts), part.ahead, 0)):
        entries = entries[linking[entries.column]]
        value = np.zeros((len(entries.row), parts[target].steps))
        value[:, step] = entries.value[:, -1]
        parts[target] = replace(
            parts[target], tied=parts[target].tied + Entries(entries.row, place[entries.column], value)
        )
    part.hourly.live[moved, -1] = False
    part.ahead.value[:, -1] = 0.0
    return whole, (moved, place[moved])
