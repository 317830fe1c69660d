"""The snapshots, periods and scenarios of a network as steps, periods and draws.

Every array of the import is by period, draw and step, with a length of 1 where nothing varies.
"""

from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case.draws import OTHERWISE
from mesgrim.importing.findings import Findings
from mesgrim.importing.names import Names

ZERO, ONE = np.zeros((1, 1, 1)), np.ones((1, 1, 1))
LONGEST_LIFE = 1000  # years
_HOUR = pd.Timedelta(hours=1)


def compact(values: Any) -> np.ndarray:
    """Give an array by period, draw and step, with each axis along which nothing varies cut to one entry."""
    values = np.asarray(values, float)
    values = values.reshape(values.shape + (1,) * (3 - values.ndim))
    for axis in (each for each in range(3) if values.shape[each] > 1):
        first = values.take([0], axis)
        if ((values == first) | (np.isnan(values) & np.isnan(first))).all():
            values = first
    return values


class Steps:
    """The one series of steps that all periods and draws share.

    Attributes
    ----------
    rows
        The snapshot of each period and step. A short period repeats its last, with weightings of 0.
    draws, draw_names
        The weight of each scenario, and its name in the case.
    hours, weight
        The length and the weight of each step.
    cost_factor, level_factor, sum_factor
        What is left of PyPSA's weightings ``objective``, ``stores`` and ``generators`` beside those two.
    years
        PyPSA's weighting ``years`` of each period.
    """

    def __init__(self, network: Any, findings: Findings) -> None:
        snapshots = network.snapshots
        of_period = snapshots.get_level_values(0) if network.has_periods else np.zeros(len(snapshots), int)
        blocks = {int(period): np.flatnonzero(of_period == period) for period in pd.unique(of_period)}
        self.periods = list(blocks) if network.has_periods else []
        self.draws: dict[str, float] = network.scenario_weightings["weight"].to_dict() if network.has_scenarios else {}
        names = Names([OTHERWISE])
        self.draw_names = [names.take(str(name), "scenario") for name in self.draws]
        self.probability = np.array(list(self.draws.values()) or [1.0])
        longest = max(blocks.values(), key=len)
        self.count = len(longest)
        self.rows = np.array([np.pad(rows, (0, self.count - len(rows)), "edge") for rows in blocks.values()])
        real = np.arange(self.count) < np.array([[len(rows)] for rows in blocks.values()])
        weightings = network.snapshot_weightings[["objective", "stores", "generators"]].to_numpy(float).T
        by_period = network.investment_period_weightings.reindex(self.periods)
        self.years, self.period_weight = (by_period[name].to_numpy(float) for name in ("years", "objective"))
        findings.require(np.isfinite(weightings) & (weightings >= 0), "snapshot_weightings", "must be 0 or more")
        findings.require(np.diff(self.periods) > 0, "investment_periods", "must rise")
        horizon = np.ptp(self.periods or [0])
        findings.require(horizon < LONGEST_LIFE, "investment_periods", f"must lie within {LONGEST_LIFE:,} years")
        findings.require((self.years > 0) & (self.period_weight > 0), "investment_period_weightings", "must be above 0")
        findings.require(self.probability > 0, "scenario_weightings", "must be above 0")
        objective, stores, generators = (each[self.rows] * real for each in weightings)
        self.hours = np.where(stores.any(0), stores.max(0), 1.0)
        self.weight = np.where(objective.any(0), objective.max(0), self.hours)
        self.cost_factor, self.level_factor, self.sum_factor = (
            compact(each[:, None]) for each in (objective / self.weight, stores / self.hours, generators / self.weight)
        )
        self.span = np.minimum(self.years, np.append(np.diff(self.periods), LONGEST_LIFE)[: len(self.periods)])
        self.stamps = self._stamps(snapshots[longest].get_level_values(-1))

    @property
    def mean_hours(self) -> np.ndarray:
        """The mean length of each step and the one before, by which a case scales its ramps."""
        return compact(((self.hours + np.roll(self.hours, 1)) / 2)[None, None])

    @property
    def lengths_follow_stamps(self) -> bool:
        """Whether the stamps alone give the lengths."""
        gaps = np.diff(self.stamps) / _HOUR
        return self.count > 1 and bool((gaps == self.hours[0]).all() and (self.hours == self.hours[0]).all())

    def _stamps(self, labels: pd.Index) -> pd.DatetimeIndex:
        """Keep snapshots that are rising dates. Others get hourly stamps, as a case needs some."""
        if isinstance(labels, pd.DatetimeIndex) and not labels.hasnans:
            stamps = (labels.tz_convert(None) if labels.tz else labels).round("s")
            if stamps.is_monotonic_increasing and stamps.is_unique and 1900 <= stamps[0].year <= stamps[-1].year < 2200:
                return stamps
        hours = self.hours if self.hours.sum() < 50 * 8760 and self.hours.min() >= 1 / 60 else np.ones(self.count)
        return pd.Timestamp("2001-01-01") + pd.to_timedelta(np.round(3600 * (hours.cumsum() - hours)), unit="s")
