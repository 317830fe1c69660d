"""A result's yearly figures in the IAMC format, as pyam and the IIASA scenario explorers read it."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.errors import Fault, InputError
from mesgrim.export.names import misread
from mesgrim.export.sheets import write_sheets
from mesgrim.files import write_csv, write_file
from mesgrim.results import ResultData
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.emissions import net_emissions
from mesgrim.results.ledger import entries
from mesgrim.results.summary import price_notes
from mesgrim.results.supply import delivered_inflow
from mesgrim.schema.carriers import ENERGY, restated
from mesgrim.schema.families.shifting import SHIFTED

# The levels of a variable's name, its unit, its values by node (or None), and its value for the whole system.
# With periods, the values have a last axis of them.
_Figure = tuple[tuple[str, ...], str, np.ndarray | None, Any]

_HEADINGS = {
    ("source", "supply"): "Primary Energy",
    ("converter", "supply"): "Secondary Energy",
    ("converter", "use"): "Conversion Input",
    ("store", "supply"): "Storage Discharge",
    ("store", "use"): "Storage Charge",
    ("network", "supply"): "Network Received",
    ("network", "use"): "Network Sent",
    ("sink", "use"): "Sink Intake",
}
_NOT_ENERGY = {
    "Primary Energy": "Material Supply",
    "Secondary Energy": "Material Conversion Output",
    "Unserved Energy": "Material Unserved",
    "Dumped Energy": "Material Dumped",
}
_WIDEST_OFFSET = pd.Timedelta(hours=14)
_OTHER_HEADINGS = {"demand": "Demand", "unserved": "Unserved Energy", "dumped": "Dumped Energy"}


def write_iamc(result: ResultData, arrays: Arrays, path: Path, *, year: int | None) -> tuple[str, ...]:
    """Write capacities, energy, emissions and prices by node and in total, and costs in total."""
    notes = ["The format holds yearly figures only, so nothing hourly is in it."]
    arrays, periods = arrays.split("period"), result.case.periods
    if result.case.draws:
        notes.append("The figures are the mean over the draws.")
    if periods and year is not None:
        raise InputError(Fault("", "--year", "This result has periods, which are its years.", "Leave it out."))
    if periods:
        notes.append("A discounted cost is that of all the years of its period, so the periods add up to the total.")
    elif year is None:
        year = _year_of_first_step(arrays)
        notes.append(f"The values stand under {year}, the year of the first step; --year gives another.")
    notes += price_notes(result.summary)
    scenario = result.case.label + ("" if result.status == "optimal" else f" ({result.status}, not a proven optimum)")
    whole, nodes = result.case.name, arrays.names("node")
    if misread(scenario):
        scenario = f"case {scenario}"
    if misread(whole):
        whole = f"case {whole}"
    if whole in nodes or any(map(misread, nodes)):
        nodes = [f"{whole}|{node}" for node in nodes]
        notes.append(f"Regions are named '{whole}|<node>', because a reader would mistake some of the plain names.")
    rows = []
    for levels, unit, by_node, total in _figures(result, arrays):
        variable = "|".join(level.replace("%", "%25").replace("|", "%7C") for level in levels)
        values = {whole: total} | ({} if by_node is None else dict(zip(nodes, by_node, strict=True)))
        rows += [("mesgrim", scenario, place, variable, unit, *np.ravel(each + 0.0)) for place, each in values.items()]
    years = [str(each) for each in periods or (year,)]
    table = pd.DataFrame(rows, columns=["Model", "Scenario", "Region", "Variable", "Unit", *years])
    table = table.dropna(subset=years, how="all")
    if table["Variable"].str.contains("%").any():
        notes.append("In names, | is written %7C and % is written %25, because | parts the levels of a variable.")
    if path.suffix == ".xlsx":
        write_sheets({"data": table}, path)
    else:
        with write_file(path) as staging:
            write_csv(table, staging)
    return tuple(notes)


def _year_of_first_step(arrays: Arrays) -> int:
    """Give the local year. Stamps are in UTC, so series that start within a zone's reach of New Year start on it."""
    first = pd.Timestamp(arrays.time.values[0])
    hours_a_row = arrays.step_hours.values[0] / arrays.step_rows.values[0]
    start = first - pd.Timedelta(hours=arrays.step_first_row.values[0] * hours_a_row).round("s")
    offset = pd.Timestamp((start + _WIDEST_OFFSET).year, 1, 1) - start
    return (first + offset if abs(offset) <= _WIDEST_OFFSET else first).year


def _figures(result: ResultData, arrays: Arrays) -> Iterator[_Figure]:
    yield from _capacities(arrays)
    yield from _energy(result, arrays)
    emissions = net_emissions(arrays, per="node")
    yield ("Emissions",), "t/yr", emissions, emissions.sum(axis=0)
    yield from _prices(result, arrays)
    yield from _costs(result)
    by_period = list(result.summary.get("by_period", {"": result.summary}).values())
    for tag in result.summary["tag_shares"]:
        shares = np.array([figures["tag_shares"][tag] for figures in by_period], float)
        yield ("Share of Primary Energy", tag), "%", None, 100 * shares


def _costs(result: ResultData) -> Iterator[_Figure]:
    summary, costs = result.summary, result.costs
    heading, total = "Cost", summary["total_cost_eur"]
    if result.case.periods:
        heading, total = "Discounted Cost", np.array([each["cost_eur"] for each in summary["by_period"].values()])
    unit = "EUR/yr" if summary["cost_basis"] == "per_year" else "EUR"
    yield (heading,), unit, None, total
    for keys in (["kind"], ["kind", "technology"]):
        for (kind, *technology), eur in _by_period(costs, keys, "eur"):
            yield (heading, kind.capitalize(), *technology), unit, None, eur


def _capacities(arrays: Arrays) -> Iterator[_Figure]:
    """Yield capacities. An edge counts half at either end, so that the nodes add up to the total."""
    position = {node: index for index, node in enumerate(arrays.names("node"))}
    sums: dict[tuple[tuple[str, ...], str], np.ndarray] = defaultdict(lambda: _zeros(arrays))
    labels = [arrays.names(f"asset_{name}") for name in ("technology", "part", "node", "to_node", "carrier")]
    for technology, part, node, to_node, carrier, capacity, new in zip(
        *labels, arrays.capacity.values, arrays.new_capacity().values, strict=True
    ):
        heading, unit = ("Storage Capacity", "MWh") if part == "energy" else ("Capacity", "MW")
        for title, value in ((heading, capacity), (f"{heading} Additions", new)):
            for end in (node, to_node or node):
                sums[(title, carrier, technology), restated(unit, arrays.units[carrier])][position[end]] += value / 2
    for (levels, unit), values in sums.items():
        yield levels, unit, values, values.sum(axis=0)


def _flows(arrays: Arrays, kinds: dict[str, str]) -> Iterator[tuple[tuple[str, ...], xr.Variable]]:
    """Yield each flow under its heading, carrier and technology. Inflow is primary energy, beside the balances."""
    for entry in entries(arrays):
        if entry.technology in kinds:
            yield (_HEADINGS[kinds[entry.technology], entry.side], entry.carrier, entry.technology), entry.mw
        elif entry.technology == SHIFTED:
            yield ("Demand Shifted " + ("Out" if entry.side == "supply" else "In"), entry.carrier), entry.mw
        else:
            yield (_OTHER_HEADINGS[entry.technology], entry.carrier), entry.mw
    for at, (name, carrier) in enumerate(zip(arrays.names("store"), arrays.names("store_carrier"), strict=True)):
        if arrays.store_inflow.values[at].any():
            yield (_HEADINGS["source", "supply"], carrier, name), delivered_inflow(arrays)[at]


def _energy(result: ResultData, arrays: Arrays) -> Iterator[_Figure]:
    technologies = result.technologies
    sums: dict[tuple[tuple[str, ...], str], np.ndarray] = defaultdict(lambda: _zeros(arrays))
    for levels, mw in _flows(arrays, dict(zip(technologies["technology"], technologies["kind"], strict=True))):
        mwh = arrays.yearly(mw, per="node")
        # What is not energy has headings of its own, and no sum over carriers.
        if (unit := arrays.units[levels[1]]) != ENERGY:
            levels = (_NOT_ENERGY.get(levels[0], f"Material {levels[0]}"), *levels[1:])
        for depth in range(1 if unit == ENERGY else 2, len(levels) + 1):
            sums[levels[:depth], f"{unit}/yr"] += mwh
    for (levels, unit), values in sums.items():
        yield levels, unit, values, values.sum(axis=0)
    for names, mwh in _by_period(technologies, ["carrier", "technology"], "curtailed_mwh_per_year"):
        yield ("Curtailment", *names), f"{arrays.units[names[0]]}/yr", None, mwh


def _prices(result: ResultData, arrays: Arrays) -> Iterator[_Figure]:
    """Yield prices weighted by demand; a node without demand has none."""
    for index, (carrier, price) in enumerate(_by_period(result.carriers, ["carrier"], "average_price_eur_per_mwh")):
        load = xr.zeros_like(arrays.price[index]) + arrays.demand_load[index]
        by_node = ratio(arrays.yearly(load * arrays.price[index], per="node"), arrays.yearly(load, per="node"))
        yield ("Price", *carrier), f"EUR/{arrays.units[carrier[0]]}", by_node, price
    single = (targets := result.targets)[targets["target"].isin(list(result.summary["target_prices"]))]
    for (target, unit), price in _by_period(single, ["target", "price_unit"], "price"):
        yield ("Target Price", target), unit, None, price


def _by_period(table: pd.DataFrame, keys: list[str], column: str) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield the labels of each group of rows, and the sum of `column` in each period."""
    for labels, rows in table.groupby(keys, sort=False):
        amounts = rows.groupby("period")[column] if "period" in rows else rows[column]
        yield tuple(map(str, labels)), np.asarray(amounts.sum(min_count=1))


def _zeros(arrays: Arrays) -> np.ndarray:
    return np.zeros((arrays.node.size, *arrays.period_span.shape))
