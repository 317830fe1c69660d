"""A table whose cells stay text until a caller asks for numbers, and that knows where each came from."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow.compute as pc

from mesgrim.errors import Fault, InputError
from mesgrim.files.column import Column, Dialect
from mesgrim.files.csv_writer import unescape
from mesgrim.files.number_columns import CellError, NumberReader
from mesgrim.files.origin import Origin
from mesgrim.files.suggestions import listed, nearest, quote

_FAULTS_SHOWN = 20
_HEADER_WITH_UNIT = re.compile(r"(.+?) ?[\[(]([^\[\]()]+)[\])]")
_HEADER_WITH_AREA = re.compile(r"(.+?) \[([^\[\]]+)\] - .+")  # ENTSO-E: Actual Total Load [MW] - Germany (DE)
_KIND_OF_LIGHT = re.compile(r"(G[bdr]?|IR)\([hin]\)")  # PVGIS: G(h) is on the horizontal, and not in hours
TOTALS = ("total", "totals", "grand total", "sum", "totaal")


def fold(name: str) -> str:
    """Reduce a header to what is left when letter case and spacing do not count."""
    return re.sub(r"[\s_]+", " ", name.strip()).casefold()


def split_header(header: str) -> tuple[str, str | None]:
    """Split ``capex [EUR/kW]`` or ``capex (EUR/kW)`` into the name and the unit, which may be absent."""
    if _KIND_OF_LIGHT.fullmatch(header):
        return header, None
    match = _HEADER_WITH_AREA.fullmatch(header[:500]) or _HEADER_WITH_UNIT.fullmatch(header[:500])
    return (match[1].strip(), match[2].strip()) if match else (header, None)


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
    origin
        What a known publisher's header says of the table.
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
        self.origin = Origin()
        self.dialect = dialect
        self.notes = list(notes)
        self._numbers = NumberReader(columns, dialect)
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
        return InputError(self.fault(int(rows[0]), column, problem + more, self._stray_row(int(rows[0])) + fix))

    def _stray_row(self, row: int) -> str:
        """Name the likely cause if a row is no data at all."""
        cells = self.row(row)
        if cells[0].casefold() in TOTALS:
            return "This looks like a row of totals: remove it. Or: "
        if row == 0 and len(self) > 1 and not any(map(_has_digit_first, cells)):
            numbers_below = sum(map(_has_digit_first, self.row(1)))
            if numbers_below > 1 and sum(map(bool, cells)) >= numbers_below - 1:
                return "This looks like a row of units or a second header: remove it. Or: "
        return ""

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
            raise InputError(self.no_column(name) for name in missing[:_FAULTS_SHOWN])
        return tuple(headers[name] for name in names)

    def no_column(self, name: str, *, wanted_by: str = "") -> Fault:
        """Make the fault for a column that is not there. Either the name or the header may be the slip."""
        problem = f"There is no column {quote(name)}{f', which {wanted_by} needs' if wanted_by else ''}."
        if best := nearest(name, self.columns):
            return self.fault(None, None, problem, f"Did you mean {quote(best)}? Make the two names the same.")
        return self.fault(None, None, problem, f"Add it, or rename one of {listed(map(quote, self.columns), 12)}.")

    def find_beside_unit(self, name: str) -> str | None:
        """Do as `find`, but also accept a header that has a unit after the name."""
        if (header := self.find(name)) is not None:
            return header
        similar = [each for each in self.columns if fold(split_header(each)[0]) == fold(name)]
        found = [each for each in similar if split_header(each)[0].casefold() == name.casefold()] or similar
        if len(found) > 1:
            raise InputError(self.fault(None, found[1], f"Two columns are {quote(name)}.", "Keep one of them."))
        return found[0] if found else None

    def percentages(self, header: str) -> np.ndarray:
        """Mark the cells that are written or shown with %, which `numbers` gives as fractions."""
        column = self.column(header)
        written = np.array(pc.ends_with(column.cells, "%"), dtype=bool)
        return written if column.percent is None else written | column.percent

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
        try:
            values, assumptions = self._numbers.read(found)
        except CellError as error:
            raise self.refusal(error.rows, found.name, error.problem, error.fix) from None
        for assumption in assumptions:
            self.note(assumption)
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


def _has_digit_first(cell: str) -> bool:
    return cell.lstrip("-")[:1].isdigit()
