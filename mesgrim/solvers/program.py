"""A linear programme as plain arrays, and what a back end says about it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.stowing import Stowable

Status = Literal["optimal", "infeasible", "unbounded", "time_limit", "failed"]
TIMELESS = -1


@dataclass(frozen=True)
class TimeLabels(Stowable):
    """Where variables, or rows, lie in time.

    Those that differ only in their ``step`` share a ``slot``. What has no time has the step `TIMELESS`.
    """

    slot: np.ndarray
    step: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "TimeLabels":
        return TimeLabels(self.slot[chosen], self.step[chosen])


@dataclass(frozen=True)
class LinearProgram(Stowable):
    """Minimise ``cost @ x + constant`` with ``row_lower <= matrix @ x <= row_upper`` and ``lower <= x <= upper``."""

    matrix: sp.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    cost: np.ndarray
    constant: float
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    columns: TimeLabels
    rows: TimeLabels
    steps: int


@dataclass(frozen=True)
class Attempt:
    """A back end's own account of a solve. Nothing in it has been checked."""

    status: Status
    reason: str = ""
    primal: np.ndarray | None = None
    dual: np.ndarray | None = None
    integer_bound: float | None = None
    iterations: int = 0
    ray: np.ndarray | None = None
