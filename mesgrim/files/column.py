"""The parts that a table is made of."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from mesgrim.files.numerals import Mark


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
