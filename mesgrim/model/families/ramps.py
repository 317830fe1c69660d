"""Ramps: from one step to the next, a rated flow changes by at most a share of its capacity for each hour."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.capacities import Capacities
from mesgrim.model.rated import FLOWS, before, follows, least_share, rating
from mesgrim.model.terms import ABSENT, Array, Data, Term


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``<flow>_ramp_up`` and ``<flow>_ramp_down``: the change in a flow <= ramp x hours x capacity.

    Rows that link steps are dear, so a flow with both ramps has just one. The slack of its rise is the variable
    ``<flow>_ramp_slack``, and to limit that is to limit the fall.
    """
    data = builder.data
    for kind, name in FLOWS.items():
        if not builder.model.case.uses(f"{kind}_ramp_up", f"{kind}_ramp_down"):
            continue
        dims, capacity = (kind, "node", *builder.steps), capacities.of(data[f"{kind}_asset"]).labels
        (up, up_binds), (down, down_binds) = (_allowed(data, kind, key) for key in ("ramp_up", "ramp_down"))
        both = up_binds.any("time") & down_binds.any("time") & (up_binds | down_binds) & (capacity != ABSENT)
        slack = builder.add_variable(f"{name}_ramp_slack", dims, where=both)
        terms = [*_change(builder, kind, 1), Term(1, slack), Term(-up, capacity)]
        where = both | (up_binds & (capacity != ABSENT))
        builder.add_rows(f"{name}_ramp_up", dims, terms, equal_unless(~both, "<="), 0, where=where)
        terms = [*_change(builder, kind, -1 * ~both), Term(1, slack), Term(-down - up * both, capacity)]
        builder.add_rows(f"{name}_ramp_down", dims, terms, "<=", 0, where=both | (down_binds & (capacity != ABSENT)))


def share_per_step(data: Data, ramp: str) -> xr.Variable:
    """Scale a ramp by the mean length of each step and the one before. Where a range of rows begins, it is infinite."""
    hours = data["step_hours"]
    return (data[ramp] * (hours + before(hours)) / 2).where(follows(data), np.inf)


def _allowed(data: Data, kind: str, key: str) -> tuple[xr.Variable, xr.Variable]:
    """Give the share of the capacity by which the flow may change, and mark where that is less than it could."""
    least = least_share(data, kind)
    forced = least - before(least) if key == "ramp_up" else before(least) - least
    share = share_per_step(data, f"{kind}_{key}")
    share = share.where(share > forced, forced)
    low, high = least * ~data[f"{kind}_committed"], data[f"{kind}_availability"] * (1 - data[f"{kind}_min_load"])
    possible = high - before(low) if key == "ramp_up" else before(high) - low
    return share.where(share < possible, possible), share < possible


def _change(builder: Builder, kind: str, sign: Array) -> list[Term]:
    """Give `sign` times the rise of the flow above the least load of what is online."""
    rated, flow = rating(builder.data, kind), builder.labels[FLOWS[kind]]
    parts = [(rated, flow)]
    if (min_load := builder.if_used(f"{kind}_min_load")) is not None:
        parts = [(rated * (min_load == 0), flow), (xr.Variable((), 1.0), builder.labels[f"{kind}_above_min_load"])]
    now = [Term(sign * factor, labels) for factor, labels in parts]
    return [*now, *(Term(-sign * before(factor), before(labels)) for factor, labels in parts)]
