"""Turn an interior point into a solution without dust: what tends to 0 is set to 0, and the rest makes up for it."""

from dataclasses import replace

import numpy as np

from mesgrim.solvers.staircase.course import Course, StalledError
from mesgrim.solvers.staircase.method import InteriorPoint, K
from mesgrim.solvers.staircase.problem import Point, Problem, Selection, marks
from mesgrim.solvers.staircase.search import Optimum

_ITERATIONS = 40
# Dust shrinks in step with mu, and what is used does not shrink at all. These powers of mu part the two.
_CAPACITY_TREND, _HOURLY_TREND = K("CT", 0.5), K("HT", 0.7)
_LARGEST_CAPACITY, _LARGEST_HOURLY = K("LC", 0.1), K("LH", 1e-3)  # in typical demands


def without_dust(problem: Problem, optimum: Optimum, *, hourly_too: bool) -> tuple[Problem, Selection]:
    """Leave out the capacities that tend to 0, and the hourly variables that do so at all steps, or at any."""
    point, fall = optimum.point, min(optimum.mu / optimum.earlier_mu, 0.5)
    hourly, border = problem.hourly, problem.border
    unbuilt = (point.border.x <= optimum.earlier_border * fall**_CAPACITY_TREND) & (point.border.x < _LARGEST_CAPACITY)
    unbuilt = border.floored & (unbuilt | (point.border.x == 0))
    gone = np.append(unbuilt, False)[hourly.capacity, None]
    unbuilt &= ~marks(hourly.capacity[(gone & hourly.live & ~hourly.floored).any(axis=1)], len(border))
    gone = np.append(unbuilt, False)[hourly.capacity, None]

    x = point.hourly.x
    idle = hourly.floored & (x <= optimum.earlier * np.float32(fall**_HOURLY_TREND)) & (x < _LARGEST_HOURLY)
    if not hourly_too:
        idle &= (idle | ~hourly.live).all(axis=1, keepdims=True)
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
    for _ in range(_ITERATIONS):
        standing = method.standing
        reached = course.relative(standing.primal - bound, standing.primal)
        if K("LOG", 0):
            print(
                f"clean {reached:.1e} own {course.gap(standing):.1e} p {standing.primal_error:.0e} {course.monitor.seconds:.1f}s",
                getattr(method, "info", ""),
                flush=True,
            )
        if standing.primal_error <= tolerance and reached <= gap:
            return method.point()
        if not course.relative(standing.dual - bound, standing.primal) < 2 * gap:
            break
        course.check_clock()
        course.monitor.report("cleaning", iteration=course.iterations, gap=max(reached, 0.0))
        method.step(settle=reached <= gap)
        course.iterations += 1
    raise StalledError("it found no exactly feasible point within the gap")
