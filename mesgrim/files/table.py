from collections.abc import Sequence
import numpy as np
import pandas as pd
from mesgrim.errors import Fault, InputError
from mesgrim.files.suggestions import did_you_mean


class Table:
    """Named columns with the file line of every row. `notes` grows as columns are read."""

    def __init__(self, file: str, frame: pd.DataFrame, first: int) -> None:
        self.file, self._frame = file, frame
        self.columns = tuple(frame.columns)
        self.lines = np.arange(len(frame)) + first
        self.notes: list[str] = []

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, name: str) -> str | None:
        """Return the header that `name` means (exact, else the only one in another letter case), or None."""
        if name in self.columns:
            return name
        found = [c for c in self.columns if c.casefold() == name.casefold()]
        return found[0] if len(found) == 1 else None

    def require(self, *names: str) -> tuple[str, ...]:
        """Return the headers for `names`, or refuse all that are missing."""
        missing = [n for n in names if self.find(n) is None]
        if missing:
            raise InputError(Fault(self.file, "", f"No column {n!r}.", did_you_mean(n, self.columns)) for n in missing)
        return tuple(str(self.find(n)) for n in names)

    def place(self, row: int | None = None, column: str | None = None) -> str:
        """Describe a cell for a message; `row` counts from 0."""
        return ", ".join(
            ([f"line {self.lines[row]}"] if row is not None else []) + ([f"column {column!r}"] if column else [])
        )

    def fault(self, row: int | None, column: str | None, problem: str, fix: str) -> Fault:
        """Make a Fault at a cell."""
        return Fault(self.file, self.place(row, column), problem, fix)

    def text(self, column: str, *, allow_blank: bool = False) -> list[str]:
        """Return a column as written."""
        return [cell.strip() for cell in self._frame[self.require(column)[0]]]

    def numbers(self, column: str, *, allow_blank: bool = False, allow_infinite: bool = False) -> np.ndarray:
        """Return a column as floats."""
        try:
            values = np.array([float(cell or "nan") for cell in self.text(column)])
        except ValueError as error:
            raise InputError(self.fault(None, column, str(error), "Write a number.")) from None
        if not allow_blank and np.isnan(values).any():
            raise InputError(self.fault(int(np.isnan(values).argmax()), column, "No value.", "Write a number."))
        return values

    def matrix(self, columns: Sequence[str], *, allow_blank: bool = False, allow_infinite: bool = False) -> np.ndarray:
        """Return several columns as a rows x columns array."""
        return np.column_stack([self.numbers(c, allow_blank=allow_blank) for c in columns])
