"""The moves of cleaning: shrink the dust of an iterate, and meet the rows again."""

from enum import IntEnum

import numpy as np

from mesgrim.solvers.staircase.chunk import Chunk
from mesgrim.solvers.staircase.iterate import Iterate
from mesgrim.solvers.staircase.kernels.vectors import PREDICT, PROJECT
from mesgrim.solvers.staircase.tuning import TUNING, Damping


class Dust(IntEnum):
    """What cleaning takes out."""

    NONE = 0
    IDLE_PARTS = 1  # capacities, and hourly values that have no limit, such as unserved energy
    ALL = 2


def sweep_up(point: Iterate, dust: Dust, groups: np.ndarray) -> None:
    """Leave the central path for good, and shrink what its tangent shows to be `dust`. `project` follows.

    Border variables of one number in `groups` go together.
    """
    if dust:
        point.factor()
        point.direction(0, PREDICT, 0.0)
    else:
        _stand_still(point)
    value, room = np.sqrt(point.mu) * np.array([TUNING.largest_hourly, TUNING.largest_room])
    tangent, change = (
        point.border.directions[0].vector,
        point.border.sweep_up(room, point.mu * point.barriers, groups),
    )
    point.chunks.tell(Chunk.sweep_up, tangent, change, (value, *np.array([value, room]) * (dust == Dust.ALL)))
    far_squared = point.dampings[0].far_squared
    point.barrier, point.dampings = 100.0, [Damping(1e-4, pivot, far_squared) for pivot in TUNING.projection_pivots]
    point.measure()


def _stand_still(point: Iterate) -> None:
    target, vector = (PROJECT, 0.0, 0.0, 0.0), point.border.vector
    point.border.aim(0, target)
    point.chunks.tell(Chunk.aim, 0, vector, target)


def project(point: Iterate) -> None:
    """Meet the rows by changing each value in proportion to its distance from its bounds."""
    while True:
        point.factor()
        error = point.refined(0, point.direction(0, PROJECT, 0.0), dual=False)[1]
        if error <= max(point.standing.primal_error / 3, 1e-9) or len(point.dampings) == 1:
            break
        del point.dampings[0]
    change = point.border.project()
    point.chunks.tell(Chunk.project, change)
    point.measure()


def sweep_again(point: Iterate, share: float, keep: float) -> None:
    """Shrink to `keep` times itself what is still below `share` of its first size."""
    point.chunks.tell(Chunk.sweep_again, point.border.sweep_again(share, keep), share, keep)
    point.measure()


def snapped(point: Iterate, share: float) -> tuple[np.ndarray, np.ndarray]:
    """Give the hourly and border variables, with what is below `share` of its first size at its bound."""
    border = point.border.snapped(share)
    change = np.append(border, point.border.vector[len(border) :]) - point.border.vector
    return point.placed(point.chunks.ask(Chunk.snapped, change, share), border)
