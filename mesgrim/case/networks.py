"""Networks and their edges."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mesgrim.case.assets import add_assets, read_capacities
from mesgrim.case.fields import Arrays, enabled
from mesgrim.case.keys import Keys
from mesgrim.case.measure import Measure
from mesgrim.case.reading import Reading
from mesgrim.case.schema import Network
from mesgrim.case.sheet import Reference, parse_reference, split_header
from mesgrim.case.table_values import MOST_FAULTS, cells
from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean, has_dimension
from mesgrim.files.suggestions import nearest, quote

_ENDS = ("from", "to")
_REQUIRED = (*_ENDS, "length_km")
_OPTIONAL = (
    "existing",
    "max_capacity",
    "capex",
    "fom",
    "fom_share",
    "lifetime",
    "discount_rate",
    "loss_per_km",
    "detour",
)
_LENGTH = Measure("km", low=0, high=1e5)


@dataclass(frozen=True)
class _Edges:
    """Columns of values with None for a blank, and how to make a fault at a row and column."""

    columns: dict[str, list[Any]]
    fault: Callable[[int, str, str, str], Fault]

    def __len__(self) -> int:
        return len(self.columns["from"])


@dataclass(frozen=True)
class _EdgeFields:
    """The numeric fields of a network for each edge: the edge's own value, or else the network's."""

    reading: Reading
    keys: Keys
    spec: Network
    edges: _Edges
    route_km: np.ndarray | None = None

    def given(self, field: str) -> bool:
        own = self.edges.columns.get(field, ())
        return getattr(self.spec, field) is not None or any(cell is not None for cell in own)

    def describe(self, position: int) -> str:
        return "the edge from {!r} to {!r}".format(*(self.edges.columns[end][position] for end in _ENDS))

    def numbers(self, field: str, default: float | None = None) -> np.ndarray:
        measure = _LENGTH if field == "length_km" else self.spec.measure(field)
        values = np.full(len(self.edges), math.nan if default is None else default)
        own, keys = self.edges.columns.get(field, ()), (*self.keys, field)
        with self.reading.collecting(keys):
            if (value := getattr(self.spec, field, None)) is not None:
                values[:] = self._number(field, measure, value, slice(None))
                if own and None not in own and field in self.spec.model_fields_set:
                    self.reading.note(keys, "this has no effect, because every edge has its own value.")
        with self.reading.collecting(keys):
            faults: list[Fault] = []
            for row, cell in enumerate(own):
                try:
                    if cell is not None or field == "length_km":
                        values[row] = self._number(field, measure, math.nan if cell is None else cell, row)
                except InputError as error:
                    faults += [self.edges.fault(row, field, each.problem, each.fix) for each in error.faults]
            if faults:
                raise InputError(faults[:MOST_FAULTS])
        return values

    def _number(self, field: str, measure: Measure, value: Any, rows: Any) -> Any:
        if parse_reference(value) or not isinstance(value, str | int | float | np.number):
            fix = f"Give one number here, and values per edge in a column {field} of the edges."
            raise InputError(Fault("", "", "A network takes no values by node or from another table.", fix))
        if measure.outside(np.array(number := measure.number(value))):
            raise InputError(Fault("", "", *measure.refusal(number)))
        number = min(max(number, measure.low), measure.high)
        per_km = field in ("capex", "fom") and has_dimension(value, measure.unit)
        return number * self.route_km[rows] if per_km and self.route_km is not None else number


def add_networks(reading: Reading, arrays: Arrays) -> None:
    """Add the edges of all networks."""
    for name, network in enabled(reading.spec.networks):
        keys = ("networks", name)
        carrier = reading.carrier((*keys, "carrier"), network.carrier)
        with reading.collecting((*keys, "edges")):
            reference = parse_reference(network.edges)
            edges = _from_table(reading, keys, reference) if reference else _from_list(reading, keys, network.edges)
            reading.faults += _faults_of_ends(reading, edges)[:MOST_FAULTS]
            fields = _EdgeFields(reading, keys, network, edges)
            length = fields.numbers("length_km")
            fields = replace(fields, route_km=np.nan_to_num(length * fields.numbers("detour"), nan=1.0))
            one, other = (np.array(edges.columns[end], dtype=str) for end in _ENDS)
            assets = add_assets(
                arrays, read_capacities(fields), technology=name, carrier=carrier, nodes=one, to_nodes=other
            )
            arrays.extend(len(edges), edge_network=name, edge_carrier=carrier, edge_from=one, edge_to=other)
            arrays.extend(
                len(edges), edge_length=length, edge_efficiency=_efficiency(fields, length), edge_asset=assets
            )


def _efficiency(fields: _EdgeFields, length: np.ndarray) -> np.ndarray:
    efficiency = 1 - fields.numbers("loss_per_km") * length
    for row in np.flatnonzero(efficiency <= 0)[:1]:
        problem = f"Over its {length[row]:g} km, {fields.describe(row)} would lose all that it carries."
        fields.reading.conflict((*fields.keys, "loss_per_km"), problem, "It is a share: 5% per 100 km is 0.0005.")
    return efficiency


def _from_table(reading: Reading, keys: Keys, reference: Reference) -> _Edges:
    if reference.column:
        raise reading.refusal((*keys, "edges"), "The edges are a whole table.", f"Write {reference.file}.")
    sheet = reading.sheet((*keys, "edges"), reference.file, reference.part, expect=_ENDS)
    table = sheet.table
    headers: dict[str, tuple[str, str | None]] = {
        end: (each, None) for end, each in zip(_ENDS, table.require(*_ENDS), strict=True)
    }
    headers["length_km"] = sheet.column("length_km", wanted_by="a table of edges")
    headers |= {field: found for field in _OPTIONAL if (found := sheet.find(field))}
    for header in (each for each in table.columns if each not in {used for used, _ in headers.values()}):
        if meant := nearest(split_header(header)[0], [field for field in _OPTIONAL if field not in headers]):
            fix = f"Did you mean {quote(meant)}? A unit goes in brackets after the name. Otherwise remove the column."
            reading.faults.append(table.fault(None, header, "Edges have no such column.", fix))
        else:
            reading.notes.append(f"{table.file}: the column {quote(header)} is not used.")
    columns = {
        field: table.text(header) if field in _ENDS else cells(table, header, unit)
        for field, (header, unit) in headers.items()
    }

    def fault(row: int, field: str, problem: str, fix: str) -> Fault:
        in_header = f" Or state the unit in the header: '{field} [UNIT]'." * (field in ("capex", "fom"))
        return table.fault(row, headers[field][0], problem, fix + in_header)

    return _Edges(columns, fault)


def _from_list(reading: Reading, keys: Keys, rows: Any) -> _Edges:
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
    return _Edges(columns | {end: [as_text(each) for each in columns[end]] for end in _ENDS}, fault)


def _faults_of_ends(reading: Reading, edges: _Edges) -> list[Fault]:
    faults, seen = list[Fault](), set[frozenset[str]]()
    for row, ends in enumerate(zip(*(edges.columns[end] for end in _ENDS), strict=True)):
        unknown = [(end, node) for end, node in zip(_ENDS, ends, strict=True) if node not in reading.nodes]
        faults += [edges.fault(row, end, *reading.unknown_node(node)) for end, node in unknown]
        if ends[0] == ends[1]:
            faults.append(edges.fault(row, "to", f"The edge joins {quote(ends[0])} to itself.", "Remove it."))
        elif frozenset(ends) in seen:
            problem = f"The edge between {quote(ends[0])} and {quote(ends[1])} is repeated."
            faults.append(edges.fault(row, "to", problem, "List it once: an edge carries both ways."))
        seen.add(frozenset(ends))
        if len(faults) >= MOST_FAULTS:
            break
    return faults
