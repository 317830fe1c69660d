"""Read text in which commas, semicolons, tabs, bars or spaces separate the cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from mesgrim.errors import Fault, InputError
from mesgrim.files import header, limits
from mesgrim.files.column import Dialect
from mesgrim.files.content import decode
from mesgrim.files.grid import collect, to_table
from mesgrim.files.numerals import is_number
from mesgrim.files.table import Table

# In order of preference: a comma is the likeliest to be part of a cell.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\0"
_EXCEL_HINT = re.compile(r'"?sep=([\t;|,])"?[\t;|, ]*', re.IGNORECASE)
_QUOTE_FIX = 'Close the quotation, or remove the mark. A quotation mark inside a quoted cell is written twice: "".'


def read_delimited(data: bytes, file: str, expect: Sequence[str]) -> Table:
    """Read a table from the bytes of a text file."""
    for line_end in (b"\n", b"\r"):
        limits.check_limit(file, data.count(line_end), limits.TABLE_ROWS, "rows")
    text, notes = decode(data, file)
    lines = text.split("\n")
    hint = _EXCEL_HINT.fullmatch(lines[0])
    if hint:
        lines[0] = ""
    _check_size(text, lines, file)
    del text
    _uncomment_header(lines, expect)
    separator = hint[1] if hint else _find_separator(lines, file, expect)
    if not hint and separator not in (",", _ONE_COLUMN) and not (separator == "\t" and ".tsv" in file.lower()):
        notes.append(f"{file}: read with {_SEPARATORS[separator]} between the cells.")
    records = _Records(lines, separator, file)
    grid = collect(records, file)
    top = lines[: header.ROWS_SEARCHED]
    dialect = header.declared(Dialect(separator), [line.strip() for line in top])
    table = to_table(grid, file, dialect, expect, notes)
    table.preamble = tuple(lines[: table.header_line - 1])
    if within := [line for line in records.comments if line > table.header_line]:
        table.note(f"{len(within):,} line(s) that begin with # were skipped, the first being line {within[0]}.")
    return table


def _check_size(text: str, lines: Sequence[str], file: str) -> None:
    """Refuse too many cells by counting separators, before any cell is made."""
    for separator in "\t;|,":
        limits.check_limit(file, text.count(separator), limits.TABLE_CELLS, "cells")
        longest = max((line.count(separator) for line in lines if len(line) > limits.TABLE_COLUMNS), default=0)
        limits.check_limit(file, longest, limits.TABLE_COLUMNS, "columns")
    limits.check_limit(file, max(map(len, lines)), limits.LINE_CHARACTERS, "characters in a line")


def _is_comment(line: str, separator: str) -> bool:
    """Tell `# remark` from a row whose first cell is a name such as `#1`."""
    text = line.lstrip(" ")
    return text.startswith("#") and (text[1:2] in " #" or separator not in text)


class _Records:
    """Yields (line, cells) for each row. Comments are dropped before parsing, so they may hold anything."""

    def __init__(self, lines: Sequence[str], separator: str, file: str) -> None:
        self.lines, self.separator, self.file = lines, separator, file
        self.comments: list[int] = []
        self._first = 0  # the line on which the row being parsed began; 0 between rows
        self._last = 0

    def _feed(self) -> Iterator[str]:
        for number, line in enumerate(self.lines, 1):
            self._last = number
            if not self._first:
                if "#" in line and _is_comment(line, self.separator):
                    self.comments.append(self._last)
                    continue
                self._first = self._last
            yield line + "\n"
        if self._first:
            raise self._refusal("A quotation mark opens here and is never closed.")

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        try:
            for cells in csv.reader(self._feed(), delimiter=self.separator, skipinitialspace=True):
                if self._last > self._first and self._swallows_rows(len(cells)):
                    raise self._refusal(f"A quotation mark opens here and takes in the rows up to line {self._last}.")
                first, self._first = self._first, 0
                yield first, cells
        except csv.Error:
            raise self._refusal("A cell is far too long; a quotation mark may have been left open.") from None

    def _swallows_rows(self, width: int) -> bool:
        """Tell two stray quotation marks from a cell with a line break: each line then looks like a full row."""
        lines = self.lines[self._first - 1 : self._last]
        return width > 1 and all(line.count(self.separator) >= width - 1 for line in lines if line)

    def _refusal(self, problem: str) -> InputError:
        return InputError(Fault(self.file, f"line {self._first}", problem, _QUOTE_FIX))


def _sample(lines: Sequence[str], separator: str, file: str) -> list[tuple[int, list[str]]]:
    """Return the first rows, up to any that cannot be parsed."""
    rows = []
    with suppress(InputError):
        for line, cells in islice(_Records(lines, separator, file), header.ROWS_SEARCHED):
            rows.append((line, [cell.strip() for cell in cells[: limits.TABLE_COLUMNS]]))
    return rows


def _find_separator(lines: Sequence[str], file: str, expect: Sequence[str]) -> str:
    """Choose the separator under which most rows have as many cells as the header."""
    top = list(islice((line for line in lines if line.strip() and not line.startswith("# ")), header.ROWS_SEARCHED))
    scores: dict[str, int] = {}
    for separator in _SEPARATORS:
        if (separator == " " and scores) or not any(separator in line for line in top):
            continue
        score = _score([cells for _, cells in _sample(top, separator, file)], separator, expect)
        if score is not None:
            scores[separator] = score
    return max(scores, key=scores.__getitem__, default=_ONE_COLUMN)


def _score(rows: Sequence[header.Row], separator: str, expect: Sequence[str]) -> int | None:
    position = header.find_header(rows, expect)
    if position is None or len(rows[position]) < 2:
        return None
    names, body = rows[position], rows[position + 1 :]
    matches = sum(len(row) == len(names) for row in body)
    if position and (not body or (len(names) == 2 and separator in ", " and all(map(is_number, names)))):
        return None  # one column, of values such as 1,5
    if separator == " " and not (body and matches == len(body) and any(map(is_number, body[0]))):
        return None
    # Where no row is as wide as the header, a separator that the rows lack must still lose, as the bar in BZN|NL.
    only_in_header = bool(body) and all(len(row) < 2 for row in body)
    return 2 * matches - len(body) - only_in_header


def _uncomment_header(lines: list[str], expect: Sequence[str]) -> None:
    """Restore a header that is written as a comment, as NumPy and KNMI write it.

    That is a comment with a name for each cell of the data below it, and no header above it.
    """
    used = [index for index, line in enumerate(lines[: header.ROWS_SEARCHED]) if line.strip("# ")]
    for above, index, below in zip([None, *used], used, used[1:], strict=False):
        text = lines[index].lstrip("# ")
        if not lines[index].startswith("#") or lines[below].startswith("#") or ": " in text:
            continue
        for separator in _SEPARATORS:
            names, cells = ([cell.strip() for cell in line.split(separator)] for line in (text, lines[below]))
            if len(names) != len(cells) or len(names) < 2 or not names[0] or header.is_data(names[0]):
                continue
            if above is not None and lines[above][0] != "#" and lines[above].count(separator) == len(names) - 1:
                return
            wanted = header.holds(names, expect) and not header.holds(cells, expect) and any(map(header.is_data, cells))
            if wanted or all(header.is_data(cell) for cell in cells if cell):
                lines[index] = text
                return
