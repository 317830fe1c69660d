"""Read one sheet of an Excel workbook."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.files import header, limits
from mesgrim.files.column import Dialect
from mesgrim.files.content import choose_part, normalise, refusing_damage
from mesgrim.files.grid import collect, to_table
from mesgrim.files.table import Table

_UNSAVED_FORMULA = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")
_DAY_ONE = dt.datetime(1900, 1, 1)


def read_workbook(data: bytes, archive: zipfile.ZipFile, file: str, sheet: str | None, expect: Sequence[str]) -> Table:
    """Read the named sheet, or else the only one that holds the table."""
    import openpyxl

    with refusing_damage(file, "Excel"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it would not write back
        unsaved_formulas = _inspect(archive, file)
        with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
            name, notes = _choose_sheet(book, file, sheet, expect)
            formulas = {}
            if unsaved_formulas:
                with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as source:
                    formulas = _formulas(source[name], file)
            typed, percent = bytearray(), bytearray()
            grid = collect(_text_rows(book[name], file, formulas, typed, percent), file)
    grid.typed, grid.percent = (np.frombuffer(marks, dtype=bool) for marks in (typed, percent))
    return to_table(grid, file, Dialect(row_word="row"), expect, notes)


def _inspect(archive: zipfile.ZipFile, file: str) -> bool:
    """Refuse XML entities, which can expand without limit, and tell whether any formula may lack its value."""
    unsaved = False
    for member in archive.infolist():
        if member.filename.endswith((".xml", ".rels")):
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1)
            if b"<!ENTITY" in content:
                raise InputError(Fault(file, "", "The workbook defines XML entities.", "Save it again as .xlsx."))
            unsaved = unsaved or bool(_UNSAVED_FORMULA.search(content))
    return unsaved


def _rows(sheet: Any, file: str) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # the size that a sheet states for itself is often wrong
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        limits.check_limit(file, number, limits.TABLE_ROWS, "rows")
        limits.check_limit(file, cells, limits.SHEET_CELLS, "cells in a sheet")
        yield number, row


def _choose_sheet(book: Any, file: str, wanted: str | None, expect: Sequence[str]) -> tuple[str, list[str]]:
    if wanted is not None or len(book.worksheets) == 1:
        return choose_part([sheet.title for sheet in book.worksheets], wanted, file, "sheet"), []
    tops = {
        sheet.title: [
            [_text(cell).strip() for cell in row] for _, row in islice(_rows(sheet, file), header.ROWS_SEARCHED)
        ]
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
    }
    used = [name for name, rows in tops.items() if any(map(any, rows))]
    expected = [name for name in used if any(header.holds(row, expect) for row in tops[name])]
    tables = [name for name in used if any(header.filled(row) > 1 for row in tops[name])]
    name = choose_part(expected or tables or used, None, file, "sheet")
    return name, [f"{file}: of its sheets, {name!r} was read."] if len(used) > 1 else []


def _formulas(sheet: Any, file: str) -> dict[tuple[int, int], str]:
    return {
        (number, position): cell.value if isinstance(cell.value, str) else "=..."
        for number, row in _rows(sheet, file)
        for position, cell in enumerate(row)
        if cell.data_type == "f"
    }


def _text_rows(
    sheet: Any, file: str, formulas: dict[tuple[int, int], str], typed: bytearray, percent: bytearray
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row as text, and mark which cells are numbers in `typed`, and percentages in `percent`."""
    characters = 0
    for number, row in _rows(sheet, file):
        typed.extend(type(cell.value) in (int, float) for cell in row)
        percent.extend(type(cell.value) in (int, float) and _is_percent(cell.number_format) for cell in row)
        cells = [
            formulas.get((number, position), "") if cell.value is None and cell.data_type == "n" else _text(cell)
            for position, cell in enumerate(row)
        ]
        # A workbook holds a text once, however many cells show it.
        characters += sum(map(len, cells))
        limits.check_limit(file, characters, limits.TABLE_BYTES, "bytes once unpacked")
        yield number, cells


@lru_cache(maxsize=256)
def _is_percent(number_format: str) -> bool:
    """Tell whether a format shows 0.8 as 80%. A sign that is quoted or escaped is mere text."""
    return "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return normalise(value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))  # the name 01, kept as 1 and shown with two digits
    if value == _DAY_ONE:
        return "24:00"
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)
