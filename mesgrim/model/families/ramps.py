"""Ramps: from one step to the next, a rated flow changes by at most a share of its capacity for each hour."""

from dataclasses import replace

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
    for kind in FLOWS:
        if builder.model.case.uses(f"{kind}_ramp_up", f"{kind}_ramp_down"):
            _add_ramps(builder, capacities, kind)


def _add_ramps(builder: Builder, capacities: Capacities, kind: str) -> None:
    name, dims, sites = FLOWS[kind], (kind, "node", *builder.steps), _Sites(builder.data, kind)
    data, labels = sites.of(builder.data), sites.of(builder.labels)
    capacity = capacities.of(data[f"{kind}_asset"]).labels
    (up, up_binds), (down, down_binds) = (_allowed(data, kind, key) for key in ("ramp_up", "ramp_down"))
    both = up_binds.any("time") & down_binds.any("time") & (up_binds | down_binds) & (capacity != ABSENT)
    has_slack = sites.among_all(both)
    slack = builder.add_variable(f"{name}_ramp_slack", dims, where=has_slack).isel(sites.at)

    def add(way: str, terms: list[Term], sign: xr.Variable | str, binds: xr.Variable) -> None:
        placed = [replace(term, into=sites.at) for term in (*terms, Term(1, slack))]
        where = sites.among_all(both | (binds & (capacity != ABSENT)))
        builder.add_rows(f"{name}_ramp_{way}", dims, placed, sign, 0, where=where)

    add("up", [*_change(data, labels, kind, 1), Term(-up, capacity)], equal_unless(~has_slack, "<="), up_binds)
    add("down", [*_change(data, labels, kind, -1 * ~both), Term(-down - up * both, capacity)], "<=", down_binds)


class _Sites:
    """The technologies and nodes that have a ramp, along one dimension. In a large case they are few of all."""

    def __init__(self, data: Data, kind: str) -> None:
        limited = (data[f"{kind}_ramp_up"] < np.inf) | (data[f"{kind}_ramp_down"] < np.inf)
        self._marks = limited.any(limited.dims[2:])
        places = np.nonzero(self._marks.values)
        self.at = {dim: xr.Variable("site", each) for dim, each in zip((kind, "node"), places, strict=True)}

    def of(self, arrays: Data) -> Data:
        """Take the arrays by technology and node at the sites, and leave the others as they are."""
        return {
            name: each.isel(self.at) if each.dims[:2] == self._marks.dims else each for name, each in arrays.items()
        }

    def among_all(self, marks: xr.Variable) -> xr.Variable:
        """Give marks of the sites by technology and node."""
        marks = marks.transpose("site", ...)
        values = np.zeros(self._marks.shape + marks.shape[1:], bool)
        values[self._marks.values] = marks.values
        return xr.Variable(self._marks.dims + marks.dims[1:], values)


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


def _change(data: Data, labels: Data, kind: str, sign: Array) -> list[Term]:
    """Give `sign` times the rise of the flow above the least load of what is online."""
    rated, flow = rating(data, kind), labels[FLOWS[kind]]
    parts = [(rated, flow)]
    if (min_load := data[f"{kind}_min_load"]).values.any():
        parts = [(rated * (min_load == 0), flow), (xr.Variable((), 1.0), labels[f"{kind}_above_min_load"])]
    now = [Term(sign * factor, variable) for factor, variable in parts]
    return [*now, *(Term(-sign * before(factor), before(variable)) for factor, variable in parts)]
