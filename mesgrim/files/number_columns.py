"""Read columns of text as numbers, finding the decimal mark from the column itself or else from the whole table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.files import numerals
from mesgrim.files.column import Column, Dialect
from mesgrim.files.numerals import Mark
from mesgrim.files.suggestions import quote

_COMMA_NOTE = "numbers were read with a decimal comma, and any points in them as thousands separators."
_ONE_MARK = "Use one decimal mark throughout."


@dataclass
class CellError(Exception):
    """Cells that cannot be read. The table turns this into a fault with a place."""

    rows: Sequence[int]
    problem: str
    fix: str


class NumberReader:
    """Reads the columns of one table."""

    def __init__(self, columns: Sequence[Column], dialect: Dialect) -> None:
        self._columns, self._dialect = columns, dialect

    def read(self, column: Column) -> tuple[np.ndarray, list[str]]:
        """Return the numbers, with NaN for blanks, and what was assumed."""
        if (plain := self._read_at_once(column)) is not None:
            return plain
        cells, written = column.cells.to_pylist(), _written(column)
        mark, notes = (self._dialect.decimal, []) if self._dialect.decimal else self._decimal_mark(column, written)
        known = {cell: np.nan if self._is_blank(cell) else numerals.parse_number(cell, mark) for cell in written}
        typed = [False] * len(cells) if column.typed is None else column.typed.tolist()
        values = [float(cell or "nan") if exact else known[cell] for cell, exact in zip(cells, typed, strict=True)]
        if wrong := [row for row, value in enumerate(values) if value is None]:
            raise CellError(wrong, *_not_a_number(cells[wrong[0]], mark))
        endings = {cell[-1:] for cell in written}
        if endings & {")", "-"}:
            notes.append("numbers in brackets, or with a minus after them, were read as negative.")
        if "%" in endings:
            notes.append("percentages were read as fractions (35% is 0.35).")
        return np.array(values, dtype=float), notes

    def _is_blank(self, cell: str) -> bool:
        return numerals.is_blank(cell) or cell in self._dialect.blanks

    def _read_at_once(self, column: Column) -> tuple[np.ndarray, list[str]] | None:
        """Convert a column of plain numbers and empty cells, if its decimal mark is beyond doubt."""
        cells, notes = column.cells, []
        if _count(pc.match_substring(cells, ",")):
            if _count(pc.match_substring(cells, ".")) or not self._is_decimal(column, "comma", ","):
                return None
            cells, notes = pc.replace_substring(cells, ",", "."), [] if self._dialect.decimal else [_COMMA_NOTE]
        elif not self._is_decimal(column, "point", "."):
            return None
        empty = pc.equal(cells, "")
        try:
            values = np.array(pc.cast(pc.if_else(empty, None, cells) if _count(empty) else cells, pa.float64()))
        except pa.ArrowInvalid:
            return None
        return (values, notes) if np.isfinite(values).sum() + _count(empty) == len(values) else None

    def _is_decimal(self, column: Column, mark: Mark, sign: str) -> bool:
        """Tell whether `sign`, the only separator in the column, is the decimal mark."""
        if column.typed is not None and column.typed.any():
            return bool((column.typed | np.array(pc.equal(column.cells, ""))).all())
        if self._dialect.decimal:
            return self._dialect.decimal == mark
        if mark == "point" and self._dialect.separator == "," and not self._has_comma:
            return True
        doubtful = _count(pc.match_substring_regex(column.cells, rf"^[+-]?[1-9]\d{{0,2}}[{sign}]\d{{3}}([eE].*)?$"))
        return not doubtful or doubtful < _count(pc.match_substring(column.cells, sign))

    @cached_property
    def _has_comma(self) -> bool:
        return any(_count(pc.match_substring(column.cells, ",")) for column in self._columns)

    def _decimal_mark(self, column: Column, written: Mapping[str, int]) -> tuple[Mark, list[str]]:
        own = numerals.evidence(written)
        if len(own) == 2:
            problem = f"The column mixes decimal points ({own['point']}) and decimal commas ({own['comma']})."
            raise CellError([max(written[cell] for cell in own.values())], problem, _ONE_MARK)
        doubtful = [] if own else [cell for cell in written if numerals.is_ambiguous(cell)]
        marks = self._marks_in_use if doubtful else set(own)
        has_commas = any("," in cell for cell in written)
        if marks == {"comma"}:
            return "comma", [_COMMA_NOTE]
        if marks == {"point"} or not doubtful:
            return "point", ["commas in numbers were read as thousands separators."] if has_commas else []
        if has_commas or self._dialect.separator == ";":
            raise CellError([written[doubtful[0]]], *_ambiguous(doubtful[0]))
        note = "the point in numbers such as 1.234 was read as a decimal point."
        return "point", [] if self._dialect.separator == "," else [note]

    @cached_property
    def _marks_in_use(self) -> set[Mark]:
        marks: set[Mark] = set()
        for written in map(_written, self._columns):
            found = set(numerals.evidence(written))
            if found - marks and all(self._is_blank(cell) or numerals.is_number(cell) for cell in written):
                marks |= found
        return marks


def _count(matches: pa.Array) -> int:
    return int(matches.true_count)


def _written(column: Column) -> dict[str, int]:
    """Return the distinct cells that are text in the file, each with the first row that holds it."""
    first: dict[str, int] = {}
    for row, cell in enumerate(column.cells.to_pylist()):
        if column.typed is None or not column.typed[row]:
            first.setdefault(cell, row)
    return first


def _ambiguous(cell: str) -> tuple[str, str]:
    small, large = sorted(numerals.parse_number(cell, mark) or 0.0 for mark in ("point", "comma"))
    return (
        f"{quote(cell)} may be {small:g} or {large:g}, and no other number in the file settles it.",
        "Add a first line '# decimal: comma' or '# decimal: point' that says which is the decimal mark.",
    )


def _not_a_number(cell: str, mark: Mark) -> tuple[str, str]:
    if cell.startswith("="):
        return f"The formula {quote(cell)} has no saved value.", "Open the file in a spreadsheet program and save it."
    if numerals.is_number(cell):
        return f"{quote(cell)} is not a number with a decimal {mark}.", _ONE_MARK
    return f"{quote(cell)} is not a number.", "Write a plain number such as 1234.5, without a unit or a remark."
