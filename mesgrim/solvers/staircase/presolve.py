"""From a flat programme to a scaled staircase problem, and from that problem's solution back."""

from dataclasses import replace

import numpy as np

from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.staircase import folding
from mesgrim.solvers.staircase.kernels import rows as row_kernels
from mesgrim.solvers.staircase.problem import Problem, widened
from mesgrim.solvers.staircase.scaling import Scaling, scale
from mesgrim.solvers.staircase.start import weighted
from mesgrim.solvers.staircase.structure import draft


class ClashError(Exception):
    """Some row cannot be met within the bounds that the other rows force."""


class Presolved:
    """A programme reduced to `problem`. Every step is exact, and the rows it removes get their duals back."""

    problem: Problem
    scaling: Scaling

    def __init__(self, program: LinearProgram) -> None:
        matrix = program.matrix
        if matrix.indices.dtype != np.int32:  # one index type, so that the kernels compile once
            matrix = type(matrix)(
                (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
            )
        self._program = program = replace(program, matrix=matrix)
        lower, upper, active = self._tighten()
        self._base = np.where(np.isfinite(lower), lower, 0.0)
        found, self._columns, self._rows = draft(program, lower, upper, active)
        self._floors = folding.fold_floors(found)
        self._ceilings = folding.fold_ceilings(found)
        self._supplies = folding.fold_supplies(found)
        problem, self._kept = folding.close(found)
        self.problem, self.scaling = scale(weighted(problem))

    def primal(self, hourly: np.ndarray, border: np.ndarray) -> np.ndarray:
        """Give the programme's variables for these values of the problem's."""
        kept, supplies, floors = self._kept, self._supplies, self._floors
        hourly = widened((hourly * self.scaling.columns[:, None])[: kept.columns.sum()], kept.columns)
        border = (border * self.scaling.border)[: len(kept.border)]
        hourly[supplies.column] = supplies.offset + supplies.shares.times(hourly, len(supplies.column))
        hourly[floors.column] += floors.offset + floors.slope * border[floors.capacity, None]
        primal, present = self._base.copy(), self._columns.hourly >= 0
        primal[self._columns.hourly[present]] += hourly[present]
        primal[self._columns.border] += border
        return primal

    def dual(self, y: np.ndarray, border_y: np.ndarray) -> np.ndarray:
        """Give the duals of all the programme's rows for these duals of the problem's."""
        program, matrix, scaling = self._program, self._program.matrix, self.scaling
        dual, origin = np.zeros(matrix.shape[0]), self._rows.hourly[self._kept.rows]
        dual[origin[origin >= 0]] = (y * (scaling.money / scaling.rows[:, None]))[origin >= 0]
        dual[self._rows.border] = border_y * scaling.money / scaling.border_rows
        dual[np.isinf(np.where(dual > 0, program.row_lower, program.row_upper))] = 0.0
        reduced, equality = program.cost - matrix.T @ dual, program.row_lower == program.row_upper
        for removed in (
            self._lines(self._supplies.row, self._supplies.column, row_kernels.AS_BOTH),
            self._lines(*self._ceilings, row_kernels.AS_CEILING),
            self._lines(self._floors.row, self._floors.column, row_kernels.AS_FLOOR),
            self._removed,
        ):
            row_kernels.restore_duals(
                matrix.indptr, matrix.indices, matrix.data, equality, removed, self._fixed_by, reduced, dual
            )
        return dual

    def _tighten(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        program, (rows, columns) = self._program, self._program.matrix.shape
        matrix, lower, upper = program.matrix, program.lower.copy(), program.upper.copy()
        if (lower > upper).any() or (program.row_lower > program.row_upper).any():
            raise ClashError
        active, removed = np.ones(rows, bool), np.empty((rows, 3), np.int32)
        self._fixed_by = np.full(columns, -1, np.int32)
        count = row_kernels.tighten(
            matrix.indptr, matrix.indices, matrix.data, program.cost, program.row_lower, program.row_upper, lower,
            upper, active, self._fixed_by, np.zeros(columns, np.uint8), removed,
        )  # fmt: skip
        if count < 0:
            raise ClashError
        self._removed = removed[:count].copy()
        return lower, upper, active

    def _lines(self, rows: np.ndarray, columns: np.ndarray, reason: int) -> np.ndarray:
        origin = self._rows.hourly[rows]
        lines = np.full((np.count_nonzero(origin >= 0), 3), reason, np.int32)
        lines[:, 0], lines[:, 1] = origin[origin >= 0], self._columns.hourly[columns][origin >= 0]
        return lines
