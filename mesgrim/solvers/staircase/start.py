"""The point from which the method starts: well inside every bound, with all products of a value and its dual equal."""

from dataclasses import replace

import numpy as np

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Point, Problem, Values, Variables, marks
from mesgrim.solvers.staircase.purchases import Purchases
from mesgrim.solvers.staircase.tuning import TUNING


def weighted(problem: Problem) -> Problem:
    """Give the border variables their weights in the barrier."""
    weight = np.where(_totals(problem), TUNING.sum_weight_per_step * problem.steps, TUNING.weight * problem.steps**0.5)
    return replace(problem, weight=np.maximum(weight, 1.0))


def drags(problem: Problem, ray_length: float) -> tuple[np.ndarray, np.ndarray]:
    """Give each hourly and border variable 1 / the distance from a bound at which its barrier flattens out.

    A logarithm pushes for ever. Where nothing pushes back, as with the two directions of a lossless line without a
    limit, the iterates would grow until rounding spoils them. So the barrier of a distance p is p / length - log p up
    to that length, and constant beyond. It still gives duals of the right sign.
    """
    length = ray_length * _size(problem) / TUNING.start_size
    levels = marks(problem.ahead.column, len(problem.hourly))
    hourly = np.where(levels, length * np.sqrt(problem.steps), length)
    return 1 / hourly, 1 / np.where(_totals(problem), 3 * length * problem.steps, length * np.sqrt(problem.steps))


def cold_start(problem: Problem) -> Point:
    """Start from generous capacities, each used by half. What has no capacity starts the smaller the dearer it is."""
    hourly, count, size = problem.hourly, len(problem.border), _size(problem)
    mu, stock = TUNING.start_price * size / 2, np.sqrt(problem.steps)  # a level may hold the flows of many steps
    levels, sized = marks(problem.ahead.column, len(hourly)), hourly.capacity != NO_CAPACITY
    sizes = np.where(_totals(problem), 3 * size * problem.steps, size)
    # A store starts where the barrier would pay for it.
    stores, terms = np.unique(hourly.capacity[sized & levels]), np.count_nonzero(hourly.live[sized], axis=1)
    paid = mu * np.bincount(hourly.capacity[sized], terms, count) / np.maximum(problem.border.cost, 1e-100)
    sizes[stores] = np.clip(paid[stores], size, size * stock)
    border = _centred(problem.border, sizes, np.zeros(count), mu * problem.weight)
    unlimited = mu / (5 * TUNING.start_price + np.maximum(hourly.cost, 0.0))
    unlimited[levels] *= stock
    values = _centred(hourly, np.where(sized[:, None], np.inf, unlimited), border.x, mu, size)
    return Point(values, border, np.zeros(problem.rhs.shape), np.zeros(len(problem.border_rhs)))


def _size(problem: Problem) -> float:
    """Give a flow that is generous in any step. A stock, which enters in a single step, does not count."""
    peaks = np.sort(np.abs(problem.rhs), axis=1)[:, -min(3, problem.steps)]
    return max(TUNING.start_size, 1.5 * peaks.max(initial=0.0))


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


def admit(
    problem: Problem, purchases: Purchases, point: Point, columns: np.ndarray, border: np.ndarray, mu: float
) -> None:
    """Bring absent capacities and their variables into `point`: small, and centred at its duals."""
    hourly = problem.hourly.take(columns)
    # The vintages of a capacity share its barriers.
    pairs = np.bincount(hourly.capacity, 2 * hourly.live.sum(axis=1), len(border))
    pairs = (purchases.gives != 0).T @ (pairs / np.maximum(np.diff(purchases.gives.indptr), 1))
    cost = np.where(purchases.cost > 0, TUNING.admitted_share * purchases.cost, np.inf)
    size = (purchases.gives @ np.minimum(mu * (pairs + 1) / cost, TUNING.start_size))[border]
    point.border.put(border, _centred(problem.border.take(border), size, point.border.x, mu * problem.weight[border]))
    reduced = problem.reduced_costs(point.y, point.border_y)[columns]
    limit = np.where(hourly.live, hourly.limit(point.border.x), 1.0)
    # The root of mu / x - mu / (limit - x) = reduced, as the distance to the nearer bound.
    pull = np.abs(reduced) * limit / (2 * mu)
    near = limit / (1 + pull + np.sqrt(1 + pull**2))
    x, room = np.where(reduced > 0, near, limit - near), np.where(reduced > 0, limit - near, near)
    point.hourly.put(columns, Values(x * hourly.live, mu / x * hourly.live, mu / room * hourly.live))
