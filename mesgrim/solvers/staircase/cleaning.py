"""Turn an interior point into a solution without dust: what tends to a bound is put there, and the rest makes up.

Dust is first shrunk, not removed. A projection then moves each value in proportion to its size, so it leaves the dust
alone unless some row has no other way to be met. A wrong guess thus mends itself.
"""

from collections.abc import Iterator

import numpy as np

from mesgrim.solvers.staircase.course import LOG, Course
from mesgrim.solvers.staircase.iterate import Iterate
from mesgrim.solvers.staircase.sweeping import Dust, project, snapped, sweep_again, sweep_up
from mesgrim.solvers.staircase.tuning import TUNING


def cleaned(
    method: Iterate, bound: float, gap: float, course: Course, dust: Dust, groups: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Give hourly and border values within `gap` of `bound`, each more exact than the last, while the budget lasts.

    Only the certificate knows how exact each row must be, so a point whose error has stopped falling is offered too.
    """
    course.monitor.report("cleaning", iteration=course.iterations)
    sweep_up(method, dust, groups)
    share, *sweeps = TUNING.sweeps
    before, worth_offering = np.inf, 1e-6
    for _ in range(TUNING.projections):
        course.check_clock()
        course.monitor.report("cleaning", iteration=course.iterations)
        project(method)
        course.iterations += 1
        standing = method.standing
        error, reached = standing.primal_error, course.relative(standing.cost - bound, standing.cost)
        seconds = course.monitor.seconds
        LOG.debug("cleaning %d at %.1f s: gap %.1e, primal error %.0e", course.iterations, seconds, reached, error)
        if not (reached < 10 * gap and error < 10):
            return
        if sweeps:
            sweep_again(method, TUNING.regrown * share, sweeps[0])
            share *= sweeps.pop(0)
        elif error < worth_offering and (error < 1e-9 or error > before / 3):
            if reached > gap:
                return
            method.rest()
            yield snapped(method, TUNING.regrown * share)
            if error < TUNING.exact:
                return
            worth_offering = error / 3
        before = error
