"""A linear programme in staircase form: one pattern of variables and rows, repeated at every step, and a border.

    min   sum_t c[t] x[t] + f v
    s.t.  now[t] x[t] + ahead[t-1] x[t-1] + tied[t] v = rhs[t]        every step, cyclic
          sum_t sums[t] x[t] + border_matrix v = border_rhs           a few rows over all time
          0 <= x[t] <= slope[t] v[capacity] + ceiling[t]

Hourly arrays have the shape (items, steps).
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.stowing import Stowable

NO_CAPACITY = -1


@dataclass(frozen=True)
class Entries(Stowable):
    """The coefficients of one step's pattern, with a value for every step."""

    row: np.ndarray
    column: np.ndarray
    value: np.ndarray

    @classmethod
    def empty(cls, steps: int) -> "Entries":
        """Make a pattern without coefficients."""
        return cls(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros((0, steps)))

    def __getitem__(self, chosen: np.ndarray) -> "Entries":
        return Entries(self.row[chosen], self.column[chosen], self.value[chosen])

    def __add__(self, other: "Entries") -> "Entries":
        """Join two patterns; coefficients in the same place are added."""
        if not len(other.row):
            return self
        places = np.concatenate([[self.row, self.column], [other.row, other.column]], axis=1)
        (row, column), where = np.unique(places, axis=1, return_inverse=True)
        merge = sp.csr_array((np.ones(places.shape[1]), (where.ravel(), np.arange(places.shape[1]))))
        value = merge @ np.concatenate([self.value, other.value])
        return Entries(row, column, value)[value.any(axis=1)]

    def within(self, rows: np.ndarray, columns: np.ndarray, steps: Any = slice(None)) -> "Entries":
        """Keep the rows and columns that the masks mark, and number them anew."""
        kept = rows[self.row] & columns[self.column]
        return Entries(ranks(rows)[self.row[kept]], ranks(columns)[self.column[kept]], self.value[:, steps][kept])

    def times(self, x: np.ndarray, rows: int) -> np.ndarray:
        """Multiply by hourly values, step by step."""
        return self._products(self.column, x, self.row, rows)

    def transposed_times(self, y: np.ndarray, columns: int) -> np.ndarray:
        """Multiply the transpose by hourly duals, step by step."""
        return self._products(self.row, y, self.column, columns)

    def _products(self, source: np.ndarray, factors: np.ndarray, target: np.ndarray, count: int) -> np.ndarray:
        value = self.value
        products = np.broadcast_to(factors, (len(factors), value.shape[1]))[source]
        products *= value
        return add_by(target, products, count)


@dataclass(frozen=True)
class Variables(Stowable):
    """Hourly or border variables. One that is not ``live`` is 0; one that is not ``floored`` may be negative.

    ``capacity`` names the border variable in its limit, and has no time axis. Without a limit, ``ceiling`` is infinite.
    """

    cost: np.ndarray
    live: np.ndarray
    floored: np.ndarray
    capacity: np.ndarray
    slope: np.ndarray
    ceiling: np.ndarray

    @classmethod
    def slacks(cls, live: np.ndarray, ceiling: np.ndarray) -> "Variables":
        """Make variables from 0 to `ceiling` that cost nothing."""
        zero = np.zeros(live.shape)
        return cls(zero, live, live, np.full(len(live), NO_CAPACITY), zero, np.where(live, ceiling, np.inf))

    def __len__(self) -> int:
        return len(self.capacity)

    def __add__(self, other: "Variables") -> "Variables":
        return Variables(*(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self)))

    def take(self, chosen: np.ndarray, steps: Any = None) -> "Variables":
        """Copy the `chosen` variables, at all steps or at the given ones."""
        arrays = (getattr(self, f.name) for f in fields(self))
        return Variables(*((each if steps is None or each.ndim == 1 else each[:, steps])[chosen] for each in arrays))

    def limit(self, border: np.ndarray) -> np.ndarray:
        """Give the upper limits at these border values."""
        capacity = np.append(border, 0.0)[self.capacity]
        return self.ceiling + (self.slope.T * capacity).T


@dataclass(frozen=True)
class Values:
    """Variables ``x`` with the duals ``z`` of their floors and ``w`` of their limits; 0 where there is none."""

    x: np.ndarray
    z: np.ndarray
    w: np.ndarray

    def __getitem__(self, chosen: Any) -> "Values":
        return Values(self.x[chosen], self.z[chosen], self.w[chosen])

    def widened(self, mask: np.ndarray) -> "Values":
        """Undo a selection by `mask`."""
        return Values(widened(self.x, mask), widened(self.z, mask), widened(self.w, mask))

    def put(self, chosen: Any, values: "Values") -> None:
        """Overwrite the `chosen` variables."""
        self.x[chosen], self.z[chosen], self.w[chosen] = values.x, values.z, values.w


@dataclass(frozen=True)
class Point:
    """An iterate: the variables, and the duals of the hourly and the border rows."""

    hourly: Values
    border: Values
    y: np.ndarray
    border_y: np.ndarray

    def restricted(self, keep: "Selection") -> "Point":
        """Follow `Problem.restricted`."""
        return Point(
            self.hourly[keep.columns], self.border[keep.border], self.y[keep.rows], self.border_y[keep.border_rows]
        )

    def coarse(self) -> "Point":
        """Halve the memory of a point that is far enough from its bounds to bear the rounding."""
        hourly = Values(*(array.astype(np.float32) for array in (self.hourly.x, self.hourly.z, self.hourly.w)))
        return replace(self, hourly=hourly)

    def widened(self, keep: "Selection") -> "Point":
        """Undo `restricted`, with 0 for what was left out."""
        duals = widened(self.y, keep.rows), widened(self.border_y, keep.border_rows)
        return Point(self.hourly.widened(keep.columns), self.border.widened(keep.border), *duals)


@dataclass(frozen=True)
class Selection:
    """Masks over a problem's hourly variables, hourly rows, border variables and border rows."""

    columns: np.ndarray
    rows: np.ndarray
    border: np.ndarray
    border_rows: np.ndarray


@dataclass(frozen=True)
class Problem(Stowable):
    """The programme of the module's docstring. ``weight`` is each border variable's share in the barrier."""

    hourly: Variables
    rhs: np.ndarray
    now: Entries
    ahead: Entries
    tied: Entries
    sums: Entries
    border: Variables
    border_matrix: sp.csr_array
    border_rhs: np.ndarray
    weight: np.ndarray
    constant: float

    @property
    def steps(self) -> int:
        """The number of steps."""
        return self.rhs.shape[1]

    def chain_rows(self) -> np.ndarray:
        """Mark the rows that hold a variable which links two steps."""
        linking = marks(self.ahead.column, len(self.hourly))
        return marks(np.append(self.ahead.row, self.now.row[linking[self.now.column]]), len(self.rhs))

    def sum_terms(self) -> np.ndarray:
        """Count the hourly variables in each border row."""
        return np.bincount(self.sums.row, np.count_nonzero(self.sums.value, axis=1), len(self.border_rhs))

    def everything(self) -> Selection:
        """Select the whole problem."""
        counts = len(self.hourly), len(self.rhs), len(self.border), len(self.border_rhs)
        return Selection(*(np.ones(count, bool) for count in counts))

    def restricted(self, keep: Selection, steps: Any = slice(None)) -> "Problem":
        """Copy a part of the problem; what is left out counts as 0."""
        renumbered = np.append(np.where(keep.border, ranks(keep.border), NO_CAPACITY), NO_CAPACITY)
        hourly, border = self.hourly.take(keep.columns, steps), self.border.take(keep.border)
        hourly = replace(hourly, capacity=renumbered[hourly.capacity])
        hourly.slope[hourly.capacity == NO_CAPACITY] = 0.0
        return Problem(
            hourly=hourly,
            rhs=self.rhs[:, steps][keep.rows],
            now=self.now.within(keep.rows, keep.columns, steps),
            ahead=self.ahead.within(keep.rows, keep.columns, steps),
            tied=self.tied.within(keep.rows, keep.border, steps),
            sums=self.sums.within(keep.border_rows, keep.columns, steps),
            border=replace(border, capacity=renumbered[border.capacity]),
            border_matrix=self.border_matrix[keep.border_rows][:, keep.border],
            border_rhs=self.border_rhs[keep.border_rows],
            weight=self.weight[keep.border],
            constant=self.constant,
        )

    def reduced_costs(self, y: np.ndarray, border_y: np.ndarray) -> np.ndarray:
        """Give each hourly variable's cost, less what it earns in the rows at these duals."""
        count = len(self.hourly)
        reduced = self.hourly.cost - self.now.transposed_times(y, count)
        reduced -= self.ahead.transposed_times(np.roll(y, -1, axis=1), count)
        reduced -= self.sums.transposed_times(border_y[:, None], count)
        return reduced


def marks(indices: np.ndarray, count: int) -> np.ndarray:
    """Turn indices into a mask."""
    return np.bincount(indices, minlength=count) > 0


def ranks(mask: np.ndarray) -> np.ndarray:
    """Give each marked item its number among the marked."""
    return np.cumsum(mask) - 1


def add_by(index: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Add up the rows of `values` that share an index."""
    return sp.csr_array((np.ones(len(index)), (index, np.arange(len(index)))), (count, len(index))) @ values


def widened(part: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Undo a selection by `mask`, with 0 for what was left out."""
    whole = np.zeros((len(mask), *part.shape[1:]))
    whole[mask] = part
    return whole
