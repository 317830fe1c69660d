"""The staircase back end from start to finish: presolve, search, cleaning, and the way back."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np
from threadpoolctl import threadpool_limits

from mesgrim.solvers.certificate import FEASIBILITY_TOLERANCE, SMALLEST_GAP
from mesgrim.solvers.program import Attempt, LinearProgram
from mesgrim.solvers.settings import Monitor, Settings
from mesgrim.solvers.staircase.cleaning import cleaned
from mesgrim.solvers.staircase.course import Course, OutOfTimeError, StalledError
from mesgrim.solvers.staircase.kernels.compiling import on_first_compilation
from mesgrim.solvers.staircase.method import Team
from mesgrim.solvers.staircase.presolve import ClashError, Presolved
from mesgrim.solvers.staircase.search import Search

# For each try, the share of the allowed gap at which it stops to clean, and whether it leaves the dust in.
# At a smaller gap, dust is easier to tell from small values.
_TRIES = ((0.9, False), (0.1, False), (0.01, False), (0.01, True))
_COMPILING = "Compiling the staircase solver. This happens once per installation and takes about half a minute."


def attempts(
    program: LinearProgram, settings: Settings, monitor: Monitor, *, bold: bool = True
) -> Generator[Attempt, None, None]:
    """Give an answer, and a more exact one each time the caller asks again. The last says why there is no other.

    Raises `UnusableStructureError` if the programme has no staircase.
    """
    announced = on_first_compilation(lambda: monitor.report("compiling", message=_COMPILING))
    with announced, _team(settings.thread_count) as team:
        monitor.report("presolving")
        try:
            presolved = Presolved(program)
        except ClashError:
            yield Attempt("infeasible", "a constraint cannot be met within the bounds that the others force")
            return
        course = Course(team, monitor, 1 / presolved.scaling.money, bold=bold)
        try:
            yield from _optima(presolved, max(settings.gap, SMALLEST_GAP), course)
            yield Attempt("failed", "it found no solution that passes the checks", iterations=course.iterations)
        except StalledError as error:
            yield Attempt("failed", str(error), iterations=course.iterations)
        except OutOfTimeError:
            reason = "the time limit passed before an optimum was proven"
            yield Attempt("time_limit", reason, iterations=course.iterations)


def _optima(presolved: Presolved, gap: float, course: Course) -> Iterator[Attempt]:
    problem, search = presolved.problem, Search(presolved.problem, course)
    tolerance = np.clip(0.5 * FEASIBILITY_TOLERANCE / presolved.scaling.rows.max(initial=1.0), 1e-9, 1e-8)
    for share, dust in _TRIES:
        optimum = search.optimum(max(share * gap, 0.1 * SMALLEST_GAP))
        with suppress(StalledError):
            for point in cleaned(problem, optimum, gap, tolerance, course, dust=dust):
                course.monitor.report("checking")
                primal = presolved.primal(point.hourly.x, point.border.x)
                dual = presolved.dual(optimum.y, optimum.point.border_y)
                yield Attempt("optimal", "", primal, dual, iterations=course.iterations)


@contextmanager
def _team(size: int) -> Iterator[Team]:
    # BLAS threads would compete with ours. Iterates that run away are caught by their standing, not by warnings.
    with (
        threadpool_limits(1, user_api="blas"),
        np.errstate(all="ignore"),
        ThreadPoolExecutor(size, initializer=np.seterr, initargs=("ignore",)) as executor,
    ):
        yield Team(executor if size > 1 else None, size)
