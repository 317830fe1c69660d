"""A table that a case refers to: references, units in headers, and columns parsed once."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from mesgrim.case.document.cache import cached
from mesgrim.errors import InputError
from mesgrim.files import TABLE_SUFFIXES, Stamps, Table, has_dimension, read_stamps, read_table
from mesgrim.files.numerals import is_blank, is_number
from mesgrim.files.table import split_header

_SUFFIX = "|".join(map(re.escape, (*TABLE_SUFFIXES, ".xls", ".ods")))
_REFERENCE = re.compile(rf"(.+?(?:{_SUFFIX}))(#[^:]+)?(?:\s*:(.*))?", re.IGNORECASE)
_QUANTITY = re.compile(r"[-+]?\d[\d.,]{0,30} ?[^\s\d.,:/-]\S{0,30}")
_CELLS_JUDGED = 1000


@dataclass(frozen=True)
class Reference:
    """``file``, ``file:column`` or ``file#part:column``."""

    file: str
    part: str
    column: str | None


def parse_reference(value: object) -> Reference | None:
    """Return the table that a value refers to, or None if it refers to none."""
    match = _REFERENCE.fullmatch(value.strip()) if isinstance(value, str) and len(value) < 5000 else None
    return Reference(match[1], match[2] or "", (match[3] or "").strip() or None) if match else None


def stated_unit(unit: str | None) -> str | None:
    """Return None for the usual ways of saying that there is no unit."""
    return None if unit is None or unit.casefold() in ("-", "1", "pu", "p.u.", "0-1", "dimensionless") else unit


class Sheet:
    """A table with the stamps and numbers that have been parsed from it."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self._stamps: dict[tuple[str | None, bool, bool], Stamps] = {}
        self._numbers: dict[tuple[str, ...], np.ndarray] = {}
        self._parts: dict[str, dict[str, Sheet]] = {}

    def find(self, name: str) -> tuple[str, str | None] | None:
        """Return the header of a column and the unit that it states, or None if there is no such column."""
        header = self.table.find_beside_unit(name)
        return None if header is None else (header, self.unit_of(header, split_header(header)[1]))

    def unit_of(self, header: str, in_header: str | None) -> str | None:
        """Return the unit that a column's numbers are still in: none if % stands in both the header and the cells."""
        unit = in_header or self.table.units.get(header)
        if (
            not stated_unit(unit)
            or not (marked := self.table.percentages(header)).any()
            or not has_dimension(f"1 {unit}", "")
        ):
            return unit
        values = self.table.numbers(header, allow_blank=True, allow_infinite=True)
        if len(bare := np.flatnonzero(~marked & (np.abs(values) > 0))):
            problem = "This number has no %, while the header and other cells have."
            raise self.table.refusal(bare, header, problem, "Write % in every cell, or in the header alone.")
        return None

    def column(self, name: str, *, wanted_by: str) -> tuple[str, str | None]:
        """Do as `find`, but refuse a column that is not there."""
        if (found := self.find(name)) is None:
            raise InputError(self.table.no_column(name, wanted_by=wanted_by))
        return found

    def holds_remarks(self, header: str) -> bool:
        """Tell whether a column is empty or mostly text. A number with a unit, such as 5 MW, is not text."""
        cells = [cell for cell in self.table.text(header, allow_blank=True) if not is_blank(cell)][:_CELLS_JUDGED]
        return not cells or 2 * sum(is_number(cell) or bool(_QUANTITY.fullmatch(cell)) for cell in cells) < len(cells)

    def stamps(self, zone: str | None, *, allow_gaps: bool, uneven: bool = False) -> Stamps:
        """Return the time stamps."""
        if (key := (zone, allow_gaps, uneven)) not in self._stamps:
            self._stamps[key] = read_stamps(self.table, zone=zone, allow_gaps=allow_gaps, uneven=uneven)
        return self._stamps[key]

    def numbers(self, headers: Sequence[str]) -> np.ndarray:
        """Return columns as read-only rows of numbers, in the file's order, with NaN for a blank."""
        if (key := tuple(headers)) not in self._numbers:
            values = np.ascontiguousarray(self.table.matrix(headers, allow_blank=True).T)
            values.flags.writeable = False
            self._numbers[key] = values
        return self._numbers[key]

    def split(self, header: str) -> dict[str, "Sheet"]:
        """Return the rows of each label in a column, as a table without that column."""
        if header not in self._parts:
            rows: dict[str, list[int]] = {}
            for row, label in enumerate(self.table.text(header)):
                rows.setdefault(label, []).append(row)
            numbers = cache(self.table.numbers)
            self._parts[header] = {
                label: Sheet(_Rows(self.table, np.array(chosen), header, numbers)) for label, chosen in rows.items()
            }
        return self._parts[header]


class _Rows(Table):
    """Some rows of a table. Numbers are read from whole columns, which decide what their decimal mark is."""

    def __init__(self, whole: Table, rows: np.ndarray, without: str, numbers: Callable[..., np.ndarray]) -> None:
        columns = [whole.column(header).take(rows) for header in whole.columns if header != without]
        super().__init__(whole.file, columns, whole.lines[rows], whole.dialect)
        self.notes, self._rows, self._of_whole = whole.notes, rows, numbers

    def numbers(self, column: str, *, allow_blank: bool = False, allow_infinite: bool = False) -> np.ndarray:
        return self._of_whole(column, allow_blank=allow_blank, allow_infinite=allow_infinite)[self._rows]


def open_sheet(path: Path, part: str, expect: Sequence[str]) -> Sheet:
    """Read a table, or take it from the cache."""
    label = os.path.normpath(path) + part
    return cached(path, (part, tuple(expect)), lambda: Sheet(read_table(f"{path}{part}", label=label, expect=expect)))
