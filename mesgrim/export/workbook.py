"""A result as one Excel workbook."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.export.sheets import fits, write_sheets
from mesgrim.results import ResultData
from mesgrim.results.arrays import OPTIONAL_DIMENSIONS, Arrays
from mesgrim.results.summary import price_notes

_TABLES = (
    "capacities",
    "costs",
    "balances",
    "flows",
    "technologies",
    "carriers",
    "lines",
    "targets",
    "simultaneous_flows",
    "markets",
    "nodes",
    "node_carriers",
    "node_balances",
)


def write_workbook(result: ResultData, arrays: Arrays, path: Path) -> tuple[str, ...]:
    """Write the summary, the yearly tables, and dispatch, store levels and prices by period, draw and step."""
    tables = {"summary": pd.DataFrame(_flatten("", result.summary), columns=["key", "value"], dtype=object)}
    tables |= {name: getattr(result, name) for name in _TABLES}
    carriers, nodes = arrays.names("carrier"), arrays.names("node")
    dispatch = {
        (carrier, *column): mw.to_numpy() for carrier in carriers for column, mw in result.dispatch(carrier).items()
    }
    levels = {
        (store,): mwh.sum(axis=0).ravel() for store, mwh in zip(arrays.names("store"), arrays.level.values, strict=True)
    }
    price = arrays.price.values.reshape(len(carriers), len(nodes), -1)
    priced = np.argwhere(~np.isnan(price).all(axis=-1))
    prices = {(carriers[carrier], nodes[node]): price[carrier, node] for carrier, node in priced}
    for title, columns in (("dispatch_mw", dispatch), ("levels_mwh", levels), ("prices_eur_per_mwh", prices)):
        if columns:
            tables[title] = _by_step(arrays, columns)
    notes = ["Dispatch and store levels are summed over the nodes; results.nc has them by node, with the inputs."]
    notes += price_notes(result.summary)
    notes += [
        f"The sheet {title} is left out: it is larger than Excel allows." for title in tables if not fits(tables[title])
    ]
    write_sheets({title: table for title, table in tables.items() if fits(table)}, path)
    return tuple(notes)


def _by_step(arrays: Arrays, columns: dict[Any, np.ndarray]) -> pd.DataFrame:
    padding = ("",) * (len(next(iter(columns))) - 1)
    labels = {dim: getattr(arrays, dim) for dim in OPTIONAL_DIMENSIONS if dim in arrays}
    sizes = {dim: each.size for dim, each in labels.items()} | {"time": arrays.time.size}
    labels |= {"time_utc": arrays.time, "weight_h": arrays.step_weight}
    steps = {(*padding, name): each.set_dims(sizes).values.ravel() for name, each in labels.items()}
    return pd.concat([pd.DataFrame(steps), pd.DataFrame(columns)], axis=1)


def _flatten(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flatten(f"{key}.{name}" if key else name, item)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _flatten(key, item)
    else:
        yield key, value
