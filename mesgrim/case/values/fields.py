"""Read the fields of one technology, and gather those of all technologies into arrays."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from mesgrim.case.document.keys import Keys
from mesgrim.case.values.carrier_units import measure_at
from mesgrim.case.values.cubes import cube, joined
from mesgrim.case.values.forms import read_value
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import MOST_FAULTS
from mesgrim.case.values.sheet import Reference, parse_reference
from mesgrim.case.values.table_values import node_names
from mesgrim.errors import InputError
from mesgrim.schema.limits import require_room
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import Placed, Section, Switchable
from mesgrim.schema.variables import NAMED_DIMENSIONS, NUMBERED_DIMENSIONS, STEP_DIMENSIONS, VARIABLES

S = TypeVar("S", bound=Switchable)


def enabled(section: Mapping[str, S]) -> Iterator[tuple[str, S]]:
    """Yield the entries of a section that are not switched off."""
    return ((name, each) for name, each in section.items() if each.enabled)


def chosen_nodes(reading: Reading, keys: Keys, names: Sequence[str] | None) -> tuple[str, ...]:
    """Check the ``nodes`` of the entry at `keys`, and return them in the case's order; all by default."""
    if names and len(names) == 1 and names[0] not in reading.nodes and (table := parse_reference(names[0])):
        names = ()
        with reading.collecting((*keys, "nodes")):
            names = _nodes_in_table(reading, (*keys, "nodes"), table)
    unknown = [(at, node) for at, node in enumerate(names or ()) if node not in reading.nodes]
    for position, node in unknown[:MOST_FAULTS]:
        reading.refuse((*keys, "nodes", position), *reading.unknown_node(node))
        reading.damaged.add(keys)
    chosen = reading.nodes if names is None else set(names)
    return tuple(node for node in reading.nodes if node in chosen)


def _nodes_in_table(reading: Reading, keys: Keys, reference: Reference) -> list[str]:
    if reference.column:
        raise reading.refusal(keys, "The nodes are the rows of a whole table.", f"Write {reference.file}.")
    table = reading.sheet(keys, reference.file, reference.part).table
    names = node_names(table)
    if unknown := [row for row, name in enumerate(names) if name not in reading.nodes][:MOST_FAULTS]:
        raise InputError(table.fault(row, table.find("node"), *reading.unknown_node(names[row])) for row in unknown)
    return names


@dataclass(frozen=True)
class Fields:
    """The numeric fields of one section of a case, read for the nodes where it stands."""

    reading: Reading
    keys: Keys
    spec: Section
    nodes: tuple[str, ...]

    @classmethod
    def of(cls, reading: Reading, keys: Keys, spec: Placed) -> "Fields":
        """Check the nodes of a technology, and return its fields."""
        return cls(reading, keys, spec, chosen_nodes(reading, keys, spec.nodes))

    def inside(self, field: str) -> "Fields":
        """Return the fields of a subsection."""
        return replace(self, keys=(*self.keys, field), spec=getattr(self.spec, field))

    def given(self, field: str) -> bool:
        """Tell whether a field has a value."""
        return getattr(self.spec, field) is not None

    def series(self, field: str, default: float | None = None, measure: Measure | None = None) -> np.ndarray:
        """Return values by node, period, draw and step. `default` stands in for no value."""
        if default is None:
            default = type(self.spec).model_fields[field].default
        keys, measure = (*self.keys, field), measure_at(self.reading, self.keys, measure or self.spec.measure(field))
        value = getattr(self.spec, field)
        return read_value(self.reading, keys, value, measure, self.nodes, math.nan if default is None else default)

    def by_period(self, field: str, default: float | None = None) -> np.ndarray:
        """Return a row for each node, with one column or one per period."""
        return self.series(field, default)[:, :, 0, 0]

    def numbers(self, field: str, default: float | None = None) -> np.ndarray:
        """Return a number for each node."""
        return self.series(field, default)[:, 0, 0, 0]

    def describe(self, position: int) -> str:
        """Name a node, for a message."""
        return f"node {self.nodes[position]!r}"


class GatheredArrays:
    """The variables of a Case, gathered one technology at a time."""

    def __init__(self, nodes: Mapping[str, int]) -> None:
        self.nodes = nodes
        self.labels: dict[str, list[str]] = {dim: [] for dim in NAMED_DIMENSIONS} | {"node": list(nodes)}
        self.rows: dict[str, list[Any]] = defaultdict(list)
        self.blocks: dict[str, list[np.ndarray]] = defaultdict(list)

    def add(self, **values: Any) -> None:
        """Add one entry to each variable."""
        for name, value in values.items():
            self.rows[name].append(value)

    def extend(self, count: int, **values: Any) -> None:
        """Add `count` entries to each variable; a single value is repeated."""
        for name, value in values.items():
            self.rows[name] += np.broadcast_to(value, count).tolist()

    def add_blocks(self, **cubes: np.ndarray) -> None:
        """Add entries to variables without a node dimension that may vary by period, draw or step."""
        for name, values in cubes.items():
            self.blocks[name].append(cube(values))

    def add_at(self, nodes: Sequence[str], **values: Any) -> None:
        """Add one entry to each variable that has a node dimension, from its values at `nodes`."""
        at = np.array([self.nodes[node] for node in nodes], dtype=int)
        self.add(**{name: (at, cube(value)) for name, value in values.items()})

    def dataset(self, time: np.ndarray, others: xr.Dataset) -> xr.Dataset:
        """Join the entries and `others`. A variable gets the dimension period, draw or time if any entry has it."""
        variables: dict[Any, Any] = {}
        for name, layout in VARIABLES.items():
            if layout.default is not None and not self.rows[name] and not self.blocks[name]:
                continue
            if layout.dims[1:] == ("node",):
                variables[name] = _squeezed(layout.dims, self._by_node(name))
            elif layout.series or layout.periodic or layout.key or not layout.dims:
                values = joined(self.blocks[name])
                variables[name] = _squeezed(layout.dims, values if layout.dims else values[0])
            else:
                inner = [len(self.labels.get(dim, self.rows["edge_network"])) for dim in layout.dims[1:]]
                values = np.array(self.rows[name], dtype=layout.dtype).reshape(len(self.rows[name]), *inner)
                variables[name] = layout.dims, values
        coords = {dim: np.array(labels, dtype=str) for dim, labels in self.labels.items()}
        data = xr.Dataset(variables | dict(others.variables), coords)
        return data.assign_coords({dim: np.arange(data.sizes[dim]) for dim in NUMBERED_DIMENSIONS} | {"time": time})

    def _by_node(self, name: str) -> np.ndarray:
        entries = self.rows[name]
        *others, steps = np.broadcast_shapes((1, 1, 1), *(values.shape[1:] for _, values in entries))
        require_room(rows=len(entries) * len(self.nodes) * math.prod(others), steps=steps, what=name)
        layout = VARIABLES[name]
        placeholder = layout.placeholder if layout.default is None else layout.default
        whole: np.ndarray = np.full((len(entries), len(self.nodes), *others, steps), placeholder, layout.dtype)
        for row, (at, values) in zip(whole, entries, strict=True):
            row[at] = values
        return whole


def _squeezed(dims: tuple[str, ...], values: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
    """Drop those of the last three axes along which nothing varies."""
    kept = {dim: size for dim, size in zip(STEP_DIMENSIONS, values.shape[-3:], strict=True) if size > 1}
    return (*dims, *kept), values.reshape((*values.shape[:-3], *kept.values()))
