"""Prices for a model with whole units or other integers."""

from collections.abc import Callable
from dataclasses import replace

import linopy
import numpy as np

from mesgrim.solvers import Progress, Settings, Solution
from mesgrim.solvers.fixed_integers import with_duals
from mesgrim.solvers.handover import hand_over
from mesgrim.solvers.settings import Monitor

_LEAST_SECONDS = 1e-3


def has_integers(model: linopy.Model) -> bool:
    """Tell whether any variable must be whole."""
    return bool(len(model.integers) or len(model.binaries))


def seconds_left(settings: Settings, after_seconds: float) -> float | None:
    """Give what is left of the time limit, if there is one."""
    return settings.time_limit and max(settings.time_limit - after_seconds, _LEAST_SECONDS)


def priced(
    model: linopy.Model,
    solution: Solution,
    settings: Settings,
    progress: Callable[[Progress], None] | None,
    *,
    after_seconds: float,
    keep_point: bool = False,
) -> Solution:
    """Add the duals of `model` with its integers fixed as in `solution`. A linear model has its duals already."""
    if solution.primal is None or not has_integers(model):
        return solution
    # Which solver takes this second programme is no news to the user.
    quiet = progress and (lambda update: progress(replace(update, stage="finding prices", message="")))
    monitor = Monitor(seconds_left(settings, after_seconds), quiet)
    handover = hand_over(model, time_dim="time")
    found = _signed(replace(solution, primal=solution.primal[handover.column_labels]), handover.sense)
    answer = with_duals(handover.program, found, settings, monitor, keep_point=keep_point)
    return replace(
        _signed(Solution(**vars(answer)), handover.sense),
        primal=_by_label(answer.primal, handover.column_labels),
        dual=_by_label(None if answer.dual is None else handover.sense * answer.dual, handover.row_labels),
    )


def _signed(solution: Solution, sense: float) -> Solution:
    """Turn the figures of a maximisation into those of a minimisation, or back."""
    objective, bound = (each and sense * each for each in (solution.objective, solution.lower_bound))
    return replace(solution, objective=objective, lower_bound=bound)


def _by_label(values: np.ndarray | None, labels: np.ndarray) -> np.ndarray | None:
    if values is None:
        return None
    vector = np.zeros(labels.max(initial=-1) + 2)
    vector[labels] = values
    return vector
