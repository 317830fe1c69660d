"""The staircase back end from start to finish: presolve, search, cleaning, and the way back."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from mesgrim.solvers.certificate import FEASIBILITY_TOLERANCE, SMALLEST_GAP
from mesgrim.solvers.program import Attempt, LinearProgram
from mesgrim.solvers.settings import Monitor, Settings
from mesgrim.solvers.staircase.cleaning import settled, without_dust
from mesgrim.solvers.staircase.course import Course, OutOfTimeError, StalledError
from mesgrim.solvers.staircase.kernels.compiling import on_first_compilation
from mesgrim.solvers.staircase.method import Team
from mesgrim.solvers.staircase.presolve import ClashError, Presolved
from mesgrim.solvers.staircase.problem import Point
from mesgrim.solvers.staircase.search import Optimum, Search
from mesgrim.solvers.staircase.start import weighted

# The share of the allowed gap at which each try stops to clean. Later tries see dust more sharply.
_TRIES = (0.9, 0.1, 0.01)


def attempts(program: LinearProgram, settings: Settings, monitor: Monitor) -> Generator[Attempt, None, None]:
    """Give an answer, and a more exact one each time the caller asks again. The last says why there is no other.

    Raises `UnusableStructureError` if the programme has no staircase.
    """
    message = "Compiling the staircase solver. This happens once per installation and takes about half a minute."
    with on_first_compilation(lambda: monitor.report("compiling", message=message)):
        yield from _attempts(program, settings, monitor)


def _attempts(program: LinearProgram, settings: Settings, monitor: Monitor) -> Iterator[Attempt]:
    monitor.report("presolving")
    try:
        presolved = Presolved(program)
    except ClashError:
        yield Attempt("infeasible", "a constraint cannot be met within the bounds that the others force")
        return
    problem, gap = weighted(presolved.problem), max(settings.gap, SMALLEST_GAP)
    tolerance = np.clip(0.5 * FEASIBILITY_TOLERANCE / presolved.scaling.rows.max(initial=1.0), 1e-9, 1e-8)
    with _team(settings.thread_count) as team:
        course, search = Course(team, monitor, 1 / presolved.scaling.money), None
        reason = "it found no solution that passes the checks"
        try:
            search = Search(problem, course)
            for share in _TRIES:
                optimum = search.optimum(max(share * gap, 0.1 * SMALLEST_GAP))
                for point in _feasible_points(presolved, optimum, gap, tolerance, course, last=share == _TRIES[-1]):
                    yield _attempt(presolved, point, optimum.point, course)
        except StalledError as error:
            reason = str(error)
        except OutOfTimeError:
            yield Attempt(
                "time_limit", "the time limit passed before an optimum was proven", iterations=course.iterations
            )
            return
        yield Attempt("failed", reason, iterations=course.iterations)


def _feasible_points(
    presolved: Presolved, optimum: Optimum, gap: float, tolerance: float, course: Course, *, last: bool
) -> Iterator[Point]:
    problem = weighted(presolved.problem)
    for hourly_too in (True, False) if last else (True,):
        part, keep = without_dust(problem, optimum, hourly_too=hourly_too)
        try:
            yield settled(part, optimum.point.restricted(keep), optimum.bound, gap, tolerance, course).widened(keep)
        except StalledError:
            continue


def _attempt(presolved: Presolved, primal: Point, dual: Point, course: Course) -> Attempt:
    course.monitor.report("checking")
    vectors = presolved.primal(primal.hourly.x, primal.border.x), presolved.dual(dual.y, dual.border_y)
    return Attempt("optimal", "", *vectors, iterations=course.iterations)


@contextmanager
def _team(size: int) -> Iterator[Team]:
    # BLAS threads would compete with ours, and its only work here is small.
    with threadpool_limits(1, user_api="blas"), ThreadPoolExecutor(size) as executor, np.errstate(all="ignore"):
        yield Team(executor if size > 1 else None, size)
