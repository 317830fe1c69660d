"""Turn an interior point into a solution without dust: what tends to 0 is set to 0, and the rest makes up for it."""

import itertools
from dataclasses import replace

import numpy as np

from mesgrim.solvers.staircase.course import Course, StalledError
from mesgrim.solvers.staircase.method import InteriorPoint, K
from mesgrim.solvers.staircase.problem import Point, Problem, Selection, marks
from mesgrim.solvers.staircase.search import Optimum

_ITERATIONS = 25
# Dust shrinks in step with mu, and what is used does not shrink at all. These shares of a value part the two.
_CAPACITY_TREND, _HOURLY_TREND = K("CT", 0.6), K("HT", 0.85)
_LARGEST_CAPACITY, _LARGEST_HOURLY = K("LC", 0.1), K("LH", 1e-3)  # in typical demands


def without_dust(problem: Problem, optimum: Optimum, *, hourly_too: bool) -> tuple[Problem, Selection]:
    """Leave out the capacities that tend to 0, and the hourly variables that do so at all steps, or at any."""
    point = optimum.point
    hourly, border = problem.hourly, problem.border
    unbuilt = (-optimum.border_trend >= _CAPACITY_TREND * point.border.x) & (point.border.x < _LARGEST_CAPACITY)
    unbuilt = border.floored & unbuilt
    gone = np.append(unbuilt, False)[hourly.capacity, None]
    unbuilt &= ~marks(hourly.capacity[(gone & hourly.live & ~hourly.floored).any(axis=1)], len(border))
    gone = np.append(unbuilt, False)[hourly.capacity, None]

    x = point.hourly.x
    idle = hourly.floored & (-optimum.hourly_trend >= _HOURLY_TREND * x) & (x < _LARGEST_HOURLY)
    # Step by step, only variables without a limit go: without the others, the rows would lose all room to move.
    idle &= (idle | ~hourly.live).all(axis=1, keepdims=True) | (np.isinf(hourly.ceiling) & hourly_too)
    live = hourly.live & ~idle & ~(gone & (hourly.ceiling == 0))
    columns = live.any(axis=1)
    # A variable on existing capacity stays within that, once the new capacity is gone.
    over = gone & live & (x >= hourly.ceiling)
    x[over] = hourly.ceiling[over] * (1 - 1e-6)
    now, ahead = problem.now, problem.ahead
    rows = marks(
        np.concatenate([now.row[columns[now.column]], ahead.row[columns[ahead.column]], problem.tied.row]),
        len(problem.rhs),
    )
    keep = Selection(columns, rows | problem.rhs.any(axis=1), ~unbuilt, problem.everything().border_rows)
    if K("LOG", 0):
        print(
            "dust",
            unbuilt.sum(),
            len(unbuilt),
            (~columns).sum(),
            live.sum(),
            hourly.live.sum(),
            np.sort(point.border.x[unbuilt])[-10:],
            np.sort(point.border.x[~unbuilt])[:20],
        )
    return replace(problem, hourly=replace(hourly, live=live)).restricted(keep), keep


def settled(problem: Problem, start: Point, bound: float, gap: float, tolerance: float, course: Course) -> Point:
    """Iterate until the rows hold to `tolerance` at a cost within `gap` of `bound`."""
    method = InteriorPoint(problem, start, course.team)
    aim = min(course.relative(method.standing.complementarity, method.standing.primal), gap)
    for standing in itertools.islice(course.follow(method, "cleaning", aim), _ITERATIONS):
        reached = course.relative(standing.primal - bound, standing.primal)
        if standing.primal_error <= tolerance and reached <= gap:
            return method.point()
        if not course.relative(standing.dual - bound, standing.primal) < 2 * gap:
            break
    raise StalledError("it found no exactly feasible point within the gap")
