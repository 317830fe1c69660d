"""The four tables of a result folder."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case import Case
from mesgrim.model.closing import retired
from mesgrim.results.arrays import OPTIONAL_DIMENSIONS, Arrays
from mesgrim.results.costs import cost_rows
from mesgrim.results.ledger import conversions, entries
from mesgrim.schema.carriers import restated

COLUMNS: dict[str, dict[str, type]] = {
    "capacities": {
        "technology": str,
        "part": str,
        "node": str,
        "to_node": str,
        "carrier": str,
        "capacity": float,
        "new": float,
        "unit": str,
    },
    "costs": {"technology": str, "kind": str, "eur": float},
    "balances": {"carrier": str, "technology": str, "mwh_per_year": float},
    "flows": {"from_carrier": str, "to_carrier": str, "technology": str, "mwh_in": float, "mwh_out": float},
}


# The columns that only some cases have, each with the array that calls for it.
_WITH_ARRAY: dict[str, dict[str, tuple[type, str]]] = {
    "balances": {"unit": (str, "carrier_unit")},
    "capacities": {"new_units": (float, "asset_unit_size"), "retired": (float, "asset_may_retire")},
}
OPTIONAL_COLUMNS = {column: kind for table in _WITH_ARRAY.values() for column, (kind, _) in table.items()}
_LABELS: dict[str, type] = {"period": int, "draw": str}


def columns_of(name: str, case: Case) -> dict[str, type]:
    """Give the columns of one of the four tables: those of every result, then those that `case` calls for."""
    further = {column: kind for column, (kind, array) in _WITH_ARRAY.get(name, {}).items() if case.uses(array)}
    dims = ("period",) if name == "capacities" else OPTIONAL_DIMENSIONS
    return COLUMNS[name] | further | label_columns(case, *dims)


def label_columns(case: Case, *dims: str) -> dict[str, type]:
    """Give a column for each of `dims` that the case has."""
    return {dim: _LABELS[dim] for dim in dims if dim in case.data.dims}


def spread(arrays: Arrays, rows: Iterable[tuple]) -> Iterator[tuple]:
    """Repeat each row for each period and draw that its cells run over, and add their labels; no draw is blank."""
    if not arrays.by:
        yield from rows
        return
    labels = [arrays.names(dim) for dim in arrays.by]
    for row in rows:
        axes = max(getattr(cell, "ndim", 0) for cell in row)
        places = itertools.product(*labels[:axes], *[[""]] * (len(labels) - axes))
        cells = [cell.ravel().tolist() if getattr(cell, "ndim", 0) else itertools.repeat(cell) for cell in row]
        yield from ((*values, *place) for place, *values in zip(places, *cells, strict=False))


def frame(columns: Mapping[str, type], rows: Iterable[tuple] = ()) -> pd.DataFrame:
    """Make a table whose columns have their types even when it has no rows."""
    cells = list(zip(*rows, strict=True)) or [()] * len(columns)
    return pd.DataFrame(
        {
            name: np.array(column, kind) + 0 if kind in (float, int) else pd.Series(column, dtype=kind)
            for (name, kind), column in zip(columns.items(), cells, strict=True)
        }
    )


def in_one_year(table: pd.DataFrame, summary: Mapping[str, Any], amounts: Sequence[str] = ()) -> pd.DataFrame:
    """Reduce a table to the last period, and its columns `amounts` to their mean over the draws."""
    if "period" in table:
        table = table[table["period"].astype(str) == str(summary["periods"][-1])].drop(columns="period")
    if "draw" in table:
        # Reading a table evens out the spaces in its names.
        by_name = {" ".join(draw.split()): share for draw, share in summary["draws"].items()} | summary["draws"]
        probability = table["draw"].map(by_name).astype(float)
        labels = [table[column] for column in table if column not in (*amounts, "draw")]
        table = table[list(amounts)].mul(probability, axis=0).groupby(labels, sort=False).sum().reset_index()
    return table


def make(name: str, arrays: Arrays, case: Case) -> pd.DataFrame:
    """Make one of the four tables."""
    columns = columns_of(name, case)
    arrays = arrays.split(*columns)
    rows = {"capacities": _capacities, "costs": cost_rows, "balances": _balances, "flows": _flows}[name]
    return frame(columns, spread(arrays, rows(arrays, case)))


def _capacities(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """List each limited capacity."""
    labels = [arrays.names(f"asset_{name}") for name in ("technology", "part", "node", "to_node", "carrier")]
    new = arrays.new_capacity()
    rated = zip(arrays.names("asset_part"), arrays.names("asset_carrier"), strict=True)
    units = [restated("MWh" if part == "energy" else "MW", arrays.units[carrier]) for part, carrier in rated]
    cells: list[Any] = [*labels, arrays.capacity.values, new.values, units]
    if case.uses("asset_unit_size"):
        count = new / arrays.asset_unit_size
        cells.append(count.where(~arrays.asset_whole_units, count.round()).values)
    if case.uses("asset_may_retire"):
        cells.append(retired(arrays.variables, arrays.cohort_capacity).values)
    return zip(*cells, strict=True)


def _balances(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """Sum each technology's supply less its use, by carrier. For a store or a network that leaves its losses."""
    net: dict[str, dict[str, float]] = {carrier: defaultdict(float) for carrier in arrays.names("carrier")}
    for entry in entries(arrays):
        net[entry.carrier][entry.technology] += entry.sign * arrays.yearly(entry.mw)
    unit = {carrier: [each] if case.uses("carrier_unit") else [] for carrier, each in arrays.units.items()}
    return ((carrier, *row, *unit[carrier]) for carrier, rows in net.items() for row in rows.items())


def _flows(arrays: Arrays, _: Case) -> Iterator[tuple]:
    """List each converter's pairs of an input and an output of energy. Each is shared out in proportion."""
    for inputs, outputs in conversions(arrays):
        taken, given = ({each.carrier: arrays.yearly(each.mw) for each in side} for side in (inputs, outputs))
        for source, target in itertools.product(taken, given):
            mwh = taken[source] * _share(given, target), given[target] * _share(taken, source)
            yield source, target, inputs[0].technology, *mwh


def _share(mwh: dict[str, Any], carrier: str) -> np.ndarray:
    total = sum(mwh.values())
    return np.where(total != 0, mwh[carrier] / np.where(total != 0, total, 1), 1 / len(mwh))
