"""The staircase back end from start to finish: presolve, search, cleaning, and the way back."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from mesgrim.errors import Fault, InputError
from mesgrim.solvers.certificate import SMALLEST_GAP
from mesgrim.solvers.program import Attempt, LinearProgram
from mesgrim.solvers.settings import Monitor, Settings
from mesgrim.solvers.staircase.admission import admit
from mesgrim.solvers.staircase.checkpoint import Checkpoint
from mesgrim.solvers.staircase.cleaning import cleaned
from mesgrim.solvers.staircase.cluster import ClusterError, cluster
from mesgrim.solvers.staircase.course import Course, OutOfTimeError, StalledError
from mesgrim.solvers.staircase.divergence import Lookout, SuspicionError
from mesgrim.solvers.staircase.kernels.compiling import on_first_compilation
from mesgrim.solvers.staircase.presolve import InfeasibleError, Presolved
from mesgrim.solvers.staircase.problem import widened
from mesgrim.solvers.staircase.search import Search
from mesgrim.solvers.staircase.sweeping import Dust
from mesgrim.solvers.staircase.team import Team, threads
from mesgrim.solvers.staircase.unfinished import at_interrupt, at_time_limit

# For each try, the share of the allowed gap at which it stops to clean, and the dust that it takes out. At a smaller
# gap, dust is easier to tell from small values.
_TRIES = ((0.9, Dust.ALL), (0.9, Dust.IDLE_PARTS), (0.1, Dust.IDLE_PARTS), (0.1, Dust.NONE), (0.01, Dust.NONE))
_MOST_NONZEROS = 2**31 - 1  # presolve counts them in 32 bits
SUSPECTED = "the iterates run away"
_COMPILING = "Compiling the staircase solver. This happens once per installation and takes about half a minute."


def attempts(
    program: LinearProgram, settings: Settings, monitor: Monitor, *, bold: bool = True, any_point: bool = False
) -> Generator[Attempt, None, None]:
    """Give an answer, and a more exact one each time the caller asks again. The last says why there is no other.

    A status with the reason `SUSPECTED` is unproven, and the solve can go on. `any_point` suits a programme
    without costs.
    Raises `UnusableStructureError` if the programme has no staircase.
    """
    if program.matrix.nnz > _MOST_NONZEROS:
        problem = f"The programme has {program.matrix.nnz:,} nonzeros, and the solver takes {_MOST_NONZEROS:,}."
        raise InputError(Fault("", "", problem, "Use fewer or longer steps."))
    announced = on_first_compilation(lambda: monitor.report("compiling", message=_COMPILING))
    with announced, _team(settings, monitor) as team:
        monitor.report("presolving")
        try:
            presolved = Presolved(program)
        except InfeasibleError as proof:
            yield Attempt("infeasible", str(proof), ray=proof.ray)
            return
        course = _course(presolved, team, settings, monitor, bold=bold, any_point=any_point)
        try:
            yield from _optima(presolved, max(settings.gap, SMALLEST_GAP), course)
            yield Attempt("failed", "it found no solution that passes the checks", iterations=course.iterations)
        except InfeasibleError as proof:
            yield Attempt("infeasible", str(proof), iterations=course.iterations, ray=proof.ray)
        except StalledError as error:
            yield Attempt("failed", str(error), iterations=course.iterations)
        except OutOfTimeError as stop:
            yield at_time_limit(presolved, course, stop.point)
        except (KeyboardInterrupt, ClusterError):
            monitor.report("stopped", message=at_interrupt(presolved, course), warning=True)
            raise


def _optima(presolved: Presolved, gap: float, course: Course) -> Iterator[Attempt]:
    search = Search(presolved.problem, course, Lookout(presolved))
    for share, dust in _TRIES:
        optimum = None
        while optimum is None:
            try:
                optimum = search.optimum(max(share * gap, 0.1 * SMALLEST_GAP))
            except SuspicionError as suspicion:
                yield Attempt(suspicion.status, SUSPECTED, iterations=course.iterations)
        for x, border in cleaned(
            optimum.method, 0.0 if course.any_point else optimum.bound, gap, course, dust, optimum.groups
        ):
            course.monitor.report("checking")
            dual = presolved.dual(optimum.y, optimum.border_y) * (not course.any_point)
            primal = presolved.primal(widened(x, optimum.keep.columns), widened(border, optimum.keep.border))
            yield Attempt("optimal", "", primal, dual, iterations=course.iterations)
        del optimum


def _course(
    presolved: Presolved, team: Team, settings: Settings, monitor: Monitor, *, bold: bool, any_point: bool
) -> Course:
    problem, memory_mb = presolved.problem, admit(presolved, team.size, on_workers=settings.scheduler is not None)
    checkpoint = Checkpoint(settings.checkpoint, problem, (float(settings.gap), bold), monitor)
    course = Course(
        team, monitor, 1 / presolved.scaling.money, presolved.least_price, checkpoint, bold=bold, any_point=any_point
    )
    course.memory_mb = memory_mb
    return course


@contextmanager
def _team(settings: Settings, monitor: Monitor) -> Iterator[Team]:
    address = settings.scheduler
    engaged = threads(settings.thread_count) if address is None else cluster(address, settings.threads, monitor)
    # BLAS threads would compete with ours. Iterates that run away are caught by their standing, not by warnings.
    with threadpool_limits(1, user_api="blas"), np.errstate(all="ignore"), engaged as team:
        yield team
