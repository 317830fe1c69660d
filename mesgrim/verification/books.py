"""The four tables, recomputed from the saved inputs and flows and compared row by row."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.verification.building import capacity_charges, while_standing
from mesgrim.verification.carriers import is_energy, units
from mesgrim.verification.check import BOOKKEEPING_TOLERANCE, Check, broken
from mesgrim.verification.closing import closed, retired
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families import costs as costs_of_operation
from mesgrim.verification.families import exchanges


class Book:
    """Sums by key, each with the sum of its terms' magnitudes. Keys end with the period and draw, if there are any."""

    def __init__(self, saved: Evidence, *, by_draw: bool = True) -> None:
        self._labels = {dim: _tidy(saved.text(dim)) for dim in saved.outer if by_draw or dim != "draw"}
        self.net: dict[tuple[str, ...], float] = defaultdict(float)
        self.gross: dict[tuple[str, ...], float] = defaultdict(float)

    def add(self, amounts: xr.Variable, *keys: Iterable[str] | str) -> None:
        """Book `amounts` under their keys; a single text is the key of all. What has no draw goes under a blank."""
        amounts = amounts.transpose(..., *(dim for dim in self._labels if dim in amounts.dims))
        count = next((size for dim, size in amounts.sizes.items() if dim not in self._labels), 1)
        columns = [_tidy([key] * count if isinstance(key, str) else key) for key in keys]
        outer = [labels if dim in amounts.dims else [""] for dim, labels in self._labels.items()]
        places = itertools.product(zip(*columns, strict=True), *outer)
        for amount, (key, *labels) in zip(amounts.values.ravel().tolist(), places, strict=True):
            row = (*key, *labels)
            self.net[row] += amount
            self.gross[row] += abs(amount)


def _tidy(names: Iterable[object]) -> list[str]:
    """Even out the spaces in names, as reading a table does."""
    return [" ".join(str(name).split()) for name in names]


def capacity_costs(saved: Evidence) -> Iterator[tuple[str, xr.Variable]]:
    """Yield kinds of cost, with the discounted EUR of each asset."""
    investment, fixed = capacity_charges(saved)
    years = saved["period_weight"]
    if "period" not in saved.outer:
        yield "investment", investment * (saved["capacity"] + closed(saved))
        yield "investment", -investment * saved["asset_existing"] * ~saved["asset_existing_pays_capex"]
    elif saved.annuities:
        yield "investment", while_standing(saved, saved["built"] * investment) * years
    else:
        yield "investment", saved["built"] * investment * saved["period_discount"]
    yield "fixed", saved["capacity"] * fixed * years


def cost_book(saved: Evidence) -> Book:
    """Recompute EUR by (technology, kind), discounted and weighed by the probability of the draw."""
    book = Book(saved)
    years = saved["period_weight"]
    for kind, eur in capacity_costs(saved):
        book.add(eur, saved.text("asset_technology"), kind)
    is_first = years.copy(data=(np.arange(years.size) == 0).reshape(years.shape))
    book.add(saved["added_cost"] * is_first, "objective", "added")
    if not saved.operation_counts:
        return book
    book.add(saved["fixed_cost"] * years, "system", "constant")
    for cost in costs_of_operation(saved):
        mw = saved[cost.variable]
        eur = saved.per_year(mw * cost.eur_per_mwh, str(mw.dims[0])) * saved.discounted_probability
        book.add(eur, cost.technologies, cost.kind)
    return book


def check_tables(saved: Evidence, costs: Book, tables: dict[str, pd.DataFrame]) -> Iterator[Check]:
    """Compare each of `tables` with the saved flows."""
    yearly_floor = saved.scale * saved.hours
    money_floor = 1 + 1e-3 * sum(costs.gross.values())
    comparisons = {
        "capacities": (_capacity_books(saved), saved.scale, "MW or MWh"),
        "costs": ({"eur": costs}, money_floor, "EUR"),
        "balances": ({"mwh_per_year": _balance_book(saved)}, yearly_floor, "MWh/yr"),
        "flows": (_flow_books(saved), yearly_floor, "MWh/yr"),
    }
    for name, table in tables.items():
        books, floor, unit = comparisons[name]
        # Every asset and every converter output has a row, even if it is 0.
        yield from compare_table(f"{name}_table", table, books, floor, unit, complete=name in ("capacities", "flows"))


def _capacity_books(saved: Evidence) -> dict[str, Book]:
    keys = [saved.text(f"asset_{name}") for name in ("technology", "part", "node", "to_node", "carrier")]
    counted_in = zip(units(saved, "asset_carrier").values.tolist(), saved.text("asset_part"), strict=True)
    keys.append([unit if part == "energy" else "MW" if unit == "MWh" else f"{unit}/h" for unit, part in counted_in])
    books = {name: Book(saved, by_draw=False) for name in ("capacity", "new")}
    books["capacity"].add(saved["capacity"], *keys)
    parts = (
        [saved["built"]] if "period" in saved.outer else [saved["capacity"], closed(saved), -saved["asset_existing"]]
    )
    for part in parts:
        books["new"].add(part, *keys)
    if saved.uses("asset_unit_size"):
        count = (sum(parts[1:], parts[0]) / saved["asset_unit_size"]).fillna(0.0)
        books["new_units"] = Book(saved, by_draw=False)
        books["new_units"].add(count.round().where(saved["asset_whole_units"], count), *keys)
    if saved.uses("asset_may_retire"):
        books["retired"] = Book(saved, by_draw=False)
        books["retired"].add(retired(saved), *keys)
    return books


def _balance_book(saved: Evidence) -> Book:
    def unit_column(carriers: str) -> list[list[str]]:
        return [units(saved, carriers).values.tolist()] if saved.uses("carrier_unit") else []

    book = Book(saved)
    for exchange in exchanges(saved):
        mw = exchange.mw(saved)
        keys = saved.text(exchange.carriers), exchange.technologies, *unit_column(exchange.carriers)
        book.add(saved.per_year(mw, str(mw.dims[0])), *keys)
    book.add(-saved.per_year(saved["demand_load"], "carrier"), saved.text("carrier"), "demand", *unit_column("carrier"))
    return book


def _flow_books(saved: Evidence) -> dict[str, Book]:
    """Pair each converter's inputs of energy with its outputs of energy. Each is shared out in proportion."""
    inputs, outputs = (defaultdict[Any, list[Any]](list) for _ in range(2))
    for exchange in (each for each in exchanges(saved) if each.variable in ("conversion", "cohort_flow")):
        side, sign = (outputs, 1) if exchange.carriers == "output_carrier" else (inputs, -1)
        mw = exchange.mw(saved)
        mwh = sign * saved.per_year(mw, str(mw.dims[0]))
        for at in np.flatnonzero(is_energy(saved, exchange.carriers).values):
            side[exchange.technologies[at]].append((saved[exchange.carriers].values[at], mwh[at]))

    def share(mwh: xr.Variable, among: list[tuple[str, xr.Variable]]) -> xr.Variable:
        together = sum((each for _, each in among), xr.zeros_like(mwh))
        return (mwh / together).where(together != 0, 1 / len(among))

    taken, given = Book(saved), Book(saved)
    for name in saved.text("converter"):
        for (source, mwh_in), (target, mwh_out) in itertools.product(inputs[name], outputs[name]):
            taken.add(mwh_in * share(mwh_out, outputs[name]), source, target, name)
            given.add(mwh_out * share(mwh_in, inputs[name]), source, target, name)
    return {"mwh_in": taken, "mwh_out": given}


def compare_table(
    name: str, table: pd.DataFrame, books: dict[str, Book], floor: float, unit: str, *, complete: bool
) -> Iterator[Check]:
    """Compare the columns that have `books` with them. All other columns are the key of a row."""
    yield Check(name)
    if missing := [column for column in books if column not in table]:
        yield broken(name, f"the column {missing[0]} is missing")
        return
    labels = [_tidy(table[column].tolist()) for column in table.columns if column not in books]
    keys = list(zip(*labels, strict=True))
    for column, book in books.items():
        stated: dict[tuple[str, ...], float] = defaultdict(float)
        amounts = table[column].fillna(0.0) if column == "new_units" else table[column]
        for key, amount in zip(keys, amounts.tolist(), strict=True):
            stated[key] += amount
        for key in dict.fromkeys([*book.net, *stated]):
            if complete and (key not in stated or key not in book.net):
                yield broken(name, f"the row {_row(key)} {'does not belong' if key in stated else 'is missing'}")
            elif miss := abs(stated.get(key, 0.0) - book.net.get(key, 0.0)):
                size = book.gross.get(key, 0.0) + floor
                yield Check(name, miss, size, unit, f"{_row(key)} ({column})", BOOKKEEPING_TOLERANCE)


def _row(key: tuple[str, ...]) -> str:
    return ", ".join(filter(None, key))
