"""The columns that least output, commitment and shiftable demand add to the tables of a case that uses them."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.rated import FLOWS, before, follows, least_share
from mesgrim.results.arrays import Arrays, ratio

# By table: each column, and the arrays that call for it.
_COLUMNS = {
    "technologies": {
        "must_run_mwh_per_year": [f"{kind}_min_output" for kind in FLOWS],
        "online_hours": [f"{kind}_committed" for kind in FLOWS],
        "starts_per_year": [f"{kind}_committed" for kind in FLOWS],
    },
    "carriers": {"shifted_mwh_per_year": ["demand_shiftable"]},
}


def operation_columns(table: str, case: Case) -> dict[str, type]:
    """Give the columns that `case` adds to a table."""
    return {column: float for column, arrays in _COLUMNS.get(table, {}).items() if case.uses(*arrays)}


def with_operation(table: str, rows: Iterable[tuple], arrays: Arrays, case: Case) -> Iterable[tuple]:
    """Add the cells of those columns to `rows`, which begin with their name."""
    if not (columns := operation_columns(table, case)):
        return rows
    cells = {(name, column): value for name, column, value in _cells(arrays, case)}
    otherwise = {"must_run_mwh_per_year": 0.0}
    return ((*row, *(cells.get((row[0], column), otherwise.get(column, np.nan)) for column in columns)) for row in rows)


def shifted_load(arrays: Arrays) -> xr.Variable:
    """Give the MW of demand after its moves."""
    return arrays.shift_up - arrays.shift_down + arrays.demand_load if "shift_up" in arrays else arrays.demand_load


def _cells(arrays: Arrays, case: Case) -> Iterator[tuple[str, str, Any]]:
    if case.uses("demand_shiftable"):
        moved = arrays.yearly((arrays.shift_down - arrays.shift_up).clip(min=0), per="carrier")
        yield from ((name, "shifted_mwh_per_year", x) for name, x in zip(arrays.names("carrier"), moved, strict=True))
    for kind in FLOWS:
        for column, values in _of_a_kind(arrays, kind):
            yield from ((name, column, each) for name, each in zip(arrays.names(kind), values, strict=True))


def _of_a_kind(arrays: Arrays, kind: str) -> Iterator[tuple[str, np.ndarray]]:
    """Give hours and starts as those of the whole capacity, as full-load hours are."""
    data = arrays.variables
    capacity = arrays.capacity_at(data[f"{kind}_asset"]).fillna(0.0)
    yield "must_run_mwh_per_year", arrays.yearly(least_share(data, kind) * capacity, per=kind)
    if (online := data.get(f"{kind}_online")) is not None:
        committed = (capacity * data[f"{kind}_committed"]).sum("node").values
        started = (online - before(online)).clip(min=0) * follows(data) / arrays.step_hours
        yield "online_hours", ratio(arrays.yearly(online, per=kind), committed)
        yield "starts_per_year", ratio(arrays.yearly(started, per=kind), committed)
