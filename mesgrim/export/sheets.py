"""Write tables as the sheets of an Excel workbook, in which text never becomes a formula."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from mesgrim.files import write_file

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
_WIDEST = 60
# XML cannot hold these characters; Excel reads the escapes that replace them.
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_BOLD = Font(bold=True)


def fits(table: pd.DataFrame) -> bool:
    """Tell whether a sheet has room for `table`."""
    return len(table) + table.columns.nlevels <= MOST_ROWS and table.shape[1] <= MOST_COLUMNS


def write_sheets(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write each table, without its index, under one header row for each level of its columns."""
    with write_file(path) as staging, _workbook() as book:
        for title, table in tables.items():
            sheet = book.create_sheet(title)
            headers = [table.columns.get_level_values(level) for level in range(table.columns.nlevels)]
            sheet.freeze_panes = f"A{len(headers) + 1}"
            sample = zip(*headers, *table.head(50).itertuples(index=False, name=None), strict=True)
            for column, cells in enumerate(sample, start=1):
                widest = max(12 if isinstance(cell, float) else len(str(cell)) for cell in cells)
                sheet.column_dimensions[get_column_letter(column)].width = min(widest + 2, _WIDEST)
            for header in headers:
                sheet.append(list(_cells(sheet, header, font=_BOLD)))
            for row in table.itertuples(index=False, name=None):
                sheet.append(list(_cells(sheet, row)))
        book.save(packed := io.BytesIO())  # an archive that meets a full disk complains again when it is collected
        staging.write_bytes(packed.getbuffer())


@contextmanager
def _workbook() -> Iterator[openpyxl.Workbook]:
    """Yield a workbook whose sheets, which openpyxl keeps in temporary files, are closed whatever happens."""
    book = openpyxl.Workbook(write_only=True)
    try:
        yield book
    finally:
        for sheet in book.worksheets:
            for stream in (sheet._rows, sheet._writer):
                with suppress(Exception):
                    stream.close()


def _cells(sheet: Any, values: Iterable[Any], *, font: Font | None = None) -> Iterator[Any]:
    for value in values:
        if isinstance(value, float):
            yield value if math.isfinite(value) else None
        elif isinstance(value, str):
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value) or None)
            if value:
                cell.data_type = "s"
            if value.startswith(("=", "+", "-", "@")):
                cell.quotePrefix = True  # it stays text when someone edits the cell
            if font:
                cell.font = font
            yield cell
        else:
            yield value
