"""Choose sensible duals where dropping candidates has left them arbitrary.

A balance without demand forces its variables to 0 once all that fills it, or all that empties it, is dropped. So does
a whole network of such balances. Its prices may then run off without end, and the iterations let them drift so far
that whatever was dropped there would seem to pay.
"""

import numpy as np

from mesgrim.solvers.staircase.problem import Entries, Problem, add_by, marks


def tame_duals(problem: Problem, kept: np.ndarray, y: np.ndarray, border_y: np.ndarray) -> None:
    """Where rows force all their `kept` variables to 0, move their duals to the cost of the first unit."""
    rows, empty = len(y), problem.rhs == 0
    plain = empty.any(axis=1) & ~marks(np.append(problem.ahead.row, problem.tied.row), rows)
    entries = problem.now[plain[problem.now.row] & kept[problem.now.column]]
    network, weight = _networks(entries, rows, len(kept))
    if (joined := np.bincount(network)[network[entries.row]] > 1).any():
        part = entries[joined]
        sums = Entries.empty(problem.steps) + Entries(network[part.row], part.column, part.value * weight[part.row])
        all_empty = add_by(network, (~empty).astype(float), rows) == 0
        y += weight * _shifts(problem, sums, all_empty, y, border_y)[network]
    y += _shifts(problem, entries, empty, y, border_y)


def _networks(entries: Entries, rows: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    """Give rows one number if flows join them, and each row the weight at which a flow without losses cancels.

    The weights only undo the scaling, so they are powers of two.
    """
    largest = np.maximum(entries.value.max(axis=1), 0), np.maximum(-entries.value.min(axis=1), 0)
    count, giving, taking = (np.bincount(entries.column, way, columns) for way in (None, *np.sign(largest)))
    flows = np.flatnonzero(((count == 2) & (giving == 1) & (taking == 1))[entries.column])
    pairs = flows[np.argsort(entries.column[flows], kind="stable")].reshape(-1, 2)
    ends, powers = entries.row[pairs], np.log2(np.maximum(*largest)[pairs])
    steps = np.round(powers[:, 0] - powers[:, 1])
    network, power = np.arange(rows), np.zeros(rows)
    for (one, other), step in zip(ends.tolist(), steps, strict=True):
        if network[one] != network[other]:
            moved = network == network[other]
            power[moved] += power[one] + step - power[other]
            network[moved] = network[one]
    return network, np.exp2(power)[:, None]


def _shifts(problem: Problem, entries: Entries, empty: np.ndarray, y: np.ndarray, border_y: np.ndarray) -> np.ndarray:
    """Give how far the dual of each row of `entries` can move where it forces; `empty` marks right-hand sides of 0."""
    hourly, rows = problem.hourly, len(y)
    value = entries.value * hourly.live[entries.column]
    free = (value != 0) & ~hourly.floored[entries.column]
    rises, falls = (add_by(entries.row, (way | free).astype(float), rows) > 0 for way in (value > 0, value < 0))
    forcing = (empty & (rises != falls))[entries.row] & (value != 0)
    if not forcing.any():
        return np.zeros((rows, 1))
    # A variable that stands in several such rows gives each a share of its reduced cost.
    shares = np.maximum(add_by(entries.column, forcing.astype(float), len(hourly)), 1.0)
    spare = (np.maximum(problem.reduced_costs(y, border_y), 0.0) / shares)[entries.column]
    shift = np.full(y.shape, np.inf)
    np.minimum.at(shift, entries.row, np.divide(spare, np.abs(value), out=np.full(value.shape, np.inf), where=forcing))
    return np.where(np.isfinite(shift), np.where(rises, shift, -shift), 0.0)
