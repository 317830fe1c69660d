"""The table of who earns what, at the marginal prices."""

import numpy as np
import pandas as pd

from mesgrim.case import Case
from mesgrim.results.accounts import Accounts
from mesgrim.results.arrays import OPTIONAL_DIMENSIONS, Arrays, ratio
from mesgrim.results.indicators import trace_mwh
from mesgrim.results.ledger import units_of_sides
from mesgrim.results.tables import frame, label_columns, spread

NAME = "markets"
COLUMNS: dict[str, type] = {
    "technology": str,
    "node": str,
    "to_node": str,
    "revenue_eur": float,
    "cost_eur": float,
    "profit_eur": float,
    "input_cost_eur": float,
    "targets_eur": float,
    "constraints_eur": float,
    "rent_eur": float,
    "output_mwh_per_year": float,
    "market_value_eur_per_mwh": float,
}


def columns_of(_: str, case: Case) -> dict[str, type]:
    """Give the columns of the table."""
    unit: dict[str, type] = {"unit": str} if case.uses("carrier_unit") else {}
    return COLUMNS | unit | label_columns(case, *OPTIONAL_DIMENSIONS)


def make(name: str, arrays: Arrays, case: Case) -> pd.DataFrame:
    """Make the table. Without prices it has no rows."""
    columns = columns_of(name, case)
    if np.isnan(arrays.price.values).all():
        return frame(columns)
    accounts = Accounts(arrays, case)
    sites = accounts.sites()
    revenue, inputs, own, targets, constraints, output, value = (
        accounts.column(book, sites)
        for book in ("revenue", "inputs", "own", "targets", "constraints", "output", "output_value")
    )
    profit = revenue - (inputs + own)
    runs = output > trace_mwh(arrays)
    cells = [revenue, inputs + own, profit, inputs, targets, constraints, profit + targets + constraints, output]
    cells.append(ratio(value, output * runs))
    units = units_of_sides(arrays)
    rows = (
        (*site[:3], *amounts, *([units.get((site.technology, "supply"), "")] if "unit" in columns else []))
        for site, *amounts in zip(sites, *cells, strict=True)
    )
    return frame(columns, spread(accounts.arrays, rows))
