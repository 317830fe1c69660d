"""Ramps: from one step to the next, a rated flow changes by at most a share of its capacity for each hour."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.rated import FLOWS, before, follows, least_share, rating
from mesgrim.model.terms import ABSENT, Data, Term


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``<flow>_ramp_up`` and ``<flow>_ramp_down``: the change in a flow <= ramp x hours x capacity."""
    data = builder.data
    for kind, name in FLOWS.items():
        capacity = capacities.of(data[f"{kind}_asset"]).labels
        for key, sign in (("ramp_up", 1), ("ramp_down", -1)):
            if builder.if_used(f"{kind}_{key}") is None:
                continue
            share, binds = _allowed(data, kind, key)
            terms = [*_change(builder, kind, sign), Term(-share, capacity)]
            where = binds & (capacity != ABSENT)
            builder.add_rows(f"{name}_{key}", (kind, "node", *builder.steps), terms, "<=", 0, where=where)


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


def _change(builder: Builder, kind: str, sign: int) -> list[Term]:
    """Give `sign` times the rise of the flow above the least load of what is online."""
    parts = [(rating(builder.data, kind), builder.labels[FLOWS[kind]])]
    if (min_load := builder.if_used(f"{kind}_min_load")) is not None:
        parts.append((-min_load, builder.labels[f"{kind}_online"]))
    now = [Term(sign * factor, labels) for factor, labels in parts]
    return [*now, *(Term(-sign * before(factor), before(labels)) for factor, labels in parts)]
