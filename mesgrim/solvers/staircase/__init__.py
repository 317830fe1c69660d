"""The staircase method: an interior-point method for linear programmes that repeat over time (see docs/solver.md)."""

from mesgrim.solvers.staircase.solve import SUSPECTED, attempts
from mesgrim.solvers.staircase.structure import UnusableStructureError

__all__ = ["SUSPECTED", "UnusableStructureError", "attempts"]
