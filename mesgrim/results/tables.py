"""The four tables of a result folder."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from mesgrim.results.arrays import Arrays
from mesgrim.results.costs import cost_rows
from mesgrim.results.ledger import converter_outputs, entries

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


def frame(columns: Mapping[str, type], rows: Iterable[tuple] = ()) -> pd.DataFrame:
    """Make a table whose columns have their types even when it has no rows."""
    cells = list(zip(*rows, strict=True)) or [()] * len(columns)
    return pd.DataFrame(
        {
            name: np.array(column, kind) + 0 if kind in (float, int) else pd.Series(column, dtype=kind)
            for (name, kind), column in zip(columns.items(), cells, strict=True)
        }
    )


def capacities(arrays: Arrays) -> pd.DataFrame:
    """List each limited capacity."""
    labels = [arrays.names(f"asset_{name}") for name in ("technology", "part", "node", "to_node", "carrier")]
    capacity = arrays.capacity.values
    units = ["MWh" if part == "energy" else "MW" for part in arrays.names("asset_part")]
    rows = zip(*labels, capacity, capacity - arrays.asset_existing.values, units, strict=True)
    return frame(COLUMNS["capacities"], rows)


def costs(arrays: Arrays, objective: str) -> pd.DataFrame:
    """Split the total cost by technology and kind."""
    return frame(COLUMNS["costs"], cost_rows(arrays, objective))


def balances(arrays: Arrays) -> pd.DataFrame:
    """Sum each technology's supply less its use, by carrier. For a store or a network that leaves its losses."""
    net: dict[str, dict[str, float]] = {carrier: defaultdict(float) for carrier in arrays.names("carrier")}
    for entry in entries(arrays):
        net[entry.carrier][entry.technology] += entry.sign * arrays.yearly(entry.mw)
    return frame(COLUMNS["balances"], ((carrier, *row) for carrier, rows in net.items() for row in rows.items()))


def flows(arrays: Arrays) -> pd.DataFrame:
    """List each output of each converter. Several outputs share the input in proportion to their energy."""
    rows = []
    for index, (name, source) in enumerate(
        zip(arrays.names("converter"), arrays.names("converter_input"), strict=True)
    ):
        taken = arrays.yearly(arrays.conversion[index])
        given = {carrier: arrays.yearly(mw) for carrier, mw in converter_outputs(arrays, index)}
        total = sum(given.values())
        for carrier, mwh in given.items():
            rows.append((source, carrier, name, taken * (mwh / total if total else 1 / len(given)), mwh))
    return frame(COLUMNS["flows"], rows)
