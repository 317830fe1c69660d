"""The largest inputs that are read. Each is far above real use, and is checked before the memory is spent."""

import math
from contextlib import suppress
from pathlib import Path

from mesgrim.errors import Fault, InputError

TABLE_BYTES = 256_000_000
TABLE_ROWS = 2_000_000
TABLE_COLUMNS = 20_000
TABLE_CELLS = 30_000_000
SHEET_CELLS = 6_000_000
LINE_CHARACTERS = 1_000_000
ARCHIVE_MEMBERS = 10_000

CUTOUT_CELLS = 2_000_000  # ERA5 covers the Earth with half as many
CUTOUT_VALUES = 10_000_000_000  # hours in use times cells; a year of the whole Earth in ERA5
CUTOUT_WIND_SPEEDS = 2_000_000_000  # hours times cells in use; the only field that is held whole
YAML_BYTES = 2_000_000
YAML_DEPTH = 50
YAML_VALUES = 200_000
QUANTITY_CHARACTERS = 200


def check_limit(file: str, count: int, limit: int, what: str) -> None:
    """Refuse a file in which there are more than `limit` of `what`."""
    if count > limit:
        problem = f"The file exceeds the limit of {limit:,} {what}."
        raise InputError(Fault(file, "", problem, "Check that it is the right file; keep only the part that you need."))


def check_shape(file: str, *, rows: int, columns: int) -> None:
    """Refuse a table with too many rows, columns or cells."""
    check_limit(file, rows, TABLE_ROWS, "rows")
    check_limit(file, columns, TABLE_COLUMNS, "columns")
    check_limit(file, rows * columns, TABLE_CELLS, "cells")


def check_netcdf(
    path: Path, *, values: int | None = None, in_all: int | None = None, dimension: int = TABLE_ROWS
) -> None:
    """Refuse too many `values` in a variable or `in_all`, or too long a `dimension`, from the header alone.

    A small file can declare arrays of any size, and xarray loads its coordinates on opening it. A file that cannot
    be opened is left to its reader to refuse.
    """
    import netCDF4

    with suppress(OSError), netCDF4.Dataset(path) as source:
        longest = max(map(len, source.dimensions.values()), default=0)
        check_limit(str(path), longest, dimension, "entries along a dimension")
        check_limit(str(path), sum(map(len, source.dimensions.values())), TABLE_CELLS, "entries along all dimensions")
        if values is not None:
            largest = max((math.prod(each.shape) for each in source.variables.values()), default=0)
            check_limit(str(path), largest, values, "values in a variable")
        if in_all is not None:
            check_limit(str(path), sum(math.prod(each.shape) for each in source.variables.values()), in_all, "values")
