"""Kirchhoff's voltage law, on a basis of short cycles among the edges that are in service."""

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.cycles import Cycle, ends_by_carrier, short_cycles, without_edges
from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities, pick
from mesgrim.model.closing import left_open
from mesgrim.model.fixed import Fixed
from mesgrim.model.terms import Data, Term
from mesgrim.model.vintages import most_built, standing

_NET = xr.Variable("direction", [1.0, -1.0])


def add_rows(builder: Builder, _: Capacities) -> None:
    """Add ``voltage_law``: around each cycle, reactance x (sent forward - sent backward) adds up to 0."""
    if builder.if_used("edge_reactance") is None or (found := cycle_factors(builder.data, builder.design)) is None:
        return
    cycle, edge, factor = found
    builder.indexes["cycle"] = pd.RangeIndex(cycle.values.max() + 1, name="cycle")
    term = Term(factor * _NET, builder.labels["flow"].isel(edge=edge), into={"cycle": cycle})
    builder.add_rows("voltage_law", ("cycle", *builder.steps), [term], "=", 0)


def cycle_factors(data: Data, design: Fixed | None = None) -> tuple[xr.Variable, xr.Variable, xr.Variable] | None:
    """Give the cycle, the edge and the factor of each term of the law, or None if there is no cycle."""
    states, state = _states(in_service(data, design))
    ever = np.asarray(states.any(axis=0))
    carriers, ones, others = (data[f"edge_{each}"].values for each in ("carrier", "from", "to"))
    cycles = short_cycles(ends_by_carrier(carriers, ones, others, ever))
    if not cycles:
        return None
    bases = (without_edges(cycles, np.flatnonzero(ever & ~each).tolist()) for each in states)
    factors = pd.concat([_factors(each, data["edge_reactance"].values) for each in bases], axis=1).fillna(0.0)
    cycle, edge = (xr.Variable("member", factors.index.get_level_values(level).to_numpy(int)) for level in (0, 1))
    if factors.empty:
        return None
    return cycle, edge, xr.Variable(("member", *state.dims), factors.to_numpy()[:, state.values])


def in_service(data: Data, design: Fixed | None = None) -> xr.Variable:
    """Mark where an edge obeys the law. One that can carry nothing would force equal angles on its ends.

    A design is operated under the rows it was sized with. So this follows from the case, except that each period of a
    myopic plan knew what the earlier ones had closed or left unbuilt.
    """
    existing = data["asset_existing"]
    most = existing + standing(data, most_built(data))
    if design is not None and design.myopic:
        most = left_open(data, existing, existing - design.closed) + standing(data, design.size) + most_built(data)
    possible = (most > 0) & (data["asset_max_capacity"] > 0)
    is_open = (data["edge_availability"] > 0) | (data["edge_back_availability"] > 0)
    if "time" in is_open.dims and (is_open == is_open.isel(time=0)).all():
        is_open = is_open.isel(time=0)
    return (data["edge_reactance"] < np.inf) & pick(possible, data["edge_asset"], True) & is_open


def _states(serves: xr.Variable) -> tuple[np.ndarray, xr.Variable]:
    """Give each set of edges that is ever in service together, and the number of the set in each step."""
    serves = serves.transpose(..., "edge")
    rows = serves.values.reshape(-1, serves.shape[-1])
    number, _ = pd.factorize(np.array([row.tobytes() for row in np.packbits(rows, axis=1)], object))
    first = np.unique(number, return_index=True)[1]
    return rows[first], xr.Variable(serves.dims[:-1], number.reshape(serves.shape[:-1]))


def _factors(cycles: list[Cycle], reactance: np.ndarray) -> pd.Series:
    """Give the coefficients by cycle and edge. The largest of a cycle is 1, whatever the base of the reactances."""
    numbers = [at for at, cycle in enumerate(cycles) for _ in cycle]
    edges = np.array([edge for cycle in cycles for edge in cycle], int)
    ways = np.array([way for cycle in cycles for way in cycle.values()], float)
    factors = pd.Series(ways * reactance[edges], pd.MultiIndex.from_arrays([np.array(numbers, int), edges]))
    return factors / factors.abs().groupby(level=0).transform("max")
