"""Programmes that tell why another has no optimum. They keep its staircase."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.program import TIMELESS, LinearProgram, TimeLabels

_PROFIT = 1e-2  # of the sum of all costs: far above rounding, yet within reach of a short ray


def least_violation(program: LinearProgram) -> LinearProgram | None:
    """Minimise 1 plus the share of a trivial point's violations that must remain; None if it has none."""
    activity = program.matrix @ np.clip(0.0, program.lower, program.upper)
    missing = np.clip(activity, program.row_lower, program.row_upper) - activity
    rows = np.flatnonzero(missing)
    if not len(rows):
        return None
    slacks = sp.csr_array((np.sign(missing[rows]), (rows, np.arange(len(rows)))), (len(missing), len(rows)))
    columns, first_slot = program.columns, program.columns.slot.max() + 1
    return replace(
        program,
        matrix=sp.hstack([program.matrix, slacks], format="csr"),
        cost=np.append(np.zeros(len(program.cost)), np.full(len(rows), 1 / np.abs(missing).sum())),
        constant=1.0,
        lower=np.append(program.lower, np.zeros(len(rows))),
        upper=np.append(program.upper, np.full(len(rows), np.inf)),
        integer=np.zeros(len(program.cost) + len(rows), bool),
        columns=TimeLabels(
            np.append(columns.slot, first_slot + program.rows.slot[rows]),
            np.append(columns.step, program.rows.step[rows]),
        ),
    )


def falling_rays(program: LinearProgram) -> LinearProgram:
    """Give a programme whose points are the directions that stay feasible for ever and lower the cost."""

    def at_infinity(bounds: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(bounds), 0.0, bounds)

    cost = program.cost / (np.abs(program.cost).sum() or 1.0)
    return replace(
        program,
        matrix=sp.vstack([program.matrix, sp.csr_array(cost[None])], format="csr"),
        row_lower=np.append(at_infinity(program.row_lower), -np.inf),
        row_upper=np.append(at_infinity(program.row_upper), -_PROFIT),
        lower=at_infinity(program.lower),
        upper=at_infinity(program.upper),
        rows=TimeLabels(np.append(program.rows.slot, np.int32(0)), np.append(program.rows.step, np.int32(TIMELESS))),
    )
