"""Tables with a ``period`` or a ``draw`` column: the rows of each label are read as a table of their own."""

import numpy as np

from mesgrim.case.values.cubes import by_label, from_steps
from mesgrim.case.values.request import Request
from mesgrim.case.values.sheet import Reference, Sheet
from mesgrim.case.values.table_values import from_row, from_sheet
from mesgrim.files import stamp_columns


def from_table(request: Request, reference: Reference) -> np.ndarray:
    """Read ``file`` or ``file:column``."""
    sheet = request.reading.sheet(request.keys, reference.file, reference.part)
    return from_rows(request, sheet, reference)


def from_rows(request: Request, sheet: Sheet, reference: Reference, *, split: bool = False) -> np.ndarray:
    """Read an open table; it is `split` if it holds the rows of one period or draw."""
    table, reading = sheet.table, request.reading
    plain = table.find("node") is not None or bool(stamp_columns(table))
    for dim, labels in reading.labels.items():
        # In a case without periods, a series may well have a column of that name that means something else.
        if (header := table.find(dim)) and header not in reading.nodes and (labels or not plain):
            parts = sheet.split(header)
            return by_label(request, dim, parts, lambda _, part: from_rows(request, part, reference, split=True))
    return from_steps(
        from_row(request, sheet, reference.column) if split and not plain else from_sheet(request, sheet, reference)
    )
