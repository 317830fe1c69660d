"""Read the fields of one technology, and gather those of all technologies into arrays."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from mesgrim.case.keys import Keys
from mesgrim.case.limits import require_room
from mesgrim.case.reading import Reading
from mesgrim.case.schema import Placed, Section, Switchable
from mesgrim.case.table_values import MOST_FAULTS
from mesgrim.case.values import read_value
from mesgrim.case.variables import NAMED_DIMENSIONS, NO_ASSET, NUMBERED_DIMENSIONS, VARIABLES

S = TypeVar("S", bound=Switchable)


def enabled(section: Mapping[str, S]) -> Iterator[tuple[str, S]]:
    """Yield the entries of a section that are not switched off."""
    return ((name, each) for name, each in section.items() if each.enabled)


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
        unknown = [(at, node) for at, node in enumerate(spec.nodes or ()) if node not in reading.nodes]
        for position, node in unknown[:MOST_FAULTS]:
            reading.refuse((*keys, "nodes", position), *reading.unknown_node(node))
            reading.damaged.add(keys)
        chosen = reading.nodes if spec.nodes is None else set(spec.nodes)
        return cls(reading, keys, spec, tuple(node for node in reading.nodes if node in chosen))

    def inside(self, field: str) -> "Fields":
        """Return the fields of a subsection."""
        return replace(self, keys=(*self.keys, field), spec=getattr(self.spec, field))

    def given(self, field: str) -> bool:
        """Tell whether a field has a value."""
        return getattr(self.spec, field) is not None

    def series(self, field: str, default: float | None = None) -> np.ndarray:
        """Return a row for each node, with one column or one per step. `default` stands in for no value."""
        if default is None:
            default = type(self.spec).model_fields[field].default
        keys, measure = (*self.keys, field), self.spec.measure(field)
        value = getattr(self.spec, field)
        return read_value(self.reading, keys, value, measure, self.nodes, math.nan if default is None else default)

    def numbers(self, field: str, default: float | None = None) -> np.ndarray:
        """Return a number for each node."""
        return self.series(field, default)[:, 0]

    def describe(self, position: int) -> str:
        """Name a node, for a message."""
        return f"node {self.nodes[position]!r}"


class Arrays:
    """The variables of a Case, gathered one technology at a time."""

    def __init__(self, nodes: Mapping[str, int]) -> None:
        self.nodes = nodes
        self.labels: dict[str, list[str]] = {dim: [] for dim in NAMED_DIMENSIONS} | {"node": list(nodes)}
        self.rows: dict[str, list[Any]] = defaultdict(list)

    def add(self, **values: Any) -> None:
        """Add one entry to each variable."""
        for name, value in values.items():
            self.rows[name].append(value)

    def extend(self, count: int, **values: Any) -> None:
        """Add `count` entries to each variable; a single value is repeated."""
        for name, value in values.items():
            self.rows[name] += np.broadcast_to(value, count).tolist()

    def add_at(self, nodes: Sequence[str], **values: Any) -> None:
        """Add one entry to each variable that has a node dimension, from its values at `nodes`."""
        at = np.array([self.nodes[node] for node in nodes], dtype=int)
        self.add(**{name: (at, np.asarray(value)) for name, value in values.items()})

    def dataset(self, time: np.ndarray) -> xr.Dataset:
        """Join the entries. A variable gets a time dimension if any entry has one."""
        variables = {}
        for name, layout in VARIABLES.items():
            if layout.default is not None:
                continue
            if layout.dims[1:] == ("node",):
                values = self._by_node(name)
                variables[name] = (
                    ((*layout.dims, "time"), values) if values.shape[2] > 1 else (layout.dims, values[..., 0])
                )
            else:
                inner = [len(self.labels[dim]) for dim in layout.dims[1:]]
                values = np.array(self.rows[name], dtype=layout.dtype).reshape(len(self.rows[name]), *inner)
                variables[name] = layout.dims, values
        data = xr.Dataset(variables, {dim: np.array(labels, dtype=str) for dim, labels in self.labels.items()})
        return data.assign_coords({dim: np.arange(data.sizes[dim]) for dim in NUMBERED_DIMENSIONS} | {"time": time})

    def _by_node(self, name: str) -> np.ndarray:
        entries = [(at, values if values.ndim == 2 else values.reshape(-1, 1)) for at, values in self.rows[name]]
        steps = max((values.shape[1] for _, values in entries), default=1)
        require_room(rows=len(entries) * len(self.nodes), steps=steps, what=name)
        joined = np.full((len(entries), len(self.nodes), steps), _placeholder(name), VARIABLES[name].dtype)
        for row, (at, values) in zip(joined, entries, strict=True):
            row[at] = values
        return joined


def _placeholder(name: str) -> float:
    """Return the value of a variable where its technology does not stand."""
    if name.endswith("_asset"):
        return NO_ASSET
    if name in ("store_duration", "store_start_level"):
        return math.nan
    return name.endswith(("_efficiency", "_rating"))
