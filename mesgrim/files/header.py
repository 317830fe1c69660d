"""Tell the header of a table from the titles and comments above it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from mesgrim.files.column import Dialect
from mesgrim.files.numerals import is_number
from mesgrim.files.table import fold

ROWS_SEARCHED = 120
Row = Sequence[str]

_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{2,4}(?![\w.])|\d{4}-\d\d-\d\dT")
_DECLARATION = re.compile(r"#\s*(decimal|dates)\s*:\s*(point|comma|day.first|month.first)", re.IGNORECASE)


def is_data(cell: str) -> bool:
    """Tell whether a cell holds a number or a date."""
    return is_number(cell) or bool(_DATE.match(cell))


def filled(row: Row) -> int:
    """Count the cells that are not empty."""
    return sum(map(bool, row))


def _width(row: Row) -> int:
    """Count the cells from the first to the last that is not empty."""
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def is_comment(row: Row) -> bool:
    """Tell whether a row above the header is a comment. A header may well begin with a column named `#`."""
    first = next((cell for cell in row if cell), "")
    return first.startswith("#") and (filled(row) == 1 or first[1:2].isspace())


def declared(dialect: Dialect, comments: Sequence[str]) -> Dialect:
    """Apply the comments `# decimal: comma`, `# dates: day-first` and their opposites."""
    for found in filter(None, map(_DECLARATION.match, comments)):
        choice = found[2].lower()
        if choice in ("point", "comma"):
            dialect = replace(dialect, decimal="point" if choice == "point" else "comma")
        else:
            dialect = replace(dialect, day_first=choice.startswith("day"))
    return dialect


def holds(row: Row, names: Sequence[str]) -> bool:
    """Tell whether there are names to look for, and the row has them all."""
    return bool(names) and {fold(name) for name in names} <= {fold(cell) for cell in row}


def find_header(rows: Sequence[Row], expect: Sequence[str]) -> int | None:
    """Return the position of the header among the first rows of a file, or None if all are empty or comments.

    It is the first row with two cells or more, unless that begins a block of remarks such as "Source, KNMI".
    """
    used = [position for position, row in enumerate(rows) if filled(row) and not is_comment(row)]
    if not used:
        return None
    wide = [position for position in used if filled(rows[position]) > 1]
    expected = [position for position in used if holds(rows[position], expect)]
    if not wide or (wide[-1] < used[-1] and 2 * len(wide) < len(used) - used.index(wide[0])):
        return expected[0] if expected else _header_of_one_column(rows, used)
    first = wide[0]
    above = max((position for position in used if position < first), default=None)
    if above is not None and _names_one_series(rows[above], rows[first]):
        return above
    if first in expected and not any(map(is_data, rows[first])):
        return first
    for position in wide:
        if position in expected and _width(rows[position]) >= min(_width(rows[wide[-1]]), _width(rows[first])):
            return position
    return _header_below_remarks(rows, wide)


def _names_one_series(row: Row, below: Row) -> bool:
    """Recognise the header `,load` of a series whose index has no name."""
    return _width(row) == _width(below) == 2 and not row[0] and is_data(below[1])


def _header_of_one_column(rows: Sequence[Row], used: Sequence[int]) -> int:
    """Take the last row above the numbers if an empty row sets it apart from a title, and else the first row."""
    data = next((position for position in used if any(map(is_data, rows[position]))), 0)
    return data - 1 if data - 1 in used and data - 2 not in used else used[0]


def _header_below_remarks(rows: Sequence[Row], wide: Sequence[int]) -> int:
    widest_above, table_width = _width(rows[wide[0]]), _width(rows[wide[-1]])
    for position, following in pairwise(wide[1:]):
        row, below = rows[position], rows[following]
        names_only = not any(map(is_data, row)) or (bool(_DATE.match(below[0])) and not is_data(row[0]))
        set_apart = _width(row) == widest_above and not filled(rows[position - 1]) and position - wide[0] < 12
        wider = _width(row) > widest_above or _width(row) == table_width > _width(rows[wide[0]])
        stands_out = (wider or set_apart) and 2 * _width(row) > table_width
        if names_only and stands_out and any(map(is_data, below)):
            return position
        if _width(row) >= table_width and widest_above > 2 and not names_only:
            break
        widest_above = max(widest_above, _width(row))
    return wide[0]
