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
    before, worth_offering = np.inf, 1e-6
    for left in range(TUNING.projections, -1, -1):
        error, reached = (
            method.standing.primal_error,
            course.relative(method.standing.cost - bound, method.standing.cost),
        )
        LOG.debug(
            "cleaning %d at %.1f s: gap %.1e, primal error %.0e",
            course.iterations,
            course.monitor.seconds,
            reached,
            error,
        )
        stopped = error > before / 3
        if error < worth_offering and reached <= gap and (error < 1e-9 or stopped or not left):
            yield method.snapped()
            worth_offering = error / 3
        if not left or not reached < 10 * gap or not error < 3 * max(before, 1e-6) or (error < 1e-9 and stopped):
            return
        course.check_clock()
        course.monitor.report("cleaning", iteration=course.iterations)
        method.project()
        course.iterations += 1
        before = error
