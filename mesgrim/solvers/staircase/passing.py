"""Substitute the free variables that only pass a quantity from one row to another.

PyPSA joins each store to its bus by such a variable. Left in, it costs a row, and has no barrier to steady it.
"""

from dataclasses import dataclass

import numpy as np

from mesgrim.solvers.staircase.folding import drop_rows
from mesgrim.solvers.staircase.problem import NO_CAPACITY, Entries, add_by, marks
from mesgrim.solvers.staircase.structure import Draft


@dataclass(frozen=True)
class Passed:
    """Variables that a row each defines, as ``offset`` plus shares of this step, the step before and the border."""

    row: np.ndarray
    column: np.ndarray
    offset: np.ndarray
    now: Entries
    ahead: Entries
    tied: Entries

    def values(self, hourly: np.ndarray, border: np.ndarray) -> np.ndarray:
        """Give the variables, from those that stayed."""
        count = len(self.column)
        before = np.roll(self.ahead.times(hourly, count), 1, axis=1)
        return self.offset + self.now.times(hourly, count) + before + self.tied.times(border[:, None], count)


def fold_passing(draft: Draft) -> Passed:
    """Write each such variable's shorter row into its longer one."""
    defining, using = _pairs(draft)
    count, rows, hourly = len(defining.row), len(draft.row_lower), draft.hourly
    inverse = np.divide(1.0, defining.value, out=np.zeros(defining.value.shape), where=defining.value != 0)
    which = np.full(rows, -1)
    which[defining.row] = np.arange(count)

    def shares(entries: Entries, factor: np.ndarray) -> Entries:
        entries = entries[which[entries.row] >= 0]
        return Entries(which[entries.row], entries.column, -entries.value * factor[which[entries.row]])

    def used(entries: Entries, factor: np.ndarray) -> Entries:
        return Entries(using.row[entries.row], entries.column, entries.value * factor[entries.row])

    def early(values: np.ndarray) -> np.ndarray:
        return np.roll(values, -1, axis=1)  # a coefficient in the next step's row is kept at its variable's step

    if count:
        draft.now = draft.now[~marks(defining.column, len(hourly))[draft.now.column]]
    offset = np.where(inverse != 0, draft.row_lower[defining.row], 0.0) * inverse
    passed = Passed(
        defining.row, defining.column, offset,
        shares(draft.now, inverse), shares(draft.ahead, early(inverse)), shares(draft.tied, inverse),
    )  # fmt: skip
    if not count:
        return passed
    drop_rows(draft, defining.row)
    draft.now += used(passed.now, using.value)
    draft.ahead += used(passed.ahead, early(using.value))
    draft.tied += used(passed.tied, using.value)
    moved = add_by(using.row, using.value * offset, rows)
    draft.row_lower -= moved
    draft.row_upper -= moved

    cost = hourly.cost[defining.column]
    draft.constant += float(np.vdot(cost, offset))
    np.add.at(hourly.cost, passed.now.column, passed.now.value * cost[passed.now.row])
    np.add.at(hourly.cost, passed.ahead.column, passed.ahead.value * early(cost)[passed.ahead.row])
    np.add.at(draft.border.cost, passed.tied.column, (passed.tied.value * cost[passed.tied.row]).sum(axis=1))
    hourly.live[defining.column] = False
    return passed


def _pairs(draft: Draft) -> tuple[Entries, Entries]:
    """Find each variable's coefficient in the row that will define it, and in the row that stays."""
    hourly, now, count = draft.hourly, draft.now, len(draft.hourly)
    free = ~(hourly.floored | np.isfinite(hourly.ceiling)).any(axis=1) & (hourly.capacity == NO_CAPACITY)
    free &= ~marks(np.append(draft.ahead.column, draft.sums.column), count)
    free &= np.bincount(now.column, minlength=count) == 2
    entries = np.flatnonzero(free[now.column])
    length = np.bincount(now.row, minlength=len(draft.row_lower))
    pairs = entries[np.lexsort((length[now.row[entries]], now.column[entries]))].reshape(-1, 2)
    gone: set[int] = set()
    kept: set[int] = set()
    chosen = []
    for defining, using in pairs.tolist():
        row, target = now.row[defining], now.row[using]
        live, lower, upper = hourly.live[now.column[defining]], draft.row_lower[row], draft.row_upper[row]
        settles = np.where(live, (lower == upper) & (now.value[defining] != 0), np.isinf(lower) & np.isinf(upper))
        if settles.all() and row not in gone and row not in kept and target not in gone:
            gone.add(row)
            kept.add(target)
            chosen.append((defining, using))
    pairs = np.array(chosen, np.intp).reshape(-1, 2)
    return now[pairs[:, 0]], now[pairs[:, 1]]
