"""The proof of an answer. It sees only the whole programme and the vectors that a solver returned."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.program import LinearProgram, batches

FEASIBILITY_TOLERANCE = 1e-6
INTEGRALITY_TOLERANCE = 1e-5
SMALLEST_GAP = 1e-9  # rounding leaves about this much even at a vertex


@dataclass(frozen=True)
class Certificate:
    """What a pair of vectors proves.

    A violation is relative to the size of the terms in its row or column, plus one unit.
    ``lower_bound`` is None unless the duals are feasible, or an integer solver gave a bound.
    """

    objective: float
    lower_bound: float | None
    violations: dict[str, float]

    @property
    def gap(self) -> float | None:
        """(objective - bound) / max(abs(objective), 1)."""
        return None if self.lower_bound is None else (self.objective - self.lower_bound) / max(abs(self.objective), 1)

    @property
    def feasible(self) -> bool:
        """Whether the point keeps every row and bound, and is whole where it must be."""
        return (
            self.violations["primal_feasibility"] <= FEASIBILITY_TOLERANCE
            and self.violations.get("integrality", 0.0) <= INTEGRALITY_TOLERANCE
        )

    def objection(self, gap: float) -> str | None:
        """Say why this is no proof of an optimum within `gap`; None if it is one."""
        if not self.feasible:
            worst = max(self.violations["primal_feasibility"], self.violations.get("integrality", 0.0))
            return f"its solution breaks a constraint by {worst:.1e} of that constraint's size"
        if self.gap is None:
            return "its duals prove no lower bound"
        if not abs(self.gap) <= max(gap, SMALLEST_GAP):
            return f"its proven gap is {self.gap:.1e}, where {gap:.1e} was asked"
        return None


def certify(
    program: LinearProgram, primal: np.ndarray, dual: np.ndarray | None, integer_bound: float | None = None
) -> Certificate:
    """Check feasibility, and derive the lower bound that `dual` proves."""
    matrix = program.matrix
    objective = float(program.cost @ primal) + program.constant
    violations = {"primal_feasibility": _primal_violation(program, matrix, primal)}
    bound = integer_bound
    if program.integer.any():
        counts = primal[program.integer]
        violations["integrality"] = _largest(np.abs(counts - counts.round()))
    elif dual is not None:
        violations["dual_feasibility"], bound = _dual_bound(program, matrix, primal, dual)
        if not violations["dual_feasibility"] <= FEASIBILITY_TOLERANCE:
            bound = None
    if bound is not None and not np.isfinite(bound):
        bound = None
    if bound is not None and objective < bound <= objective + FEASIBILITY_TOLERANCE * max(abs(objective), 1):
        bound = objective  # a point within the feasibility tolerance may undercut the bound by as much
    return Certificate(objective, bound, violations)


def _primal_violation(program: LinearProgram, matrix: sp.csr_array, primal: np.ndarray) -> float:
    lower, upper, magnitude, worst = program.row_lower, program.row_upper, np.abs(primal), [0.0]
    unit = unit_of(np.where(np.isfinite(upper), upper, lower))
    for rows in batches(len(lower)):
        activity, size = (part := matrix[rows]) @ primal, abs(part) @ magnitude
        worst.append(_largest(np.maximum(lower[rows] - activity, activity - upper[rows]) / (unit + size)))
    lower, upper = program.lower, program.upper
    for at in batches(len(lower)):
        worst.append(_largest(np.maximum(lower[at] - primal[at], primal[at] - upper[at]) / (unit + magnitude[at])))
    return max(worst)


def _dual_bound(
    program: LinearProgram, matrix: sp.csr_array, primal: np.ndarray, dual: np.ndarray
) -> tuple[float, float]:
    """Weak duality: each multiplier times the bound that it pushes against."""
    lower, upper, bound = program.row_lower, program.row_upper, program.constant
    reduced = program.cost.copy()
    size = unit_of(reduced) + np.abs(reduced)
    for rows in batches(len(lower)):
        side = np.where(dual[rows] > 0, lower[rows], upper[rows])
        # A multiplier of the wrong sign is dropped; if it mattered, the reduced costs show it.
        multiplier, part = np.where(np.isinf(side), 0.0, dual[rows]), matrix[rows]
        bound += float(multiplier @ np.where(np.isinf(side), 0.0, side))
        reduced -= part.T @ multiplier
        size += abs(part).T @ np.abs(multiplier)

    lower, upper, worst = program.lower, program.upper, [0.0]
    for at in batches(len(lower)):
        side = np.where(reduced[at] > 0, lower[at], upper[at])
        open_side = np.isinf(side)
        worst.append(_largest((np.abs(reduced[at]) / size[at])[open_side]))
        # What pushes against no bound is charged at the size of the solution itself.
        bound += float(reduced[at] @ np.where(open_side, -np.sign(reduced[at]) * np.abs(primal[at]), side))
    return max(worst), bound


def unit_of(values: np.ndarray) -> float:
    """One unit, or less in a programme whose numbers are all small."""
    sample = np.abs(values[values != 0])
    sample = sample[np.isfinite(sample)]
    return min(1.0, float(np.median(sample))) if len(sample) else 1.0


def _largest(values: np.ndarray) -> float:
    largest = float(values.max(initial=0.0))
    return np.inf if np.isnan(largest) else largest
