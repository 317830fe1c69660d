"""The edges of a network, from a table or a list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mesgrim.case.document.keys import Keys, advice_on_key
from mesgrim.case.document.other_tools import advice_on_foreign_key
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import MOST_FAULTS
from mesgrim.case.values.sheet import Sheet, parse_reference, stated_unit
from mesgrim.case.values.table_values import cells
from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean
from mesgrim.files.suggestions import has_opposite, nearest, quote
from mesgrim.files.table import split_header
from mesgrim.schema.families.networks import Network

ENDS = ("from", "to")
_REQUIRED = (*ENDS, "length_km")
_OPTIONAL = (
    *("existing", "max_capacity", "capex", "fom", "fom_share", "lifetime", "discount_rate", "learning_rate"),
    "min_capacity",
    *("unit_size", "unit_cost", "max_units", "max_build", "loss_per_km", "efficiency", "detour", "availability"),
    *("reactance", "annuity", "variable_cost", "back_efficiency", "back_availability", "back_cost"),
)


@dataclass(frozen=True)
class Edges:
    """Columns of values with None for a blank, how to make a fault at a row and column, and their table, if any."""

    columns: dict[str, list[Any]]
    fault: Callable[[int, str, str, str], Fault]
    sheet: Sheet | None = None

    def __len__(self) -> int:
        return len(self.columns["from"])


def read_edges(reading: Reading, keys: Keys, network: Network) -> Edges:
    """Read the edges of the network at `keys`, and check their ends."""
    at = (*keys, "edges")
    if isinstance(network.edges, pd.DataFrame):
        frame = network.edges if len(network.edges.columns) else pd.DataFrame(columns=_REQUIRED)
        edges = _from_table(reading, reading.frame(at, frame), "", network)
    elif reference := parse_reference(network.edges):
        if reference.column:
            raise reading.refusal(at, "The edges are a whole table.", f"Write {reference.file}.")
        sheet = reading.sheet(at, reference.file, reference.part, expect=ENDS)
        edges = _from_table(reading, sheet, reference.file, network)
    else:
        edges = _from_list(reading, keys, network.edges)
    if not len(edges):
        why = f"{reference.file} has no rows" if (reference := parse_reference(network.edges)) else "it has no edges"
        reading.note(keys, f"{why}, so the network carries nothing.")
    reading.faults += _faults_of_ends(reading, edges, network)[:MOST_FAULTS]
    return edges


def _named_columns(value: Any, file: str) -> set[str]:
    """Return the columns of `file` that a value names, at any depth. A DataFrame has no `file`."""
    if isinstance(value, dict):
        return {column for each in value.values() for column in _named_columns(each, file)}
    if isinstance(value, pd.Series):
        return set() if file else {str(value.name).casefold()}
    reference = parse_reference(value)
    return {reference.column.casefold()} if reference and reference.file == file and reference.column else set()


def _from_table(reading: Reading, sheet: Sheet, file: str, network: Network) -> Edges:
    table = sheet.table
    _refuse_foreign_headers(sheet)
    headers: dict[str, tuple[str, str | None]] = {
        end: (each, None) for end, each in zip(ENDS, table.require(*ENDS), strict=True)
    }
    headers["length_km"] = sheet.column("length_km", wanted_by="a table of edges")
    optional = [field for field in _OPTIONAL if field != "reactance" or network.power_flow]
    headers |= {field: found for field in optional if (found := sheet.find(field))}
    named = _named_columns({"now": reading.draft.data, "written": reading.draft.document.data}, file)
    for header in (each for each in table.columns if each not in {used for used, _ in headers.values()}):
        if {header.casefold(), split_header(header)[0].casefold()} & named:
            continue
        name, unused = split_header(header)[0], [field for field in optional if field not in headers]
        advice, meant = advice_on_key(name, (*_REQUIRED, *_OPTIONAL)), nearest(name, unused)
        if name.casefold() == "reactance":
            advice = "It needs power_flow: true."
        if (meant or has_opposite(name, unused)) and not sheet.holds_remarks(header):
            fix = f"Did you mean {quote(meant)}? A unit goes in brackets after the name. Otherwise remove the column."
            reading.faults.append(table.fault(None, header, "Edges have no such column.", advice or fix))
        else:
            reading.notes.append(f"{table.file}: the column {quote(header)} is not used. {advice or ''}".strip())
    columns = {
        field: table.text(header) if field in ENDS else cells(table, header, stated_unit(unit), series=True)
        for field, (header, unit) in headers.items()
    }

    def fault(row: int, field: str, problem: str, fix: str) -> Fault:
        in_header = (
            f" Or state the unit in the header: '{field} [UNIT]'."
            if field in ("capex", "annuity", "fom", "unit_cost")
            else ""
        )
        return table.fault(row, headers[field][0], problem, fix + in_header)

    return Edges(columns, fault, sheet)


def _refuse_foreign_headers(sheet: Sheet) -> None:
    """Name our header where a column that edges need has that of another tool."""
    missing = [name for name in _REQUIRED if sheet.find(name) is None]
    advice = {header: advice_on_foreign_key(split_header(header)[0], missing) or "" for header in sheet.table.columns}
    if faults := [
        sheet.table.fault(None, header, f"There is no column {quote(name)}.", text)
        for header, text in advice.items()
        for name in missing
        if quote(name) in text
    ]:
        raise InputError(faults)


def _from_list(reading: Reading, keys: Keys, rows: Any) -> Edges:
    def fault(row: int, field: str, problem: str, fix: str) -> Fault:
        return reading.draft.fault((*keys, "edges", row, field), problem, fix)

    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        fix = "Name a table such as edges.csv, or write [{from: A, to: B, length_km: 50}]."
        raise reading.refusal((*keys, "edges"), "This is neither a table nor a list of edges.", fix)
    known, faults = (*_REQUIRED, *_OPTIONAL), list[Fault]()
    for at, row in enumerate(rows):
        faults += [
            fault(at, key, "Edges have no such key.", advice_on_key(key, known) or did_you_mean(key, known))
            for key in row
            if key not in known
        ]
        faults += [fault(at, key, f"{quote(key)} is missing.", "Add it.") for key in _REQUIRED if row.get(key) is None]
    if faults:
        raise InputError(faults[:MOST_FAULTS])
    columns = {field: [row.get(field) for row in rows] for field in known}
    return Edges(columns | {end: [as_text(each) for each in columns[end]] for end in ENDS}, fault)


def _faults_of_ends(reading: Reading, edges: Edges, network: Network) -> list[Fault]:
    faults, seen, one_way = list[Fault](), set[tuple[str, ...]](), network.one_way
    for row, ends in enumerate(zip(*(edges.columns[end] for end in ENDS), strict=True)):
        unknown = [(end, node) for end, node in zip(ENDS, ends, strict=True) if node not in reading.nodes]
        faults += [edges.fault(row, end, *reading.unknown_node(node)) for end, node in unknown]
        if ends[0] == ends[1]:
            faults.append(edges.fault(row, "to", f"The edge joins {quote(ends[0])} to itself.", "Remove it."))
        elif not network.power_flow and (ends in seen or (ends[::-1] in seen and not one_way)):
            problem = f"The edge between {quote(ends[0])} and {quote(ends[1])} is repeated."
            fix = "List it once." if one_way else "List it once: an edge carries both ways."
            faults.append(edges.fault(row, "to", problem, fix))
        seen.add(ends)
        if len(faults) >= MOST_FAULTS:
            break
    return faults
