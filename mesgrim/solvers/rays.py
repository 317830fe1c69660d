"""The proof that there is no solution. Like the certificate, it sees only the whole programme and a vector."""

import numpy as np

from mesgrim.solvers.program import LinearProgram

# A ray is never exact. It counts if only values this many times the programme's own could undo it.
_BEYOND = 1e6
_ROUNDING = 1e-12
_LEAST_SHORTFALL = 1e-8  # of the terms that make it up


def proves_infeasible(program: LinearProgram, weights: np.ndarray) -> bool:
    """Tell whether the rows, added up with these `weights`, ask for more than the variables' bounds can give.

    As with duals, a positive weight takes a row's lower side.
    """
    rows = np.flatnonzero(np.isfinite(np.where(weights > 0, program.row_lower, program.row_upper)) & (weights != 0))
    weights, matrix = weights[rows], program.matrix[rows]
    asked = weights * np.where(weights > 0, program.row_lower[rows], program.row_upper[rows])
    combined = matrix.T @ weights
    columns = np.flatnonzero(np.abs(combined) > _ROUNDING * (abs(matrix).T @ np.abs(weights)))
    combined = combined[columns]
    most = np.where(combined > 0, program.upper[columns], program.lower[columns])
    given, leak = (combined * most)[np.isfinite(most)], np.abs(combined[np.isinf(most)]).sum()
    doubt = _LEAST_SHORTFALL * (np.abs(asked).sum() + np.abs(given).sum())
    if leak:
        doubt += _BEYOND * leak * _large(np.append(program.row_lower, program.row_upper))
    return bool(asked.sum() - given.sum() > doubt)


def _large(values: np.ndarray) -> float:
    values = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.quantile(values, 0.99)) if len(values) else 1.0
