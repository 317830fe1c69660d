"""Turn an interior point into a solution without dust: what tends to a bound is put there, and the rest makes up.

Dust is first shrunk, not removed. A projection then moves each value in proportion to its size, so it leaves the dust
alone unless some row has no other way to be met. A wrong guess thus mends itself.
"""

from collections.abc import Iterator

import numpy as np

from mesgrim.solvers.staircase.course import LOG, Course
from mesgrim.solvers.staircase.method import Dust, InteriorPoint
from mesgrim.solvers.staircase.tuning import TUNING


def cleaned(
    method: InteriorPoint, bound: float, gap: float, course: Course, dust: Dust
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Give hourly and border values within `gap` of `bound`, each more exact than the last, while the budget lasts.

    Only the certificate knows how exact each row must be, so a point whose error has stopped falling is offered too.
    """
    course.monitor.report("cleaning", iteration=course.iterations)
    method.sweep_up(dust)
    last = course.iterations + TUNING.projections
    if _project(method, bound, gap, course, last):
        yield method.snapped()
        method.deepen()  # a row with little else in it may miss even the shrunk dust
        if _project(method, bound, gap, course, course.iterations + 2, at_least=1):
            yield method.snapped()


def _project(method: InteriorPoint, bound: float, gap: float, course: Course, last: int, at_least: int = 0) -> bool:
    """Project until the error is negligible, or stops falling. Tell whether the point is worth checking."""
    before, first = np.inf, course.iterations + at_least
    while True:
        standing = method.standing
        error, reached = standing.primal_error, course.relative(standing.cost - bound, standing.cost)
        seconds = course.monitor.seconds
        LOG.debug("cleaning %d at %.1f s: gap %.1e, primal error %.0e", course.iterations, seconds, reached, error)
        spent = course.iterations >= last
        if course.iterations >= first and error < (1e-6 if spent or error > before / 3 else 1e-9):
            return reached <= gap
        if spent or not (reached < 10 * gap and error < 3 * max(before, 1e-6)):
            return False
        course.check_clock()
        course.monitor.report("cleaning", iteration=course.iterations)
        method.project()
        course.iterations += 1
        before = error
