"""From a flat programme to a scaled staircase problem, and from that problem's solution back."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.certificate import unit_of
from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.staircase import folding
from mesgrim.solvers.staircase.kernels import rows as row_kernels
from mesgrim.solvers.staircase.passing import fold_passing
from mesgrim.solvers.staircase.problem import Problem, widened
from mesgrim.solvers.staircase.scaling import Scaling, scale
from mesgrim.solvers.staircase.start import weighted
from mesgrim.solvers.staircase.structure import draft
from mesgrim.solvers.stowing import Stowable, stow

_CLASH = "a constraint cannot be met within the bounds that the others force"


class InfeasibleError(Exception):
    """No point meets all rows. ``ray`` weighs those that prove it, unless the bounds of a single item cross."""

    def __init__(self, reason: str, ray: np.ndarray | None = None) -> None:
        super().__init__(reason)
        self.ray = ray


@dataclass(frozen=True)
class _Trail(Stowable):
    """What tightening did: the lines of `row_kernels.tighten`, and the row that fixed each variable.

    ``equality`` marks the rows that it left as equations, and ``lower`` holds the floors that it left.
    """

    removed: np.ndarray
    fixed_by: np.ndarray
    equality: np.ndarray
    lower: np.ndarray


class Presolved:
    """A programme reduced to `problem`. Every step is exact, and the rows it removes get their duals back."""

    problem: Problem
    scaling: Scaling

    def __init__(self, program: LinearProgram) -> None:
        matrix = program.matrix  # held, so that it is unstowed only once
        if matrix.indices.dtype != np.int32:  # one index type, so that the kernels compile once
            matrix = type(matrix)(
                (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)), matrix.shape
            )
            program = program.changed(matrix=stow(matrix))
        self.program = program
        tightened, active = self._tighten()
        del matrix
        found, self._columns, self._rows = draft(tightened, active)
        del tightened
        self._floors = folding.fold_floors(found).stowed()
        self._ceilings = folding.fold_ceilings(found)
        self._supplies = folding.fold_supplies(found)
        self._passed = fold_passing(found)
        problem, self._kept = folding.close(found)
        del found
        problem, self.scaling = scale(weighted(problem))
        self.problem = problem.stowed()

    @property
    def least_price(self) -> float:
        """The certificate's unit of cost, in the problem's units."""
        return unit_of(self.program.cost) * float(self.scaling.columns.min(initial=np.inf)) / self.scaling.money

    def primal(self, hourly: np.ndarray, border: np.ndarray) -> np.ndarray:
        """Give the programme's variables for these values of the problem's."""
        program, kept, supplies, floors = self.program, self._kept, self._supplies, self._floors
        hourly = widened((hourly * self.scaling.columns[:, None])[: kept.columns.sum()], kept.columns)
        border = (border * self.scaling.border)[: len(kept.border)]
        hourly[self._passed.column] = self._passed.values(hourly, border)
        hourly[supplies.column] = supplies.offset + supplies.shares.times(hourly, len(supplies.column))
        hourly[floors.column] += floors.offset + floors.slope * border[floors.capacity, None]
        origin, lower = self._columns.hourly, self._trail.lower
        primal, present = np.where(np.isfinite(lower), lower, 0.0), origin >= 0
        primal[origin[present]] += hourly[present]
        primal[self._columns.border] += border
        del hourly, origin, lower
        if ((removed := self._trail.removed)[:, 2] == row_kernels.RELIEVED).any():
            row_kernels.relieve(*_rowwise(program.matrix), program.row_lower, program.row_upper, removed, primal)
        return primal

    def dual(self, y: np.ndarray, border_y: np.ndarray, *, ray: bool = False) -> np.ndarray:
        """Give the duals of all the programme's rows for these duals of the problem's. A `ray` knows no costs."""
        program, scaling = self.program, self.scaling
        dual, origin = np.zeros(len(program.row_lower)), self._rows.hourly[self._kept.rows]
        dual[origin[origin >= 0]] = (y * (scaling.money / scaling.rows[:, None]))[origin >= 0]
        dual[self._rows.border] = border_y * scaling.money / scaling.border_rows
        dual[np.isinf(np.where(dual > 0, program.row_lower, program.row_upper))] = 0.0
        removed = [
            self._lines(self._passed.row, self._passed.column, row_kernels.AS_BOTH),
            self._lines(self._supplies.row, self._supplies.column, row_kernels.AS_BOTH),
            self._lines(*self._ceilings, row_kernels.AS_CEILING),
            self._lines(self._floors.row, self._floors.column, row_kernels.AS_FLOOR),
            self._trail.removed,
        ]
        return self._completed(dual, removed, ray=ray)

    def _completed(self, dual: np.ndarray, removed: list[np.ndarray], *, ray: bool) -> np.ndarray:
        reduced = np.zeros(len(self._trail.fixed_by)) if ray else self.program.cost.copy()
        for rows, part in self.program.in_batches("matrix"):
            reduced -= part.T @ dual[rows]
        matrix, equality, fixed_by = self.program.matrix, self._trail.equality, self._trail.fixed_by
        for lines in removed:
            row_kernels.restore_duals(*_rowwise(matrix), equality, lines, fixed_by, reduced, dual)
        return dual

    def _tighten(self) -> tuple[LinearProgram, np.ndarray]:
        program, (rows, columns) = self.program, self.program.matrix.shape
        lower, upper = program.lower.copy(), program.upper.copy()
        row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
        if (lower > upper).any() or (program.row_lower > program.row_upper).any():
            raise InfeasibleError(_CLASH)
        active, removed = np.ones(rows, bool), np.empty((2 * rows, 3), np.int32)
        fixed_by = np.full(columns, -1, np.int32)
        count, clashing, lack = row_kernels.tighten(
            *_rowwise(program.matrix), program.cost, row_lower, row_upper, lower, upper, active, fixed_by,
            np.zeros(columns, np.uint8), np.zeros(columns, bool), np.where(program.columns.step < 0, 0, -1), removed,
        )  # fmt: skip
        self._trail = _Trail(removed[:count].copy(), fixed_by, row_lower == row_upper, lower).stowed()
        if lack:
            raise InfeasibleError(
                _CLASH, self._completed(lack * (np.arange(rows) == clashing), [removed[:count]], ray=True)
            )
        return program.changed(lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper).stowed(), active

    def _lines(self, rows: np.ndarray, columns: np.ndarray, reason: int) -> np.ndarray:
        origin = self._rows.hourly[rows]
        lines = np.full((np.count_nonzero(origin >= 0), 3), reason, np.int32)
        lines[:, 0], lines[:, 1] = origin[origin >= 0], self._columns.hourly[columns][origin >= 0]
        return lines


def _rowwise(matrix: sp.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    return matrix.indptr, matrix.indices, matrix.data
