"""Factors of the border's dense matrix, which is symmetric and scaled to a unit diagonal."""

import warnings
from collections.abc import Callable

import numpy as np
import scipy.linalg
from scipy.linalg import lapack

from mesgrim.solvers.staircase.tuning import TUNING

Solve = Callable[[np.ndarray], np.ndarray]


def general(matrix: np.ndarray) -> Solve:
    """Factor any matrix in place, as L U."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scipy.linalg.LinAlgWarning)
        factors = scipy.linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
    return lambda rhs: scipy.linalg.lu_solve(factors, rhs, check_finite=False)


def definite_first(matrix: np.ndarray, variables: int) -> Solve | None:
    """Factor in place with half the work: the first `variables` by Cholesky, and then what is left of the rows.

    Give None if only the rows hold some of the variables firmly, for then this order is unstable.
    """
    across, corner = matrix[variables:].copy(), matrix[variables:, variables:].copy()
    across[:, variables:] = matrix[variables:] = matrix[:, variables:] = 0.0
    np.fill_diagonal(matrix[variables:, variables:], 1.0)  # so that LAPACK can take the whole array, without a copy
    lower, failed = lapack.dpotrf(matrix.T, lower=True, clean=False, overwrite_a=True)
    if failed or not lower.diagonal().min() ** 2 > TUNING.least_border_pivot:
        return None
    reduced = lapack.dtrtrs(lower, across.T, lower=True)[0] if len(corner) else across.T
    solve_rows = general(corner - reduced.T @ reduced) if len(corner) else np.copy

    def solve(rhs: np.ndarray) -> np.ndarray:
        forward = lapack.dtrtrs(lower, rhs, lower=True)[0]
        forward[variables:] = solve_rows(rhs[variables:] - reduced.T @ forward)
        return lapack.dtrtrs(lower, forward - reduced @ forward[variables:], lower=True, trans=1)[0]

    return solve
