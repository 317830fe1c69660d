"""The parts that a table is made of."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from mesgrim.files.numerals import Mark


@dataclass(frozen=True)
class Column:
    """A header and its cells.

    `typed` marks the cells that the file holds as numbers, not as text, and `percent` those that it shows with %.
    """

    name: str
    cells: pa.Array
    typed: np.ndarray | None = None
    unit: str = ""
    percent: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Column":
        """Return some rows of the column."""
        typed, percent = (None if marks is None else marks[rows] for marks in (self.typed, self.percent))
        return Column(self.name, self.cells.take(rows), typed, self.unit, percent)


@dataclass(frozen=True)
class Dialect:
    """What a file says, or shows, of how it is written. `blanks` are its own marks for a missing number."""

    separator: str = ""
    decimal: Mark | None = None
    day_first: bool | None = None
    row_word: str = "line"
    blanks: tuple[str, ...] = ()
