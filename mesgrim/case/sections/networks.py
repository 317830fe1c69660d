"""Networks, with the value of each field for each edge."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case.document.keys import Keys, join_key
from mesgrim.case.document.overrides import Patched
from mesgrim.case.sections.assets import add_assets, read_capacities
from mesgrim.case.sections.copied import copied_keys
from mesgrim.case.sections.edges import ENDS, Edges, read_edges
from mesgrim.case.sections.power_flow import read_reactances, warn_of_empty_edges, ways_to_nothing
from mesgrim.case.values.carrier_units import measure_at
from mesgrim.case.values.cubes import cube, joined
from mesgrim.case.values.fields import GatheredArrays, enabled
from mesgrim.case.values.forms import from_labels, resolve
from mesgrim.case.values.frames import unit_in_name
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import MOST_FAULTS, NO_NODES, Request
from mesgrim.case.values.sheet import Sheet, parse_reference
from mesgrim.case.values.table_values import cells
from mesgrim.errors import Fault, InputError
from mesgrim.files import has_dimension
from mesgrim.schema.families.networks import Network
from mesgrim.schema.measure import Measure

_LENGTH = Measure("km", low=0, high=1e5)
_PER_KM = ("capex", "annuity", "fom")


@dataclass(frozen=True)
class _EdgeFields:
    """The numeric fields of a network for each edge: the edge's own value, or else the network's."""

    reading: Reading
    keys: Keys
    spec: Network
    edges: Edges
    route_km: np.ndarray

    def given(self, field: str) -> bool:
        own = self.edges.columns.get(field, ())
        return getattr(self.spec, field) is not None or any(cell is not None for cell in own)

    def describe(self, position: int) -> str:
        return "the edge from {!r} to {!r}".format(*(self.edges.columns[end][position] for end in ENDS))

    def numbers(self, field: str, default: float | None = None) -> np.ndarray:
        return self.series(field, default)[:, 0, 0, 0]

    def by_period(self, field: str, default: float | None = None) -> np.ndarray:
        return self.series(field, default)[:, :, 0, 0]

    def series(self, field: str, default: float | None = None) -> np.ndarray:
        measure = _LENGTH if field == "length_km" else measure_at(self.reading, self.keys, self.spec.measure(field))
        values = cube(np.full(len(self.edges), math.nan if default is None else default))
        own, keys = self.edges.columns.get(field, ()), (*self.keys, field)
        request = Request(self.reading, keys, measure, NO_NODES)
        with self.reading.collecting(keys):
            if (value := getattr(self.spec, field, None)) is not None:
                values = self._read(request, value, field=field, rows=slice(None))
                if own and all(cell is not None for cell in own) and field in self.spec.model_fields_set:
                    self.reading.note(keys, "this has no effect, because every edge has its own value.")
        with self.reading.collecting(keys):
            if any(cell is not None for cell in own) or field == "length_km":
                return self._with_own(request, field, values)
        return values

    def _with_own(self, request: Request, field: str, values: np.ndarray) -> np.ndarray:
        rows, faults = list(values[:, None]), list[Fault]()
        for row, cell in enumerate(self.edges.columns[field]):
            try:
                if cell is not None or field == "length_km":
                    at = replace(request, keys=(*self.keys, "edges", row, field))
                    rows[row] = self._read(
                        at, math.nan if cell is None else cell, field=field, rows=slice(row, row + 1)
                    )
            except InputError as error:
                faults += [self.edges.fault(row, field, each.problem, each.fix) for each in error.faults]
        if faults:
            raise InputError(faults[:MOST_FAULTS])
        return joined(rows)

    def _read(self, request: Request, value: Any, *, field: str, rows: slice) -> np.ndarray:
        """Read one value for the edges in `rows`."""
        route_km, reference = cube(self.route_km[rows]), parse_reference(value)
        if not reference and isinstance(value, str | int | float | np.number):
            return _number(field, request.measure, value, route_km)
        for dim in self.reading.labels:
            if isinstance(value, dict) and list(value) == [f"by_{dim}"]:
                return from_labels(request, value, dim=dim, read=partial(self._read, field=field, rows=rows))
        sheet = reference and self.reading.sheet(request.keys, reference.file, reference.part)
        if reference and reference.column and sheet and sheet is self.edges.sheet:
            return self._column(request, field, sheet, reference.column)[rows]
        if isinstance(value, pd.Series) and self._is_column(value):
            return self._series_by_edge(request, field, value)[rows]
        by_node = isinstance(value, dict | pd.Series) and set(value.keys()) & self.reading.nodes.keys()
        if by_node or isinstance(value, Patched) or (sheet and sheet.table.find("node")):
            fix = f"Give one number here, and values per edge in a column {field} of the edges."
            raise InputError(Fault("", "", "A network takes no values by node or from another table of them.", fix))
        if field in _PER_KM:
            with suppress(InputError):
                return resolve(replace(request, measure=replace(request.measure, also=None)), value) * route_km
            request = replace(request, measure=replace(request.measure, unit=str(request.measure.also), also=None))
        return resolve(request, value) * np.ones_like(route_km)

    def _is_column(self, series: pd.Series) -> bool:
        """Tell whether a Series runs over the rows of the DataFrame of edges."""
        return isinstance(self.spec.edges, pd.DataFrame) and series.index.equals(self.spec.edges.index)

    def _series_by_edge(self, request: Request, field: str, series: pd.Series) -> np.ndarray:
        unit = unit_in_name(request, series)
        frame = series.reset_index(drop=True).to_frame(f"{field} [{unit}]" if unit else field)
        return self._column(request, field, self.reading.frame(request.keys, frame), field)

    def _column(self, request: Request, field: str, sheet: Sheet, column: str) -> np.ndarray:
        """Read a column of the edges that a field names."""
        values = []
        header, unit = sheet.column(column, wanted_by=join_key(request.keys))
        for row, cell in enumerate(cells(sheet.table, header, unit)):
            try:
                values.append(_number(field, request.measure, math.nan if cell is None else cell, self.route_km[row]))
            except InputError as error:
                raise InputError(sheet.table.fault(row, header, x.problem, x.fix) for x in error.faults) from None
        return cube(values)


def _number(field: str, measure: Measure, value: Any, route_km: np.ndarray) -> np.ndarray:
    if measure.outside(np.array(number := measure.number(value))):
        raise InputError(Fault("", "", *measure.refusal(number)))
    number = min(max(number, measure.low), measure.high)
    return number * (route_km if field in _PER_KM and has_dimension(value, measure.unit) else np.ones_like(route_km))


def add_networks(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the edges of all networks."""
    ways: list[str] = []
    for name, network in enabled(reading.spec.networks):
        keys = ("networks", name)
        carrier = reading.carrier((*keys, "carrier"), network.carrier)
        with reading.collecting((*keys, "edges")):
            edges = read_edges(reading, keys, network)
            fields = _EdgeFields(reading, keys, network, edges, np.ones(len(edges)))
            length = fields.numbers("length_km")
            fields = replace(fields, route_km=np.nan_to_num(length * fields.numbers("detour"), nan=1.0))
            one, other = (np.array(edges.columns[end], dtype=str) for end in ENDS)
            capacities = read_capacities(fields)
            assets = add_assets(arrays, capacities, technology=name, carrier=carrier, nodes=one, to_nodes=other)
            arrays.extend(len(edges), edge_network=name, edge_carrier=carrier, edge_from=one, edge_to=other)
            arrays.extend(len(edges), edge_length=length, edge_efficiency=_efficiency(fields, length))
            arrays.extend(len(edges), edge_asset=assets, edge_one_way=network.one_way)
            arrays.add_blocks(**copied_keys(fields, "edge"))
            arrays.extend(len(edges), edge_reactance=read_reactances(fields, network))
            ways += ways_to_nothing(capacities)
    if not reading.faults:
        warn_of_empty_edges(reading, arrays, ways)


def _efficiency(fields: _EdgeFields, length: np.ndarray) -> np.ndarray:
    efficiency = 1 - fields.numbers("loss_per_km") * length
    for row in np.flatnonzero(efficiency <= 0)[:1]:
        problem = f"Over its {length[row]:g} km, {fields.describe(row)} would lose all that it carries."
        fields.reading.conflict((*fields.keys, "loss_per_km"), problem, "It is a share: 5% per 100 km is 0.0005.")
    return efficiency * fields.numbers("efficiency")
