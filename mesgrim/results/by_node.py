"""Yearly tables by node. They give each period its own rows, and the mean over the draws."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case import Case
from mesgrim.results.accounts import Accounts
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.emissions import net_emissions
from mesgrim.results.indicators import final_uses, trace_mwh
from mesgrim.results.ledger import entries
from mesgrim.results.tables import frame, label_columns, spread

COLUMNS: dict[str, dict[str, type]] = {
    "nodes": {"node": str, "cost_eur_per_year": float, "emissions_t_per_year": float},
    "node_carriers": {
        "node": str,
        "carrier": str,
        "demand_mwh_per_year": float,
        "unserved_mwh_per_year": float,
        "net_import_mwh_per_year": float,
        "average_price_eur_per_mwh": float,
        "baseload_price_eur_per_mwh": float,
        "demand_pays_eur_per_year": float,
    },
    "node_balances": {
        "node": str,
        "carrier": str,
        "technology": str,
        "supply_mwh_per_year": float,
        "use_mwh_per_year": float,
    },
}
MAY_BE_BLANK = ("average_price_eur_per_mwh", "baseload_price_eur_per_mwh", "demand_pays_eur_per_year")
_POOL = "pool"


def columns_of(name: str, case: Case) -> dict[str, type]:
    """Give the columns of one of the tables."""
    unit: dict[str, type] = {"unit": str} if name != "nodes" and case.uses("carrier_unit") else {}
    return COLUMNS[name] | unit | label_columns(case, "period")


def make(name: str, arrays: Arrays, case: Case) -> pd.DataFrame:
    """Make one of the tables."""
    arrays, columns = arrays.split("period"), columns_of(name, case)
    rows = {"nodes": _nodes, "node_carriers": _carriers, "node_balances": _balances}[name](arrays, case)
    if "unit" in columns:
        rows = ((*row, arrays.units[row[1]]) for row in rows)
    return frame(columns, spread(arrays, rows))


def _nodes(arrays: Arrays, case: Case) -> Iterator[tuple]:
    """Give the costs and emissions of each node. An edge counts half at each end; what has no node, under a blank."""
    nothing = np.zeros(arrays.period_weight.shape)
    costs = dict.fromkeys(arrays.names("node"), nothing)
    for site, eur in Accounts(arrays, case).books["own"].items():
        mean = eur @ arrays.draw_probability.values if "draw" in arrays else eur
        for node in (site.node, site.to_node or site.node):
            costs[node] = costs.get(node, nothing) + mean / 2
    emissions = dict(zip(arrays.names("node"), net_emissions(arrays, per="node"), strict=True))
    return ((node, eur, emissions.get(node, nothing)) for node, eur in costs.items())


def _carriers(arrays: Arrays, _: Case) -> Iterator[tuple]:
    """Give the demand, net import and prices of each carrier at each node."""
    hours, networks, uses = arrays.step_weight.values.sum(), arrays.names("edge_network"), final_uses(arrays)
    ledger, columns = _ledger(arrays), []
    for at, carrier in enumerate(arrays.names("carrier")):
        price = arrays.price[at]
        nothing = xr.zeros_like(price)
        load, used = nothing + arrays.demand_load[at], sum(uses[carrier], nothing)
        local = (mwh for (own, technology), mwh in ledger.items() if own == carrier and technology not in networks)
        carried = (mwh for (own, technology), mwh in ledger.items() if own == carrier and technology in networks)
        demand, unserved, mwh, worth, baseload, paid = (
            arrays.yearly(each, per="node")
            for each in (load, arrays.unserved[at], used, _worth(used, price), price, _worth(load, price))
        )
        if arrays.carrier_pooled.values[at]:
            imported = sum((use - supply for supply, use in local), 0 * demand)
        else:
            imported = sum((supply - use for supply, use in carried), 0 * demand)
        average = ratio(worth, mwh * (mwh > trace_mwh(arrays)))
        columns.append((carrier, demand, unserved, imported, average, baseload / hours, paid))
    for at, node in enumerate(arrays.names("node")):
        yield from ((node, carrier, *(each[at] for each in cells)) for carrier, *cells in columns)


def _balances(arrays: Arrays, _: Case) -> Iterator[tuple]:
    """List all that supplies or uses anything at a node. A pooled carrier gets the rest from its pool."""
    ledger = _ledger(arrays)
    for at, node in enumerate(arrays.names("node")):
        for carrier, pooled in zip(arrays.names("carrier"), arrays.carrier_pooled.values, strict=True):
            rows = [(name, supply[at], use[at]) for (own, name), (supply, use) in ledger.items() if own == carrier]
            if pooled:
                lacking = sum(use - supply for _, supply, use in rows)
                rows.append((_POOL, np.maximum(lacking, 0), np.maximum(-lacking, 0)))
            yield from ((node, carrier, *row) for row in rows if np.any(row[1:]))


def _ledger(arrays: Arrays) -> dict[tuple[str, str], Any]:
    """Give the MWh a year of supply and of use, each by node, for each carrier and technology."""
    shape = (2, arrays.node.size, *arrays.period_weight.shape)
    ledger: dict[tuple[str, str], Any] = defaultdict(lambda: np.zeros(shape))
    for entry in entries(arrays):
        ledger[entry.carrier, entry.technology][int(entry.side == "use")] += arrays.yearly(entry.mw, per="node")
    return ledger


def _worth(mw: xr.Variable, price: xr.Variable) -> xr.Variable:
    return (mw * price).where(mw != 0, 0.0)
