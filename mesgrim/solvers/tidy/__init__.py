"""Among equal optima, move to the one that a person would give. This serves every back end, and knows no energy.

Each move takes variables towards 0, keeps every row, and never raises the cost, so the duals prove the new point too.
"""

import numpy as np

from mesgrim.solvers.program import LinearProgram
from mesgrim.solvers.tidy.capacities import shrink_capacities
from mesgrim.solvers.tidy.flows import cancel_flows

__all__ = ["tidied"]


def tidied(program: LinearProgram, primal: np.ndarray) -> np.ndarray:
    """Cancel flows that oppose each other or run in a circle, then shrink capacities and levels to their use."""
    primal = primal + 0.0  # a copy, without -0.0
    cancel_flows(program, primal)
    shrink_capacities(program, primal)
    return primal
