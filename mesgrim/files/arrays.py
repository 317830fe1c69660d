"""Read tables from typed arrays: Parquet, netCDF and pandas."""

import warnings
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import Fault, InputError
from mesgrim.files import limits
from mesgrim.files.column import Column, Dialect
from mesgrim.files.content import choose_part, normalise, refusing_damage
from mesgrim.files.table import Table

_STACKED = ("period", "draw")


def read_parquet(data: bytes, file: str) -> Table:
    """Read a Parquet file; an index that pandas saved comes first."""
    import pyarrow.parquet as pq

    with refusing_damage(file, "Parquet"):
        source = pq.ParquetFile(pa.BufferReader(data))
        meta, schema = source.metadata, source.schema_arrow
        groups = [meta.row_group(group) for group in range(meta.num_row_groups)]
        limits.check_shape(file, rows=sum(group.num_rows for group in groups), columns=meta.num_columns)
        size = sum(group.total_byte_size for group in groups)
        limits.check_limit(file, size, limits.TABLE_BYTES, "bytes once unpacked")
        names = [field.name for field in schema if not pa.types.is_nested(field.type)]
        # Read as dictionaries, a long text that many rows share is held once until its size has been checked.
        content = pq.ParquetFile(pa.BufferReader(data), read_dictionary=names).read(list(dict.fromkeys(names)))
        limits.check_limit(file, sum(map(_text_bytes, content.columns)), limits.TABLE_BYTES, "bytes once unpacked")
        columns = _index_first(content, (schema.pandas_metadata or {}).get("index_columns", []))
    notes = [
        f"{file}: column {field.name!r} holds lists or records, and was skipped."
        for field in schema
        if pa.types.is_nested(field.type)
    ]
    return _table(file, columns, notes)


def _text_bytes(values: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(values.type) or pa.types.is_primitive(values.type.value_type):
        return 0
    return sum(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0 for chunk in values.chunks)


def _index_first(content: pa.Table, index: list[Any]) -> list[Column]:
    columns = [
        _column("" if name.startswith("__index_level_") else name, values)
        for name, values in sorted(
            zip(content.column_names, content.columns, strict=True), key=lambda pair: pair[0] not in index
        )
    ]
    for entry in index:
        if isinstance(entry, dict) and entry.get("name"):  # evenly spaced labels are saved as a range
            labels = entry["start"] + entry["step"] * np.arange(content.num_rows)
            columns.insert(0, _column(str(entry["name"]), pa.array(labels)))
    return columns


def _column(name: str, values: pa.Array | pa.ChunkedArray, unit: str = "") -> Column:
    """Write the values as text, which loses no digit, so that every table is read by the same rules."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_timestamp(values.type) and values.type.tz:
        values = values.cast(pa.timestamp(values.type.unit, "UTC"))
    numeric = pa.types.is_integer(values.type) or pa.types.is_floating(values.type) or pa.types.is_decimal(values.type)
    cells = values.cast(pa.string()).fill_null("")
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    cells.validate(full=True)
    name = normalise(name.strip())
    if numeric:
        return Column(name, cells, np.ones(len(cells), dtype=bool), unit)
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = pa.array([normalise(cell) for cell in cells.to_pylist()], pa.string())
    return Column(name, pc.utf8_trim_whitespace(cells))


def _table(file: str, columns: list[Column], notes: list[str]) -> Table:
    if not columns:
        raise InputError(Fault(file, "", "The file holds no table.", "Check that it is the right file."))
    return Table(file, columns, np.arange(len(columns[0].cells)) + 1, Dialect(row_word="row"), notes)


def read_frame(frame: pd.DataFrame, label: str, *, index: str = "") -> Table:
    """Read a DataFrame, with rows counted from 0. A level of its index is a column if it has a name or holds stamps.

    `index` is the header for any other level, and for an index of one level whatever its name.
    """
    headers, columns = [str(name).strip() for name in frame.columns], []
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex):
            name = "time"
        elif name is None or (index and frame.index.nlevels == 1):
            name = index
        if name and str(name).casefold() not in map(str.casefold, headers):
            columns.append(_column(str(name), _from_pandas(pd.Series(labels))))
    columns += [_column(header, _from_pandas(frame.iloc[:, at])) for at, header in enumerate(headers)]
    return Table(label, columns, np.arange(len(frame)), Dialect(row_word="row"))


def _from_pandas(values: pd.Series) -> pa.Array:
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    if values.dtype.kind in "fiuM":
        return pa.array(values.astype(float) if values.dtype.kind == "f" else values, from_pandas=True)
    return pa.array(
        ["" if blank else str(cell) for cell, blank in zip(values, values.isna(), strict=True)], pa.string()
    )


def read_netcdf(data: bytes, file: str, variable: str | None) -> Table:
    """Read one variable over two dimensions, with time down the rows, or all variables over one dimension.

    The dimensions ``period`` and ``draw`` may come on top of those two, and make a long table.
    """
    import netCDF4
    import xarray as xr

    with refusing_damage(file, "netCDF"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        with closing(netCDF4.Dataset("table", memory=data)) as source:
            cells = sum(int(np.prod(array.shape, dtype=object)) for array in source.variables.values())
            limits.check_limit(file, cells, limits.TABLE_CELLS, "cells")
            dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(source), decode_timedelta=False)
            columns = _netcdf_columns(dataset, file, variable)
    return _table(file, columns, [])


def _netcdf_columns(dataset: Any, file: str, variable: str | None) -> list[Column]:
    bounds = {array.attrs.get("bounds") for array in dataset.coords.values()}
    names = [name for name, array in dataset.data_vars.items() if array.ndim and name not in bounds]
    if variable is None:
        dimensions = {dataset[name].dims for name in names} or {(name,) for name in dataset.dims}
        if len(dimensions) == 1 and len(only := dimensions.pop()) == 1:
            limits.check_shape(file, rows=dataset.sizes[only[0]], columns=len(names))
            labels = [name for name, array in dataset.coords.items() if array.dims == only]
            return [_netcdf_column(name, dataset[name]) for name in sorted(labels, key=only[0].__ne__) + names]
        names = [name for name in names if dataset[name].ndim > 1] or names
    array = dataset[choose_part(names, variable, file, "variable")]
    while array.ndim > 2 and (spare := [name for name in array.dims if array.sizes[name] == 1]):
        array = array.squeeze(spare[0])
    stacked = [name for name in array.dims if name in _STACKED] if array.ndim > 2 else []
    if array.ndim - len(stacked) > 2 or any(name not in array.coords for name in array.dims):
        problem = f"Variable {array.name!r} has the dimensions {array.dims}, which do not make a labelled table."
        raise InputError(Fault(file, "", problem, "Save it over one or two dimensions, each with coordinates."))
    if stacked:
        return _long_table(array, stacked, file)
    down = next((name for name in array.dims if name.lower() == "time" or array[name].dtype.kind == "M"), array.dims[0])
    array = array.transpose(down, ...)
    limits.check_shape(file, rows=len(array), columns=array.shape[1] if array.ndim == 2 else 1)
    first = _netcdf_column(down, array[down])
    if array.ndim == 1:
        return [first, _netcdf_column(array.name, array)]
    headers = _netcdf_column("", array[array.dims[1]]).cells.to_pylist()
    unit, values = str(array.attrs.get("units", "")), array.to_numpy()
    return [first, *(_column(name, _arrow(values[:, position]), unit) for position, name in enumerate(headers))]


def _long_table(array: Any, stacked: list[str], file: str) -> list[Column]:
    """Put the rows of each period and draw below one another, with their labels in a column."""
    down = [*stacked, *(name for name in array.dims if name.lower() == "time" or array[name].dtype.kind == "M")]
    across = [name for name in array.dims if name not in down]
    down += across[:-1]
    array = array.transpose(*down, ...)
    shape = array.shape[: len(down)]
    values, unit = array.to_numpy().reshape(int(np.prod(shape)), -1), str(array.attrs.get("units", ""))
    limits.check_shape(file, rows=len(values), columns=values.shape[1])
    places = zip(down, np.indices(shape).reshape(len(down), -1), strict=True)
    labels = [_column(name, _arrow(array[name].to_numpy()[at])) for name, at in places]
    headers = _netcdf_column("", array[across[-1]]).cells.to_pylist() if across else [str(array.name)]
    return [*labels, *(_column(name, _arrow(values[:, position]), unit) for position, name in enumerate(headers))]


def _netcdf_column(name: str, array: Any) -> Column:
    return _column(name, _arrow(array.to_numpy()), str(array.attrs.get("units", "")))


def _arrow(values: np.ndarray) -> pa.Array:
    if values.dtype.kind in "OSU":  # names, or the dates of a calendar without leap days
        return pa.array([value.decode() if isinstance(value, bytes) else str(value) for value in values], pa.string())
    return pa.array(values.astype(values.dtype.newbyteorder("=")), from_pandas=True)
