"""The edges of a network, from a table or a list."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mesgrim.case.keys import Keys
from mesgrim.case.reading import Reading
from mesgrim.case.request import MOST_FAULTS
from mesgrim.case.schema import Network
from mesgrim.case.sheet import Reference, Sheet, parse_reference
from mesgrim.case.table_values import cells
from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean
from mesgrim.files.suggestions import nearest, quote
from mesgrim.files.table import split_header

ENDS = ("from", "to")
_REQUIRED = (*ENDS, "length_km")
_OPTIONAL = (
    *("existing", "max_capacity", "capex", "fom", "fom_share", "lifetime", "discount_rate", "learning_rate"),
    *("unit_size", "unit_cost", "max_units", "max_build", "loss_per_km", "efficiency", "detour", "availability"),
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
    reference = parse_reference(network.edges)
    edges = _from_table(reading, keys, reference) if reference else _from_list(reading, keys, network.edges)
    reading.faults += _faults_of_ends(reading, edges, one_way=network.one_way)[:MOST_FAULTS]
    return edges


def _named_columns(value: Any, file: str) -> set[str]:
    """Return the columns of `file` that a value names, at any depth."""
    if isinstance(value, dict):
        return {column for each in value.values() for column in _named_columns(each, file)}
    reference = parse_reference(value)
    return {reference.column.casefold()} if reference and reference.file == file and reference.column else set()


def _from_table(reading: Reading, keys: Keys, reference: Reference) -> Edges:
    if reference.column:
        raise reading.refusal((*keys, "edges"), "The edges are a whole table.", f"Write {reference.file}.")
    sheet = reading.sheet((*keys, "edges"), reference.file, reference.part, expect=ENDS)
    table = sheet.table
    headers: dict[str, tuple[str, str | None]] = {
        end: (each, None) for end, each in zip(ENDS, table.require(*ENDS), strict=True)
    }
    headers["length_km"] = sheet.column("length_km", wanted_by="a table of edges")
    headers |= {field: found for field in _OPTIONAL if (found := sheet.find(field))}
    named = _named_columns({"now": reading.draft.data, "written": reading.draft.document.data}, reference.file)
    for header in (each for each in table.columns if each not in {used for used, _ in headers.values()}):
        if {header.casefold(), split_header(header)[0].casefold()} & named:
            continue
        if meant := nearest(split_header(header)[0], [field for field in _OPTIONAL if field not in headers]):
            fix = f"Did you mean {quote(meant)}? A unit goes in brackets after the name. Otherwise remove the column."
            reading.faults.append(table.fault(None, header, "Edges have no such column.", fix))
        else:
            reading.notes.append(f"{table.file}: the column {quote(header)} is not used.")
    columns = {
        field: table.text(header) if field in ENDS else cells(table, header, unit)
        for field, (header, unit) in headers.items()
    }

    def fault(row: int, field: str, problem: str, fix: str) -> Fault:
        in_header = f" Or state the unit in the header: '{field} [UNIT]'." * (field in ("capex", "fom", "unit_cost"))
        return table.fault(row, headers[field][0], problem, fix + in_header)

    return Edges(columns, fault, sheet)


def _from_list(reading: Reading, keys: Keys, rows: Any) -> Edges:
    def fault(row: int, field: str, problem: str, fix: str) -> Fault:
        return reading.draft.fault((*keys, "edges", row, field), problem, fix)

    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        fix = "Name a table such as edges.csv, or write [{from: A, to: B, length_km: 50}]."
        raise reading.refusal((*keys, "edges"), "This is neither a table nor a list of edges.", fix)
    known, faults = (*_REQUIRED, *_OPTIONAL), list[Fault]()
    for at, row in enumerate(rows):
        faults += [
            fault(at, key, "Edges have no such key.", did_you_mean(key, known)) for key in row if key not in known
        ]
        faults += [fault(at, key, f"{quote(key)} is missing.", "Add it.") for key in _REQUIRED if row.get(key) is None]
    if faults:
        raise InputError(faults[:MOST_FAULTS])
    columns = {field: [row.get(field) for row in rows] for field in known}
    return Edges(columns | {end: [as_text(each) for each in columns[end]] for end in ENDS}, fault)


def _faults_of_ends(reading: Reading, edges: Edges, *, one_way: bool) -> list[Fault]:
    faults, seen = list[Fault](), set[tuple[str, ...]]()
    for row, ends in enumerate(zip(*(edges.columns[end] for end in ENDS), strict=True)):
        unknown = [(end, node) for end, node in zip(ENDS, ends, strict=True) if node not in reading.nodes]
        faults += [edges.fault(row, end, *reading.unknown_node(node)) for end, node in unknown]
        if ends[0] == ends[1]:
            faults.append(edges.fault(row, "to", f"The edge joins {quote(ends[0])} to itself.", "Remove it."))
        elif ends in seen or (ends[::-1] in seen and not one_way):
            problem = f"The edge between {quote(ends[0])} and {quote(ends[1])} is repeated."
            fix = "List it once." if one_way else "List it once: an edge carries both ways."
            faults.append(edges.fault(row, "to", problem, fix))
        seen.add(ends)
        if len(faults) >= MOST_FAULTS:
            break
    return faults
