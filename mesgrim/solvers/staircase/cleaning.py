"""Turn an interior point into a solution without dust: what tends to 0 is set to 0, and the rest makes up for it."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mesgrim.solvers.certificate import FEASIBILITY_TOLERANCE
from mesgrim.solvers.staircase.course import LOG, Course
from mesgrim.solvers.staircase.method import InteriorPoint
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Point, Problem, Selection, marks
from mesgrim.solvers.staircase.search import Optimum

_ITERATIONS = 60
# Dust shrinks in step with mu, and what is used does not shrink at all. These shares of a value part the two.
_CAPACITY_TREND, _HOURLY_TREND = 0.6, 0.85
# In typical demands; a larger value is never dust.
_LARGEST_CAPACITY, _LARGEST_HOURLY, _LARGEST_COUNTERFLOW = 0.2, 1e-3, 0.02


def cleaned(
    problem: Problem, optimum: Optimum, gap: float, tolerance: float, course: Course, *, dust: bool
) -> Iterator[Point]:
    """Give points within `gap` of the optimum's bound, by default without dust, until one's rows hold to `tolerance`.

    That tolerance suits even a row without flows. Where a design only just meets a peak, rounding keeps the large rows
    of that step from reaching it, so a point whose error has stopped falling is offered to the certificate too.
    The bound was proven on the whole problem, so nothing that is left out here needs pricing.
    """
    part, keep, start = _without_dust(problem, optimum, keep_dust=dust)
    method = InteriorPoint(part, start, course.team)
    aim = min(course.relative(method.standing.complementarity, method.standing.primal), gap)
    before, worth_offering = np.inf, FEASIBILITY_TOLERANCE
    for standing in itertools.islice(course.follow(method, "cleaning", aim), _ITERATIONS):
        error = standing.primal_error
        within_gap = course.relative(standing.primal - optimum.bound, standing.primal) <= gap
        if within_gap and (error <= tolerance or before / 2 < error <= worth_offering):
            yield method.point().widened(keep)
            worth_offering = error / 10
        if within_gap and error <= tolerance:
            return
        if not course.relative(standing.dual - optimum.bound, standing.primal) < 2 * gap:
            return  # something that was left out is needed
        before = error


def _without_dust(problem: Problem, optimum: Optimum, *, keep_dust: bool) -> tuple[Problem, Selection, Point]:
    point, hourly = optimum.point, problem.hourly
    unbuilt = (-optimum.border_trend >= _CAPACITY_TREND * point.border.x) & (point.border.x < _LARGEST_CAPACITY)
    unbuilt = problem.border.floored & (point.border.x == 0 if keep_dust else unbuilt)
    may_go = ~marks(hourly.capacity[(hourly.live & ~hourly.floored).any(axis=1)] + 1, len(unbuilt) + 1)[1:]
    unbuilt, emptied = _with_consequences(problem, unbuilt & may_go, problem.border.floored & may_go)
    gone = np.append(unbuilt, False)[hourly.capacity, None]

    idle = np.zeros(hourly.live.shape, bool) if keep_dust else _idle(problem, optimum)
    live = hourly.live & ~idle & ~(gone & (hourly.ceiling == 0))
    columns, now, ahead = live.any(axis=1), problem.now, problem.ahead
    held = np.concatenate([now.row[columns[now.column]], ahead.row[columns[ahead.column]], problem.tied.row])
    rows = marks(held, len(problem.rhs)) | problem.rhs.any(axis=1)
    keep = Selection(columns, rows, ~unbuilt, ~emptied)
    LOG.debug("%d of %d border variables are 0", unbuilt.sum(), len(unbuilt))

    part, start = replace(problem, hourly=replace(hourly, live=live)).restricted(keep), point.restricted(keep)
    # A variable on existing capacity must fit under that, once the new capacity is gone.
    shrunk = gone[columns] & part.hourly.live & np.isfinite(part.hourly.ceiling)
    start.hourly.x[shrunk] *= part.hourly.ceiling[shrunk] / hourly.limit(point.border.x)[columns][shrunk]
    return part, keep, start


def _with_consequences(problem: Problem, unbuilt: np.ndarray, may_go: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Add the border variables that a row forces to 0 along with those `unbuilt`, and mark the rows left empty.

    The vintages of a capacity go with it, and a capacity with its last vintage. Left in, they would have no interior.
    """
    matrix, plain = problem.border_matrix, (problem.border_rhs == 0) & (problem.sum_terms() == 0)
    rising, falling, either = ((each > 0).astype(float) for each in (matrix, -matrix, abs(matrix)))
    while True:
        rises, falls, stays = rising @ ~unbuilt > 0, falling @ ~unbuilt > 0, either @ (~unbuilt & ~may_go) > 0
        forcing = plain & (rises != falls) & ~stays
        if not forcing.any():
            return unbuilt, plain & ~rises & ~falls
        unbuilt = unbuilt | (either.T @ forcing > 0)


def _idle(problem: Problem, optimum: Optimum) -> np.ndarray:
    """Mark hourly dust, as far as it can go without taking from the rows all room to move."""
    hourly, x = problem.hourly, optimum.point.hourly.x
    vanishing = hourly.floored & (-optimum.hourly_trend >= _HOURLY_TREND * x)
    idle = vanishing & (x < _LARGEST_HOURLY)
    idle &= (idle | ~hourly.live).all(axis=1, keepdims=True) | np.isinf(hourly.ceiling)
    # Of two variables that share a capacity, such as a line's two directions, the lesser may go at any step.
    order = np.argsort(hourly.capacity, kind="stable")
    capacity = hourly.capacity[order]
    shared = (capacity[:-1] == capacity[1:]) & (capacity[1:] != NO_CAPACITY)
    for one, other in zip(order[:-1][shared], order[1:][shared], strict=True):
        for lesser, greater in ((one, other), (other, one)):
            idle[lesser] |= vanishing[lesser] & ~vanishing[greater] & (x[lesser] < _LARGEST_COUNTERFLOW)
    return idle
