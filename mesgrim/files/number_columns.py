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
            return plain, []
        cells, written = column.cells.to_pylist(), _written(column)
        mark, notes = (self._dialect.decimal, []) if self._dialect.decimal else self._decimal_mark(column, written)
        known = {cell: np.nan if numerals.is_blank(cell) else numerals.parse_number(cell, mark) for cell in written}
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

    def _read_at_once(self, column: Column) -> np.ndarray | None:
        """Convert a column of plain, finite numbers in which a point can only be the decimal mark."""
        try:
            values = np.array(pc.cast(column.cells, pa.float64()))
        except pa.ArrowInvalid:
            return None
        return values if np.isfinite(values).all() and self._point_is_decimal(column) else None

    def _point_is_decimal(self, column: Column) -> bool:
        if column.typed is not None and column.typed.all():
            return True
        if self._dialect.decimal:
            return self._dialect.decimal == "point"
        if self._dialect.separator == "," and not self._has_comma:
            return True
        doubtful = _count(pc.match_substring_regex(column.cells, r"^[+-]?[1-9]\d{0,2}\.\d{3}([eE].*)?$"))
        return not doubtful or (column.typed is None and doubtful < _count(pc.match_substring(column.cells, ".")))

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
            return "comma", ["numbers were read with a decimal comma, and any points in them as thousands separators."]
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
            if found - marks and all(numerals.is_blank(cell) or numerals.is_number(cell) for cell in written):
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
