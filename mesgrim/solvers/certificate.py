"""The proof of an answer. It sees only the whole programme and the vectors that a solver returned."""

from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.program import LinearProgram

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
    objective = float(program.cost @ primal) + program.constant
    violations = {"primal_feasibility": _primal_violation(program, primal)}
    bound = integer_bound
    if program.integer.any():
        counts = primal[program.integer]
        violations["integrality"] = _largest(np.abs(counts - counts.round()))
    elif dual is not None:
        violations["dual_feasibility"], bound = _dual_bound(program, primal, dual)
        if not violations["dual_feasibility"] <= FEASIBILITY_TOLERANCE:
            bound = None
    if bound is not None and not np.isfinite(bound):
        bound = None
    if bound is not None and objective < bound <= objective + FEASIBILITY_TOLERANCE * max(abs(objective), 1):
        bound = objective  # a point within the feasibility tolerance may undercut the bound by as much
    return Certificate(objective, bound, violations)


def _primal_violation(program: LinearProgram, primal: np.ndarray) -> float:
    unit = unit_of(np.where(np.isfinite(program.row_upper), program.row_upper, program.row_lower))
    magnitude, worst = np.abs(primal), [0.0]
    for _, matrix, lower, upper in program.in_batches("matrix", "row_lower", "row_upper"):
        activity = matrix @ primal
        worst.append(_largest(np.maximum(lower - activity, activity - upper) / (unit + abs(matrix) @ magnitude)))
    for at, lower, upper in program.in_batches("lower", "upper"):
        worst.append(_largest(np.maximum(lower - primal[at], primal[at] - upper) / (unit + magnitude[at])))
    return max(worst)


def _dual_bound(program: LinearProgram, primal: np.ndarray, dual: np.ndarray) -> tuple[float, float]:
    """Weak duality: each multiplier times the bound that it pushes against."""
    reduced, bound, worst = program.cost.copy(), program.constant, [0.0]
    size = unit_of(reduced) + np.abs(reduced)
    for at, matrix, lower, upper in program.in_batches("matrix", "row_lower", "row_upper"):
        side = np.where(dual[at] > 0, lower, upper)
        # A multiplier of the wrong sign is dropped; if it mattered, the reduced costs show it.
        multiplier = np.where(np.isinf(side), 0.0, dual[at])
        bound += float(multiplier @ np.where(np.isinf(side), 0.0, side))
        reduced -= matrix.T @ multiplier
        size += abs(matrix).T @ np.abs(multiplier)

    for at, lower, upper in program.in_batches("lower", "upper"):
        side = np.where(reduced[at] > 0, lower, upper)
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
