"""A result's yearly figures in the IAMC format, as pyam and the IIASA scenario explorers read it."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.files import write_csv, write_file
from mesgrim.results.arrays import Arrays, ratio
from mesgrim.results.export.names import misread
from mesgrim.results.export.sheets import write_sheets
from mesgrim.results.ledger import entries

if TYPE_CHECKING:
    from mesgrim.results.result import Result

# The levels of a variable's name, its unit, its values by node (or None), and its value for the whole system.
_Figure = tuple[tuple[str, ...], str, np.ndarray | None, float]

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


def write_iamc(result: "Result", arrays: Arrays, path: Path, *, year: int | None) -> tuple[str, ...]:
    """Write capacities, energy, emissions and prices by node and in total, and costs in total."""
    notes = ["The format holds yearly figures only, so nothing hourly is in it."]
    if year is None:
        year = pd.Timestamp(arrays.time.values[0]).year
        notes.append(f"The values stand under {year}, the year of the first step; --year gives another.")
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
        rows += [("mesgrim", scenario, region, variable, unit, value + 0.0) for region, value in values.items()]
    table = pd.DataFrame(rows, columns=["Model", "Scenario", "Region", "Variable", "Unit", str(year)]).dropna()
    if table["Variable"].str.contains("%").any():
        notes.append("In names, | is written %7C and % is written %25, because | parts the levels of a variable.")
    if path.suffix == ".xlsx":
        write_sheets({"data": table}, path)
    else:
        with write_file(path) as staging:
            write_csv(table, staging)
    return tuple(notes)


def _figures(result: "Result", arrays: Arrays) -> Iterator[_Figure]:
    yield from _capacities(result, arrays)
    yield from _energy(result, arrays)
    emissions = arrays.yearly(arrays.supply * arrays.source_emissions, per="node")
    yield ("Emissions",), "t/yr", emissions, emissions.sum()
    yield from _prices(result, arrays)
    unit = "EUR" if result.case.objective == "capital" else "EUR/yr"
    yield ("Cost",), unit, None, result.summary["total_cost_eur"]
    costs = result.costs
    for kind, rows in costs.groupby("kind", sort=False):
        yield ("Cost", str(kind).capitalize()), unit, None, rows["eur"].sum()
    for technology, kind, eur in costs.itertuples(index=False):
        yield ("Cost", kind.capitalize(), technology), unit, None, eur
    for tag, share in result.summary["tag_shares"].items():
        yield ("Share of Primary Energy", tag), "%", None, np.nan if share is None else 100 * share


def _capacities(result: "Result", arrays: Arrays) -> Iterator[_Figure]:
    """Yield capacities. An edge counts half at either end, so that the nodes add up to the total."""
    position = {node: index for index, node in enumerate(arrays.names("node"))}
    sums: dict[tuple[tuple[str, ...], str], np.ndarray] = defaultdict(lambda: np.zeros(len(position)))
    for technology, part, node, to_node, carrier, capacity, new, unit in result.capacities.itertuples(index=False):
        heading = "Storage Capacity" if part == "energy" else "Capacity"
        for title, value in ((heading, capacity), (f"{heading} Additions", new)):
            for end in (node, to_node or node):
                sums[(title, carrier, technology), unit][position[end]] += value / 2
    for (levels, unit), values in sums.items():
        yield levels, unit, values, values.sum()


def _energy(result: "Result", arrays: Arrays) -> Iterator[_Figure]:
    technologies = result.technologies
    kinds = dict(zip(technologies["technology"], technologies["kind"], strict=True))
    sums: dict[tuple[str, ...], np.ndarray] = defaultdict(lambda: np.zeros(arrays.node.size))
    for entry in entries(arrays):
        if entry.technology in kinds:
            levels: tuple[str, ...] = (_HEADINGS[kinds[entry.technology], entry.side], entry.carrier, entry.technology)
        else:
            levels = ("Demand" if entry.technology == "demand" else "Unserved Energy", entry.carrier)
        mwh = arrays.yearly(entry.mw, per="node")
        for depth in range(1, len(levels) + 1):
            sums[levels[:depth]] += mwh
    for levels, values in sums.items():
        yield levels, "MWh/yr", values, values.sum()
    for row in technologies.itertuples():
        yield ("Curtailment", row.carrier, row.technology), "MWh/yr", None, row.curtailed_mwh_per_year


def _prices(result: "Result", arrays: Arrays) -> Iterator[_Figure]:
    """Yield prices weighted by demand; a node without demand has none."""
    for index, row in enumerate(result.carriers.itertuples()):
        load = xr.zeros_like(arrays.price[index]) + arrays.demand_load[index]
        by_node = ratio(arrays.yearly(load * arrays.price[index], per="node"), arrays.yearly(load, per="node"))
        yield ("Price", row.carrier), "EUR/MWh", by_node, row.average_price_eur_per_mwh
    for row in result.targets.itertuples():
        yield ("Target Price", row.target), row.price_unit, None, row.price
