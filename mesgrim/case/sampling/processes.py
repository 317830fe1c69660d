"""The random processes, as plain functions to arrays."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mesgrim.case.sampling.recipe import Failures
from mesgrim.schema.variables import HOURS_A_YEAR

SEASONS = ("winter", "spring", "summer", "autumn")
_FIRST_WEEKS = (10, 23, 36, 49)  # ISO weeks in which spring, summer, autumn and winter begin
_WEEK = pd.Timedelta(days=7)


def weeks_by_season(time: pd.DatetimeIndex, rows_a_week: int) -> list[np.ndarray]:
    """Give, for each of `SEASONS`, the first row of every whole week from Monday to Sunday."""
    starts = np.flatnonzero((time.day_of_week == 0) & (time == time.normalize()))
    starts = starts[starts + rows_a_week <= len(time)]
    # A week that lacks 29 February ends on a Monday.
    starts = starts[time[starts + rows_a_week - 1] - time[starts] < _WEEK]
    season = np.searchsorted(_FIRST_WEEKS, time[starts].isocalendar()["week"].to_numpy(int), "right") % len(SEASONS)
    return [starts[season == each] for each in range(len(SEASONS))]


def rows_of_weeks(rng: np.random.Generator, seasons: Sequence[np.ndarray], *, each: int, length: int) -> np.ndarray:
    """Pick `each` weeks of `length` rows from every season, without replacement, and join them in order of time."""
    starts = np.sort(np.concatenate([rng.permutation(weeks)[:each] for weeks in seasons]))
    return (starts[:, None] + np.arange(length)).ravel()


def years_of_service(rng: np.random.Generator, given: Sequence[int], *, more: int, horizon: int) -> np.ndarray:
    """Give the years `given` and `more` others up to `horizon`, without replacement and sorted."""
    others = rng.permutation(np.setdiff1d(np.arange(1, horizon + 1), given))[:more]
    return np.sort(np.concatenate([np.asarray(given, int), others]))


def output_left(rng: np.random.Generator, loss: Sequence[float], years: np.ndarray) -> np.ndarray:
    """Give the share of output left in each of `years`. Every year up to it takes a uniform `loss` of its own."""
    return np.append(1.0, np.cumprod(1 - rng.uniform(loss[0], loss[1], years.max())))[years]


def share_in_service(
    rng: np.random.Generator, failures: Failures, *, steps: int, step_hours: float, rate_factor: float = 1.0
) -> np.ndarray:
    """Give the share of a site's blocks that work in each step.

    A working block fails with the same chance in every step. A repair takes an exponential time, rounded up to whole
    steps. Both spells are thus geometric, and a block that starts in its long-run state needs no warming up.
    """
    fails = min(rate_factor * failures.per_year * step_hours / HOURS_A_YEAR, 1.0)
    mends = -np.expm1(-step_hours / failures.repair_hours)
    if fails == 0:
        return np.ones(steps)
    down = rng.random(failures.blocks) < fails / (fails + mends)
    changes = np.zeros(steps, int)
    changes[0] = down.sum()
    clock = np.zeros(failures.blocks, int)
    while clock.size:
        clock = clock + np.minimum(rng.geometric(np.where(down, mends, fails)), steps)
        clock, down = clock[clock < steps], ~down[clock < steps]
        np.add.at(changes, clock, np.where(down, 1, -1))
    return 1 - changes.cumsum() / failures.blocks
