"""The four tables, recomputed from the saved inputs and flows and compared row by row."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.results.verification.check import BOOKKEEPING_TOLERANCE, Check, broken
from mesgrim.results.verification.evidence import Evidence
from mesgrim.results.verification.physics import converter_output


class Book:
    """Sums by key, each with the sum of its terms' magnitudes."""

    def __init__(self) -> None:
        self.net: dict[tuple[str, ...], float] = defaultdict(float)
        self.gross: dict[tuple[str, ...], float] = defaultdict(float)

    def add(self, amounts: np.ndarray, *keys: Iterable[str] | str) -> None:
        """Book each amount under its keys; a single text is the key of all."""
        columns = [[key] * len(amounts) if isinstance(key, str) else key for key in keys]
        for amount, *key in zip(amounts.tolist(), *columns, strict=True):
            row = _tidy(key)
            self.net[row] += amount
            self.gross[row] += abs(amount)


def _tidy(names: Iterable[str]) -> tuple[str, ...]:
    """Even out the spaces in names, as reading a table does."""
    return tuple(" ".join(name.split()) for name in names)


def capacity_charges(saved: Evidence) -> tuple[xr.Variable, xr.Variable]:
    """Give the investment and the fixed cost that the objective charges for a unit of each asset."""
    capex = saved["asset_capex"]
    if not saved.operation_counts:
        return capex, 0 * capex
    rate, years = saved["asset_discount_rate"].values, saved["asset_lifetime"].values
    growth = np.expm1(years * np.log1p(rate))
    annuity = np.where(rate == 0, 1 / years, rate + rate / growth)
    return capex * annuity, saved["asset_fom"]


def cost_book(saved: Evidence) -> Book:
    """Recompute EUR by (technology, kind)."""
    book = Book()
    investment, fixed = capacity_charges(saved)
    free = saved["asset_existing"] * ~saved["asset_existing_pays_capex"]
    owners = saved.text("asset_technology")
    book.add((investment * saved["capacity"]).values, owners, "investment")
    book.add(-(investment * free).values, owners, "investment")
    book.add((fixed * saved["capacity"]).values, owners, "fixed")
    book.add(saved["added_cost"].values.reshape(1), "objective", "added")
    if not saved.operation_counts:
        return book
    hourly = (
        ("source", "variable", saved["supply"] * saved["source_variable_cost"]),
        ("converter", "variable", saved["conversion"] * saved["converter_rating"] * saved["converter_variable_cost"]),
        ("store", "variable", saved["charge"] * saved["store_charge_cost"]),
        ("store", "variable", saved["discharge"] * saved["store_discharge_cost"]),
        ("sink", "revenue", saved["intake"] * -saved["sink_price"]),
    )
    for dim, kind, eur in hourly:
        book.add(saved.per_year(eur, dim), saved.text(dim), kind)
    book.add(saved.per_year(saved["unserved"] * saved["demand_unserved_cost"], "carrier"), "unserved", "variable")
    for mw in (saved["unserved"], -saved["demand_load"]):
        book.add(saved.per_year(mw * saved["demand_revenue"], "carrier"), "demand", "revenue")
    return book


def check_tables(saved: Evidence, costs: Book, tables: dict[str, pd.DataFrame]) -> Iterator[Check]:
    """Compare each of `tables` with the saved flows."""
    yearly_floor = saved.scale * saved.hours
    money_floor = 1 + 1e-3 * sum(costs.gross.values())
    output = saved.per_year(converter_output(saved), "output")
    comparisons = {
        "capacities": (_capacity_books(saved), saved.scale, "MW or MWh"),
        "costs": ({"eur": costs}, money_floor, "EUR"),
        "balances": ({"mwh_per_year": _balance_book(saved, output)}, yearly_floor, "MWh/yr"),
        "flows": (_flow_books(saved, output), yearly_floor, "MWh/yr"),
    }
    for name, table in tables.items():
        books, floor, unit = comparisons[name]
        # Every asset and every converter output has a row, even if it is 0.
        yield from _compare(f"{name}_table", table, books, floor, unit, complete=name in ("capacities", "flows"))


def _capacity_books(saved: Evidence) -> dict[str, Book]:
    keys = [saved.text(f"asset_{name}") for name in ("technology", "part", "node", "to_node", "carrier")]
    keys.append([{"power": "MW", "energy": "MWh"}[part] for part in saved.text("asset_part")])
    capacity, new = Book(), Book()
    capacity.add(saved["capacity"].values, *keys)
    new.add(saved["capacity"].values, *keys)
    new.add(-saved["asset_existing"].values, *keys)
    return {"capacity": capacity, "new": new}


def _balance_book(saved: Evidence, output: np.ndarray) -> Book:
    book = Book()
    terms = (
        (1, "supply", "source", "source_carrier"),
        (-1, "intake", "sink", "sink_carrier"),
        (-1, "conversion", "converter", "converter_input"),
        (1, "discharge", "store", "store_carrier"),
        (-1, "charge", "store", "store_carrier"),
    )
    for sign, flow, dim, carrier in terms:
        book.add(sign * saved.per_year(saved[flow], dim), saved.text(carrier), saved.text(dim))
    book.add(output, saved.text("output_carrier"), saved.text("output_converter"))
    sent = saved.per_year(saved["flow"], "edge")
    for mwh in (-sent, sent * saved["edge_efficiency"].values):
        book.add(mwh, saved.text("edge_carrier"), saved.text("edge_network"))
    book.add(-saved.per_year(saved["demand_load"], "carrier"), saved.text("carrier"), "demand")
    book.add(saved.per_year(saved["unserved"], "carrier"), saved.text("carrier"), "unserved")
    return book


def _flow_books(saved: Evidence, output: np.ndarray) -> dict[str, Book]:
    owner = saved.positions("output_converter", "converter").values
    together = np.bincount(owner, output)[owner]
    share = np.where(together == 0, 1 / np.bincount(owner)[owner], output / together)
    keys = (
        saved["converter_input"].values[owner].tolist(),
        saved.text("output_carrier"),
        saved.text("output_converter"),
    )
    taken, given = Book(), Book()
    taken.add(saved.per_year(saved["conversion"], "converter")[owner] * share, *keys)
    given.add(output, *keys)
    return {"mwh_in": taken, "mwh_out": given}


def _compare(
    name: str, table: pd.DataFrame, books: dict[str, Book], floor: float, unit: str, *, complete: bool
) -> Iterator[Check]:
    yield Check(name)
    keys = list(zip(*(table[column].tolist() for column in table.columns if column not in books), strict=True))
    for column, book in books.items():
        stated: dict[tuple[str, ...], float] = defaultdict(float)
        for key, amount in zip(keys, table[column].tolist(), strict=True):
            stated[_tidy(key)] += amount
        for key in dict.fromkeys([*book.net, *stated]):
            row = ", ".join(filter(None, key))
            if complete and (key not in stated or key not in book.net):
                yield broken(name, f"the row {row} {'does not belong' if key in stated else 'is missing'}")
            elif miss := abs(stated.get(key, 0.0) - book.net.get(key, 0.0)):
                size = book.gross.get(key, 0.0) + floor
                yield Check(name, miss, size, unit, f"{row} ({column})", BOOKKEEPING_TOLERANCE)
