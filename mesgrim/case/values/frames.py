"""Values that are pandas objects. They are read as tables, by the same rules as files."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case.document.keys import join_key
from mesgrim.case.values.long_tables import from_rows
from mesgrim.case.values.request import NO_NODES, Request, left_out_of_table
from mesgrim.case.values.sheet import Reference, Sheet
from mesgrim.case.values.table_values import fits
from mesgrim.files import has_dimension, stamp_columns
from mesgrim.files.suggestions import quote
from mesgrim.files.table import split_header

_VALUES = "values"


def from_pandas(
    request: Request, value: pd.Series | pd.DataFrame, by_node: Callable[[Request, dict[str, Any]], np.ndarray]
) -> np.ndarray:
    """Read a DataFrame as ``file``, and a Series as ``file:column``. `by_node` reads a mapping of nodes to values."""
    if isinstance(value.index, pd.DatetimeIndex) and not all(
        each.kind in "fiu" for each in np.atleast_1d(value.dtypes)
    ):
        value = value.map(lambda cell: _without_unit(request, cell))
    if isinstance(value, pd.DataFrame):
        if not len(value.columns):
            return _by_node(request, {}, by_node)
        sheet = request.reading.frame(request.keys, value, index=_index_name(request, value.index))
        return from_rows(request, sheet, Reference(sheet.table.file, "", _only_column(request, sheet)))
    unit, index = unit_in_name(request, value), _index_name(request, value.index)
    if index == "node" and value.index.nlevels == 1:
        if value.index.has_duplicates:
            repeated = value.index[value.index.duplicated()][0]
            raise request.refusal(f"The label {repeated} is repeated.", "Give each once.")
        cells = {str(node): f"{each} {unit}" if unit else each for node, each in value.items()}
        return _by_node(request, cells, by_node)
    if not index and value.index.nlevels == 1 and pd.api.types.is_integer_dtype(value.index):
        fix = "Index it by node or by time stamp. For a value in each step, pass series.to_list()."
        raise request.refusal("The index of the Series holds neither nodes nor time stamps.", fix)
    sheet = request.reading.frame(request.keys, value.to_frame(f"{_VALUES} [{unit}]" if unit else _VALUES), index=index)
    return from_rows(request, sheet, Reference(sheet.table.file, "", _VALUES))


def _by_node(
    request: Request, cells: dict[str, Any], read: Callable[[Request, dict[str, Any]], np.ndarray]
) -> np.ndarray:
    values = read(request, cells)
    if absent := [node for node in request.nodes if node not in cells]:
        left_out_of_table(request, absent, request.fault)
    return values


def _without_unit(request: Request, cell: Any) -> Any:
    states_unit = isinstance(cell, str) and cell[:1].isdigit() and has_dimension(cell, request.measure.unit)
    return request.measure.number(cell) if states_unit else cell


def _index_name(request: Request, index: pd.Index) -> str:
    """Tell from its name or its labels what an index runs over; nothing if that is not plain."""
    reading, name = request.reading, str(index.name).casefold()
    if index.nlevels > 1:
        return "node"
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return "time"
    labels = set(map(str, index))
    if labels <= reading.nodes.keys():
        return "node"
    if name in ("node", "time", *reading.labels):
        return name
    for dim, known in reading.labels.items():
        if labels & set(known) and not (isinstance(index, pd.RangeIndex) and index.start == 0):
            return dim
    if pd.api.types.is_integer_dtype(index) and (isinstance(index, pd.RangeIndex) or not labels & reading.nodes.keys()):
        return ""
    return "time" if pd.notna(pd.to_datetime(str(index[0]), errors="coerce", format="ISO8601")) else "node"


def _only_column(request: Request, sheet: Sheet) -> str | None:
    """Choose the column of a DataFrame that has none for each node: the only one, or that with the field's name."""
    table = sheet.table
    if request.nodes != NO_NODES and not table.find("node"):
        return None
    labels = {*stamp_columns(table), *map(table.find, ("node", *request.reading.labels))}
    headers = [each for each in table.columns if each not in labels]
    if len(headers) == 1:
        return headers[0]
    if named := table.find_beside_unit(str(request.keys[-1])):
        return named
    example = "frame.set_index('node')" if table.find("node") else "frame"
    fix = f"Pass one of them, as in {example}[{headers[-1] if headers else 'COLUMN'!r}]."
    raise request.refusal(f"The DataFrame has {len(headers)} columns of values.", fix)


def unit_in_name(request: Request, series: pd.Series) -> str | None:
    """Return the unit in a name such as ``capex [EUR/kW]``, if the field cannot do without.

    Elsewhere it is not applied, because a Series keeps its name when its owner converts the numbers.
    """
    unit, measure = split_header(str(series.name))[1], request.measure
    if not unit or request.scale != 1 or not fits(unit, measure):
        return None
    if measure.needs_unit:
        return unit if series.dtype.kind in "fiu" else None
    if request.scale_of(unit) != 1:
        request.reading.notes.append(
            f"{join_key(request.keys)}: the Series is called {quote(series.name)}, but its numbers were taken as "
            f"{measure.unit or 'plain shares'}. If they are in {unit}, pass {{'values': series, 'unit': {unit!r}}}."
        )
    return None
