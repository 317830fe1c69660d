"""Find the staircase in a flat programme: which rows repeat at every step, and what belongs to the border."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from mesgrim.solvers.program import LinearProgram, TimeLabels
from mesgrim.solvers.staircase.kernels import rows as row_kernels
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Entries, Variables, marks, ranks
from mesgrim.solvers.staircase.tuning import TUNING
from mesgrim.solvers.stowing import Stowable

_BATCH_ROWS = 250_000
_NOW, _AHEAD, _TIED, _SUM, _BORDER = range(5)
_KINDS = 5


class UnusableStructureError(Exception):
    """The programme has no staircase that the method could exploit. The message says why."""


@dataclass
class Draft:
    """A `Problem` in the making, whose rows still have two sides. Variables count from their lower bounds."""

    hourly: Variables
    row_lower: np.ndarray
    row_upper: np.ndarray
    now: Entries
    ahead: Entries
    tied: Entries
    sums: Entries
    border: Variables
    border_matrix: sp.csr_array
    border_lower: np.ndarray
    border_upper: np.ndarray
    constant: float


@dataclass(frozen=True)
class Origin(Stowable):
    """Where the items of one side of a draft lie in the flat programme; -1 for a slot that a step lacks."""

    hourly: np.ndarray
    border: np.ndarray


@dataclass(frozen=True)
class _Placed:
    """Flat items by ``slot`` and ``step``; the step is -1 in the border, and the slot too for what is left out."""

    slot: np.ndarray
    step: np.ndarray
    origin: Origin


def draft(program: LinearProgram, active: np.ndarray) -> tuple[Draft, Origin, Origin]:
    """Arrange the `active` rows and the variables that are not fixed; also give the origins of variables and rows."""
    matrix = program.matrix  # held, so that it is unstowed only once
    columns = _place(program.columns, program.lower < program.upper, program.steps)
    rows = _place(TimeLabels(program.rows.slot, _row_steps(program, columns.step, active)), active, program.steps)
    if not len(columns.origin.hourly):
        raise UnusableStructureError("no variable that is left to decide varies over time")
    timeless, spanning = len(columns.origin.border), len(rows.origin.border)

    *entries, border = _entries(program, columns, rows)
    column_origin, row_origin = columns.origin, rows.origin
    lower = program.lower
    shift = np.where(np.isfinite(lower), lower, 0.0)
    shifted = matrix @ shift
    del matrix, columns, rows

    def variables(origin: np.ndarray) -> Variables:
        live = origin >= 0
        return Variables(
            cost=np.where(live, program.cost[origin], 0.0),
            live=live,
            floored=live & np.isfinite(lower[origin]),
            capacity=np.full(len(origin), NO_CAPACITY),
            slope=np.zeros(origin.shape),
            ceiling=np.where(live, program.upper[origin] - shift[origin], np.inf),
        )

    def sides(origin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        live, moved = origin >= 0, shifted[origin]
        return (
            np.where(live, program.row_lower[origin] - moved, -np.inf),
            np.where(live, program.row_upper[origin] - moved, np.inf),
        )

    border_matrix = sp.csr_array((border.value[:, 0], (border.row, border.column)), (spanning, timeless))
    now, ahead, tied, sums = entries
    found = Draft(
        variables(column_origin.hourly), *sides(row_origin.hourly), now, ahead, tied, sums,
        variables(column_origin.border), border_matrix, *sides(row_origin.border),
        constant=program.constant + float(program.cost @ shift),
    )  # fmt: skip
    return found, column_origin.stowed(), row_origin.stowed()


def _row_steps(program: LinearProgram, column_step: np.ndarray, active: np.ndarray) -> np.ndarray:
    """Give each row the step in which it holds that step's variables and the previous step's; -1 if there is none."""
    matrix, slot, step = program.matrix, program.rows.slot, program.rows.step.copy()
    reach = np.zeros(len(step), np.uint8)
    row_kernels.reach(matrix.indptr, matrix.indices, step, column_step, program.steps, reach)
    forward = active & (reach & row_kernels.STEP_AFTER > 0)
    if forward.any():  # rows written from one step to the next belong to the next
        move = marks(slot[forward], slot.max() + 1)[slot]
        step[move] = (step[move] + 1) % program.steps
        row_kernels.reach(matrix.indptr, matrix.indices, step, column_step, program.steps, reach)
    far = reach & (row_kernels.STEP_AFTER | row_kernels.FAR_STEP) > 0
    step[far | ((reach == 0) & (program.row_lower == program.row_upper))] = -1
    return step


def _place(labels: TimeLabels, present: np.ndarray, steps: int) -> _Placed:
    hourly, border = np.flatnonzero(present & (labels.step >= 0)), np.flatnonzero(present & (labels.step < 0))
    used = marks(labels.slot[hourly], 0)
    slot, step = np.full(len(present), -1, np.int32), np.where(present, labels.step, np.int32(-1))
    slot[hourly], slot[border] = ranks(used)[labels.slot[hourly]], np.arange(len(border))
    origin = np.full((used.sum(), steps), -1, np.int32)
    origin[slot[hourly], step[hourly]] = hourly
    return _Placed(slot, step, Origin(origin, border))


def _entries(program: LinearProgram, columns: _Placed, rows: _Placed) -> list[Entries]:
    """Sort the coefficients into one pattern of each kind, a batch of rows at a time to spare memory."""
    matrix, width = program.matrix, int(columns.slot.max()) + 1
    found: list[tuple[np.ndarray, slice, np.ndarray]] = []
    for first in range(0, matrix.shape[0], _BATCH_ROWS):
        start = matrix.indptr[first : first + _BATCH_ROWS + 1]
        span, counts = slice(start[0], start[-1]), np.diff(start)
        row_slot, row_step = (np.repeat(of[first : first + _BATCH_ROWS], counts) for of in (rows.slot, rows.step))
        column_slot, column_step = columns.slot[matrix.indices[span]], columns.step[matrix.indices[span]]
        timeless = column_step < 0
        hourly_kind = np.where(timeless, _TIED, (column_step != row_step).view(np.int8))
        kind = np.where(row_step < 0, _SUM + timeless.view(np.int8), hourly_kind)
        key = (row_slot.astype(np.int64) * width + column_slot) * _KINDS + kind
        key[(row_slot < 0) | (column_slot < 0)] = -1
        code, keys = pd.factorize(key)
        step = np.maximum(np.where(timeless, row_step, column_step), 0)
        place = code * program.steps + step
        found.append((keys, span, place.astype(np.min_scalar_type(len(keys) * program.steps))))

    keys = np.unique(np.concatenate([[-1], *(batch for batch, *_ in found)]))[1:]
    keys = keys[np.argsort(keys % _KINDS, kind="stable")]
    ends = np.searchsorted(keys % _KINDS, np.arange(_KINDS + 1))
    # Coefficients within the border have no time, and get one place each.
    hourly_count = ends[_BORDER]
    offsets = np.append(
        np.arange(hourly_count) * program.steps, hourly_count * program.steps + np.arange(ends[-1] - hourly_count)
    )
    size = hourly_count * program.steps + ends[-1] - hourly_count
    if size > max(TUNING.bearable_padding, TUNING.padding_per_nonzero * matrix.nnz):
        raise UnusableStructureError(
            f"its steps have too little in common: {len(columns.origin.border):,} variables lack time, and "
            f"{len(rows.origin.border):,} rows lack it or reach further than one step, so one pattern for all steps "
            f"would take {8 * size / 1e9:,.1f} GB"
        )
    values = np.zeros(size + program.steps)  # the tail takes what is left out
    index = pd.Index(keys)
    while found:
        batch, span, place = found.pop()
        code, step = np.divmod(place.astype(np.intp), program.steps)
        values[np.append(offsets, size)[index.get_indexer(batch)][code] + step] = matrix.data[span]
    row, column = np.divmod(keys // _KINDS, width)
    hourly = values[: hourly_count * program.steps].reshape(hourly_count, program.steps)
    parts = [hourly[ends[kind] : ends[kind + 1]] for kind in range(_BORDER)] + [values[hourly.size : size, None]]
    return [Entries(row[ends[k] : ends[k + 1]], column[ends[k] : ends[k + 1]], part) for k, part in enumerate(parts)]
