"""Ramps: from one step to the next, a rated flow changes by at most a share of its capacity for each hour."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.terms import ABSENT, Data, Term

_FLOWS = {"source": "supply", "sink": "intake", "converter": "conversion"}


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``<flow>_ramp_up`` and ``<flow>_ramp_down``: the change in a flow <= ramp x hours x capacity."""
    data = builder.data
    for kind, name in _FLOWS.items():
        flow, capacity = builder.labels[name], capacities.of(data[f"{kind}_asset"]).labels
        rating = data["converter_rating"] if kind == "converter" else xr.Variable((), 1.0)
        availability = data[f"{kind}_availability"]
        for key, sign, most_change in (("ramp_up", 1, availability), ("ramp_down", -1, _before(availability))):
            if builder.if_used(f"{kind}_{key}") is None:
                continue
            share = share_per_step(data, f"{kind}_{key}")
            binds = (share < most_change) & (capacity != ABSENT)
            terms = [
                Term(sign * rating, flow),
                Term(-sign * _before(rating), _before(flow)),
                Term(-share.where(binds, 0), capacity),
            ]
            builder.add_rows(f"{name}_{key}", (kind, "node", *builder.steps), terms, "<=", 0, where=binds)


def share_per_step(data: Data, ramp: str) -> xr.Variable:
    """Scale a ramp by the mean length of each step and the one before. Where a range of rows begins, it is infinite."""
    first, hours = data["step_first_row"], data["step_hours"]
    follows = first == _before(first + data["step_rows"])
    return (data[ramp] * (hours + _before(hours)) / 2).where(follows, np.inf)


def _before(array: xr.Variable) -> xr.Variable:
    return array.roll(time=1) if "time" in array.dims else array
