"""A table whose cells stay text until a caller asks for numbers, and that knows where each came from."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mesgrim.errors import Fault, InputError
from mesgrim.files import numerals
from mesgrim.files.csv_writer import unescape
from mesgrim.files.numerals import Mark
from mesgrim.files.suggestions import did_you_mean, quote

_FAULTS_SHOWN = 20
DECIMAL_FIX = "Add a first line '# decimal: comma' or '# decimal: point', or write the numbers without separators."


@dataclass(frozen=True)
class Column:
    """A header and its cells. `typed` marks the cells that the file holds as numbers, not as text."""

    name: str
    cells: pa.Array
    typed: np.ndarray | None = None
    unit: str = ""


@dataclass(frozen=True)
class Dialect:
    """What a file says, or shows, of how it is written."""

    separator: str = ""
    decimal: Mark | None = None
    day_first: bool | None = None
    row_word: str = "line"


def fold(name: str) -> str:
    """Reduce a header to what is left when letter case and spacing do not count."""
    return re.sub(r"[\s_]+", " ", name.strip()).casefold()


class Table:
    """Named columns of equal length. Rows count from 0, in the order of the file.

    Attributes
    ----------
    file
        The file's name in messages.
    columns
        The headers as written, without padding. An unnamed first column has the header "".
    lines
        The line of the file on which each row begins.
    header_line, preamble
        The line of the header, and the lines above it.
    units
        The unit of each column for which the file states one (netCDF only). It is not applied.
    notes
        What was assumed. The list grows as columns are read, so collect it last.
    """

    def __init__(
        self, file: str, columns: Sequence[Column], lines: np.ndarray, dialect: Dialect, notes: Iterable[str] = ()
    ) -> None:
        self.file = file
        self.columns = tuple(column.name for column in columns)
        self.lines = lines
        self.header_line = 0
        self.preamble: tuple[str, ...] = ()
        self.units = {column.name: column.unit for column in columns if column.unit}
        self.dialect = dialect
        self.notes = list(notes)
        self._columns: dict[str, list[Column]] = defaultdict(list)
        self._folded: dict[str, set[str]] = defaultdict(set)
        for column in columns:
            self._columns[column.name].append(column)
            self._folded[fold(column.name)].add(column.name)

    def __len__(self) -> int:
        return len(self.lines)

    def note(self, assumption: str) -> None:
        """Record an assumption, once."""
        if (text := f"{self.file}: {assumption}") not in self.notes:
            self.notes.append(text)

    def place(self, row: int | None = None, column: str | None = None) -> str:
        """Describe a row, a column or a cell for a message."""
        parts = [] if row is None else [f"{self.dialect.row_word} {self.lines[row]}"]
        return ", ".join([*parts, f"column {quote(column)}"] if column else parts)

    def fault(self, row: int | None, column: str | None, problem: str, fix: str) -> Fault:
        """Make a fault at a row, a column or a cell."""
        return Fault(self.file, self.place(row, column), problem, fix)

    def refusal(self, rows: Sequence[int] | np.ndarray, column: str, problem: str, fix: str) -> InputError:
        """Make the error for cells with the same problem: it shows the first and counts the others."""
        more = f" The same holds for {len(rows) - 1:,} more of its cells." if len(rows) > 1 else ""
        return InputError(self.fault(int(rows[0]), column, problem + more, fix))

    def find(self, name: str) -> str | None:
        """Return the header equal to `name`, else the only one that differs in letter case or spacing, else None."""
        if name in self._columns:
            return name
        similar = self._folded.get(fold(name), ())
        return next(iter(similar)) if len(similar) == 1 else None

    def match(self, names: Iterable[str]) -> dict[str, str]:
        """Map those of `names` that have a column to its header. No column serves two names, such as `a` and `A`."""
        claims = defaultdict(list)
        for name in dict.fromkeys(names):
            if (header := self.find(name)) is not None:
                claims[header].append(name)
        return {
            name: header for header, rivals in claims.items() for name in rivals if rivals == [name] or name == header
        }

    def require(self, *names: str) -> tuple[str, ...]:
        """Return the headers for `names`, or refuse all that are missing."""
        headers = self.match(names)
        missing = [name for name in names if name not in headers]
        if missing:
            raise InputError(
                self.fault(None, None, f"There is no column {quote(name)}.", did_you_mean(name, self.columns))
                for name in missing[:_FAULTS_SHOWN]
            )
        return tuple(headers[name] for name in names)

    def column(self, name: str) -> Column:
        """Return the one column that `name` means."""
        (header,) = self.require(name)
        found = self._columns[header]
        if len(found) > 1:
            problem = f"{len(found)} columns have this header."
            raise InputError(self.fault(None, header, problem, "Rename or remove all but one."))
        return found[0]

    def row(self, row: int) -> list[str]:
        """Return the cells of one row."""
        return [column.cells[row].as_py() for same in self._columns.values() for column in same]

    def text(self, column: str, *, allow_blank: bool = False) -> list[str]:
        """Return a column as written, without padding: `NA` and `01` stay as they are."""
        found = self.column(column)
        cells = [unescape(cell) for cell in found.cells.to_pylist()]
        if not allow_blank and (blank := [row for row, cell in enumerate(cells) if not cell]):
            raise self.refusal(blank, found.name, "The cell is empty.", "Fill it in, or remove the row.")
        return cells

    def numbers(self, column: str, *, allow_blank: bool = False, allow_infinite: bool = False) -> np.ndarray:
        """Return a column as floats. With `allow_blank`, an empty cell or one such as `NaN` gives NaN."""
        found = self.column(column)
        values = self._plain_numbers(found)
        if values is None:
            values = self._spelled_numbers(found)
        if not allow_blank and len(blank := np.flatnonzero(np.isnan(values))):
            cell = found.cells[blank[0]].as_py()
            problem = f"The number is missing ({quote(cell)})." if cell else "The cell is empty."
            raise self.refusal(blank, found.name, problem, "Write a number.")
        if not allow_infinite and len(infinite := np.flatnonzero(np.isinf(values))):
            raise self.refusal(infinite, found.name, "The number is infinite.", "Write a finite number.")
        return values

    def matrix(self, columns: Sequence[str], *, allow_blank: bool = False, allow_infinite: bool = False) -> np.ndarray:
        """Return several columns as an array of rows by columns, refusing their faults together."""
        values = np.empty((len(self), len(columns)), order="F")
        faults: list[Fault] = []
        for position, header in enumerate(self.require(*columns)):
            try:
                values[:, position] = self.numbers(header, allow_blank=allow_blank, allow_infinite=allow_infinite)
            except InputError as error:
                faults += error.faults
            if len(faults) >= _FAULTS_SHOWN:
                break
        if faults:
            raise InputError(faults)
        return values

    def _plain_numbers(self, column: Column) -> np.ndarray | None:
        """Convert the whole column at once, if nothing in the file hints at decimal commas."""
        if not (self._point_is_usual or (column.typed is not None and column.typed.all())):
            return None
        try:
            values = np.array(pc.cast(column.cells, pa.float64()))
        except pa.ArrowInvalid:
            return None
        return values if np.isfinite(values).all() else None

    @cached_property
    def _point_is_usual(self) -> bool:
        if self.dialect.decimal:
            return self.dialect.decimal == "point"
        return self.dialect.separator != ";" and not any(
            pc.any(pc.match_substring(column.cells, ",")).as_py() or _has_dotted_thousands(column)
            for same in self._columns.values()
            for column in same
        )

    def _spelled_numbers(self, column: Column) -> np.ndarray:
        cells = column.cells.to_pylist()
        written = _written(column)
        mark = self.dialect.decimal or self._decimal_mark(column, written)
        known = {cell: np.nan if numerals.is_blank(cell) else numerals.parse_number(cell, mark) for cell in written}
        typed = [False] * len(cells) if column.typed is None else column.typed.tolist()
        values = [float(cell or "nan") if exact else known[cell] for cell, exact in zip(cells, typed, strict=True)]
        if wrong := [row for row, value in enumerate(values) if value is None]:
            raise self.refusal(wrong, column.name, *_not_a_number(cells[wrong[0]], mark))
        if not self.dialect.decimal:
            if mark == "comma":
                self.note("numbers were read with a decimal comma, and any points in them as thousands separators.")
            elif any("," in cell for cell in written):
                self.note("commas in numbers were read as thousands separators.")
        if any(cell.endswith("%") for cell in written):
            self.note("percentages were read as fractions (35% is 0.35).")
        return np.array(values, dtype=float)

    def _decimal_mark(self, column: Column, written: Mapping[str, int]) -> Mark:
        """Find the decimal mark from the column's own cells, or else from the other columns of numbers."""
        own = numerals.evidence(written)
        if len(own) == 2:
            problem = f"The column mixes decimal points ({own['point']}) and decimal commas ({own['comma']})."
            row = max(written[cell] for cell in own.values())
            raise self.refusal([row], column.name, problem, "Use one decimal mark throughout.")
        if own:
            return next(iter(own))
        doubtful = [cell for cell in written if numerals.is_ambiguous(cell)]
        if not doubtful:
            return "point"
        if len(self._marks_in_use) == 1:
            return next(iter(self._marks_in_use))
        if self.dialect.separator != ";" and not any("," in cell for cell in doubtful):
            return "point"
        cell = doubtful[0]
        readings = sorted(numerals.parse_number(cell, mark) or 0.0 for mark in ("point", "comma"))
        problem = (
            f"{quote(cell)} may be {readings[0]:g} or {readings[1]:g}, and no other number in the file settles it."
        )
        raise self.refusal([written[cell]], column.name, problem, DECIMAL_FIX)

    @cached_property
    def _marks_in_use(self) -> set[Mark]:
        marks: set[Mark] = set()
        for same in self._columns.values():
            for written in map(_written, same):
                if all(numerals.is_blank(cell) or numerals.is_number(cell) for cell in written):
                    marks.update(numerals.evidence(written))
        return marks


def _has_dotted_thousands(column: Column) -> bool:
    return bool(pc.any(pc.match_substring_regex(column.cells, r"^-?[1-9]\d{0,2}(\.\d{3}){2,}$")).as_py())


def _written(column: Column) -> dict[str, int]:
    """Return the distinct cells that are text in the file, each with the first row that holds it."""
    first: dict[str, int] = {}
    for row, cell in enumerate(column.cells.to_pylist()):
        if column.typed is None or not column.typed[row]:
            first.setdefault(cell, row)
    return first


def _not_a_number(cell: str, mark: Mark) -> tuple[str, str]:
    if cell.startswith("="):
        return f"The formula {quote(cell)} has no saved value.", "Open the file in a spreadsheet program and save it."
    if numerals.is_number(cell):
        return f"{quote(cell)} is not a number with a decimal {mark}.", "Use one decimal mark throughout."
    return f"{quote(cell)} is not a number.", "Write a plain number such as 1234.5, without a unit or a remark."
