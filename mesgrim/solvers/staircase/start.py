"""The point from which the method starts: well inside every bound, with all products of a value and its dual equal."""

from dataclasses import replace

import numpy as np

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Point, Problem, Values, Variables, marks

# In the units of `scaling`, where a typical demand and a typical price are 1.
_SIZE = 20.0
_PRICE = 3.0
# A variable that acts on every step carries a barrier that grows with the steps; otherwise thousands of hourly
# barriers push it against its own bound.
_WEIGHT_PER_STEP = 0.01
_SUM_WEIGHT_PER_STEP = 0.3
_ADMITTED_SHARE = 0.05  # of an admitted capacity's cost, the part that its barrier holds


def weighted(problem: Problem) -> Problem:
    """Give the border variables their weights in the barrier."""
    per_step = np.where(_totals(problem), _SUM_WEIGHT_PER_STEP, _WEIGHT_PER_STEP)
    return replace(problem, weight=np.maximum(per_step * problem.steps, 1.0))


def cold_start(problem: Problem) -> Point:
    """Start from generous capacities, each used by half. What has no capacity starts the smaller the dearer it is."""
    size = max(_SIZE, 1.5 * np.abs(problem.rhs).max(initial=0.0))
    mu = _PRICE * size / 2
    sizes = np.where(_totals(problem), 3 * size * problem.steps, size)
    border = _centred(problem.border, sizes, np.zeros(len(problem.border)), mu * problem.weight)
    unlimited = mu / (5 * _PRICE + np.maximum(problem.hourly.cost, 0.0))
    sizes = np.where((problem.hourly.capacity == NO_CAPACITY)[:, None], unlimited, np.inf)
    hourly = _centred(problem.hourly, sizes, border.x, mu, size)
    return Point(hourly, border, np.zeros(problem.rhs.shape), np.zeros(len(problem.border_rhs)))


def _totals(problem: Problem) -> np.ndarray:
    """Mark the border variables, such as slacks, that only stand in sums over many steps."""
    count, within = len(problem.border), problem.border_matrix.tocoo()
    terms = problem.sum_terms()
    capacity = problem.hourly.capacity
    hourly = marks(np.append(capacity[capacity != NO_CAPACITY], problem.tied.column), count)
    return marks(within.col[terms[within.row] > problem.steps / 4], count) & ~hourly


def _centred(
    variables: Variables, size: np.ndarray, border: np.ndarray, mu: np.ndarray | float, largest: float = np.inf
) -> Values:
    limit, live = variables.limit(border), variables.live
    floored, limited = variables.floored & live, np.isfinite(limit) & live
    inside = np.minimum(size, limit / 2)
    inside = np.where(np.isfinite(inside), inside, largest)
    x = np.where(floored, inside, np.where(limited, np.minimum(limit - 1.0, 0.0), 0.0))
    z = np.divide(mu, x, out=np.zeros(x.shape), where=floored)
    w = np.divide(mu, limit - x, out=np.zeros(x.shape), where=limited)
    return Values(x, z, w)


def admit(problem: Problem, point: Point, columns: np.ndarray, border: np.ndarray, mu: float) -> None:
    """Bring absent capacities and their variables into `point`: small, and centred at its duals."""
    hourly = problem.hourly.take(columns)
    pairs = np.bincount(hourly.capacity, 2 * hourly.live.sum(axis=1), len(border))[border]
    size = np.minimum(mu * (pairs + 1) / (_ADMITTED_SHARE * problem.border.cost[border]), _SIZE)
    point.border.put(border, _centred(problem.border.take(border), size, point.border.x, mu * problem.weight[border]))
    reduced = problem.reduced_costs(point.y, point.border_y)[columns]
    limit = np.where(hourly.live, hourly.limit(point.border.x), 1.0)
    # The root of mu / x - mu / (limit - x) = reduced, as the distance to the nearer bound.
    pull = np.abs(reduced) * limit / (2 * mu)
    near = limit / (1 + pull + np.sqrt(1 + pull**2))
    x, room = np.where(reduced > 0, near, limit - near), np.where(reduced > 0, limit - near, near)
    point.hourly.put(columns, Values(x * hourly.live, mu / x * hourly.live, mu / room * hourly.live))
