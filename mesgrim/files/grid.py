"""Turn rows of cells, from a text file or a sheet, into a table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import Fault, InputError
from mesgrim.files import header, limits
from mesgrim.files.column import Column, Dialect
from mesgrim.files.csv_writer import unescape
from mesgrim.files.suggestions import quote
from mesgrim.files.table import TOTALS, Table

_CELLS_AT_ONCE = 10_000
_FOOTNOTE = re.compile(r"(?i)[#*©]|(sources?|notes?|bron|generated|exported)\b.*[\s:]|(\S+\s+){4}")
_PADDING = " \t\n\u00a0\u2009\u200b\u202f\u3000"


@dataclass
class Grid:
    """Rows of any length, held as one array of cells; row `r` is ``cells[starts[r]:starts[r + 1]]``."""

    cells: pa.Array
    starts: np.ndarray
    lines: np.ndarray
    typed: np.ndarray | None = None
    percent: np.ndarray | None = None

    def row(self, row: int) -> list[str]:
        """Return the cells of one row."""
        return self.cells[self.starts[row] : self.starts[row + 1]].to_pylist()

    def column(self, name: str, position: int, rows: np.ndarray) -> Column:
        """Return the cells at one position of `rows`; a row that ends before it gives an empty cell."""
        index = self.starts[rows] + position
        absent = index >= self.starts[rows + 1]
        index[absent] = 0
        cells = self.cells.take(pa.array(index, mask=absent)).fill_null("")
        typed, percent = (None if marks is None else marks[index] & ~absent for marks in (self.typed, self.percent))
        return Column(name, cells, typed, percent=percent)


def collect(rows: Iterable[tuple[int, list[str]]], file: str) -> Grid:
    """Gather (line, cells) pairs, a batch at a time, so that few cells are ever Python objects."""
    batches, widths, lines, count = [pa.array([], pa.string())], [0], [], 0
    for batch in _batches(rows):
        cells = pa.array([row for _, row in batch], pa.list_(pa.string())).flatten()
        batches.append(pc.utf8_trim(cells, _PADDING))
        widths += [len(row) for _, row in batch]
        lines += [line for line, _ in batch]
        count += len(cells)
        limits.check_limit(file, count, limits.TABLE_CELLS, "cells")
    return Grid(pa.concat_arrays(batches), np.cumsum(widths), np.array(lines, dtype=int))


def _batches(rows: Iterable[tuple[int, list[str]]]) -> Iterator[list[tuple[int, list[str]]]]:
    batch, size = [], 0
    for row in rows:
        batch.append(row)
        size += 1 + len(row[1])
        if size > _CELLS_AT_ONCE:
            yield batch
            batch, size = [], 0
    yield batch


def to_table(grid: Grid, file: str, dialect: Dialect, expect: Sequence[str], notes: Sequence[str]) -> Table:
    """Find the header, leave out what is no part of the table, and say so."""
    has_text = np.array(pc.not_equal(grid.cells, ""), dtype=bool)
    filled = np.diff(np.concatenate([[0], np.cumsum(has_text, dtype=np.int32)])[grid.starts])
    used = np.flatnonzero(filled)
    start = int(used[0]) if len(used) else 0
    top = [grid.row(row) for row in range(start, min(start + header.ROWS_SEARCHED, len(filled)))]
    position = header.find_header(top, expect)
    if position is None:
        raise InputError(Fault(file, "", "The file holds no table.", "Give it a header and a row for each entry."))
    layout = _Layout(grid, file, dialect, start + position, filled)
    layout.note_titles(top[:position], start)
    rows = layout.body()
    columns = layout.columns(rows)
    dialect = header.declared(dialect, [cell for row in top[:position] for cell in row])
    table = Table(file, columns, grid.lines[rows], dialect, [*notes, *layout.notes])
    table.header_line = int(grid.lines[layout.head])
    table.preamble = tuple(",".join(row) for row in top[:position])
    return table


class _Layout:
    """Decides which rows and columns below a header belong to the table."""

    def __init__(self, grid: Grid, file: str, dialect: Dialect, head: int, filled: np.ndarray) -> None:
        self.grid, self.file, self.dialect, self.head, self.filled = grid, file, dialect, head, filled
        self.names = grid.row(head)
        self.notes: list[str] = []
        named = [name for name in self.names if name]
        if all(map(header.is_data, named)) and not all(name.isdigit() for name in named):
            raise self._refusal(head, "The table has no header.", "Add a first row that names each column.")

    def _place(self, row: int) -> str:
        return f"{self.dialect.row_word} {self.grid.lines[row]}"

    def _refusal(self, row: int, problem: str, fix: str) -> InputError:
        return InputError(Fault(self.file, self._place(row), problem, fix))

    def _note(self, rows: Sequence[int] | np.ndarray, what: str) -> None:
        if len(rows):
            more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            self.notes.append(f"{self.file}: {what} ({self._place(rows[0])}{more}).")

    def note_titles(self, above: Sequence[header.Row], start: int) -> None:
        titles = [start + n for n, row in enumerate(above) if header.filled(row) and not header.is_comment(row)]
        self._note(titles, f"{self._place(self.head)} was taken as the header, and the text above it skipped")

    def body(self) -> np.ndarray:
        """Return the rows that hold data."""
        rows = np.flatnonzero(self.filled[self.head + 1 :]) + self.head + 1
        rows = self._without_footnotes(rows)
        if len(rows):
            self._note(np.flatnonzero(self.filled[rows[0] : rows[-1]] == 0) + rows[0], "empty rows were skipped")
            if self.grid.row(rows[-1])[0].casefold() in TOTALS:
                self._note(rows[-1:], "the last row looks like a total, but was read like any other")
        if header.filled(self.names) > 1 and not header.is_data(self.names[0]):
            same_start = np.array(pc.equal(self.grid.column("", 0, rows).cells, self.names[0]), dtype=bool)
            same_start &= self.filled[rows] == self.filled[self.head]
            repeats = [row for row in rows[same_start] if self.grid.row(row) == self.names]
            self._note(repeats, "a repeat of the header was skipped")
            rows = rows[~np.isin(rows, repeats)]
        return rows

    def _without_footnotes(self, rows: np.ndarray) -> np.ndarray:
        end = len(rows)
        while end and header.filled(self.names) > 1 and self.filled[rows[end - 1]] == 1:
            if not _FOOTNOTE.match(self.grid.row(rows[end - 1])[0]):
                break
            end -= 1
        self._note(rows[end:], "text below the table was skipped")
        return rows[:end]

    def columns(self, rows: np.ndarray) -> list[Column]:
        """Return the named columns, and unnamed ones before them that hold anything."""
        widths = np.diff(self.grid.starts)[rows]
        width = max(len(self.names), widths.max(initial=0))
        limits.check_shape(self.file, rows=len(rows), columns=width)
        named = [position for position, name in enumerate(self.names) if name]
        if self.dialect.separator:
            self._note(rows[widths <= named[-1]], "rows with too few cells were taken to end in empty ones")
        columns = []
        for position in range(width):
            name = self.names[position] if position < len(self.names) else ""
            column = self.grid.column(unescape(" ".join(name.split("\n"))), position, rows)
            if name:
                columns.append(column)
            elif len(used := rows[np.array(pc.not_equal(column.cells, ""), dtype=bool)]):
                if position < named[0]:
                    columns.append(column)
                else:
                    self._skip_remarks(position, used)
        return columns

    def _skip_remarks(self, position: int, rows: np.ndarray) -> None:
        """Leave out text beside the table, but refuse numbers there, and cells that a stray separator split off."""
        beyond = position >= len(self.names) and bool(self.dialect.separator)
        for row, cell in zip(rows, self.grid.column("", position, rows).cells.to_pylist(), strict=True):
            if beyond or header.is_data(cell):
                fix = "Give the column a header, or remove the cell."
                if self.dialect.separator == ",":
                    fix += " If a comma is part of a number or a name, as in 1,5, write 1.5 or put the cell in quotes."
                raise self._refusal(row, f"Cell {position + 1}, {quote(cell)}, has no header above it.", fix)
        self._note(rows, f"text in column {position + 1}, which has no header, was skipped")
