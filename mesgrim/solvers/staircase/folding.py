"""Fold rows of a draft into its variables: capacity limits, and balances that one unlimited supply settles."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Entries, Problem, Selection, Variables, add_by, marks
from mesgrim.solvers.staircase.structure import Draft
from mesgrim.solvers.stowing import Stowable

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Limits(Stowable):
    """Rows that bound one variable each by ``slope * capacity + offset``, at the steps that ``present`` marks."""

    row: np.ndarray
    column: np.ndarray
    capacity: np.ndarray
    slope: np.ndarray
    offset: np.ndarray
    present: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Limits":
        return Limits(*(getattr(self, name)[chosen] for name in vars(self)))


@dataclass(frozen=True)
class Supplies:
    """Variables that a row each settles: ``column = offset + shares @ others``."""

    row: np.ndarray
    column: np.ndarray
    offset: np.ndarray
    shares: Entries


def fold_floors(draft: Draft) -> Limits:
    """Count a variable from its lower limit, where that is tied to a capacity; the row then is a plain floor."""
    limits, hourly = _limit_rows(draft, sign=-1.0), draft.hourly
    implied = (limits.slope >= 0) & (limits.offset >= 0) & draft.border.floored[limits.capacity, None]
    fits = (implied | ~hourly.floored[limits.column]) & np.isinf(hourly.ceiling[limits.column])
    limits = _first_of_each(limits[(fits | ~limits.present).all(axis=1)])
    if not len(limits.row):
        return limits
    drop_rows(draft, limits.row)
    hourly.floored[limits.column] |= limits.present
    which = np.full(len(hourly), -1)
    which[limits.column] = np.arange(len(limits.column))

    for entries, delay in ((draft.now, 0), (draft.ahead, 1)):
        entries = entries[which[entries.column] >= 0]
        limit = which[entries.column]
        moved = add_by(entries.row, np.roll(entries.value * limits.offset[limit], delay, axis=1), len(draft.row_lower))
        draft.row_lower -= moved
        draft.row_upper -= moved
        slopes = np.roll(entries.value * limits.slope[limit], delay, axis=1)
        draft.tied += Entries(entries.row, limits.capacity[limit], slopes)
    sums = draft.sums[which[draft.sums.column] >= 0]
    limit = which[sums.column]
    _move_sums(draft, sums, limits.offset[limit])
    slopes = (sums.value * limits.slope[limit]).sum(axis=1)
    draft.border_matrix += sp.csr_array((slopes, (sums.row, limits.capacity[limit])), draft.border_matrix.shape)
    np.add.at(draft.border.cost, limits.capacity, (hourly.cost[limits.column] * limits.slope).sum(axis=1))
    draft.constant += float(np.vdot(hourly.cost[limits.column], limits.offset))
    return limits


def fold_ceilings(draft: Draft) -> tuple[np.ndarray, np.ndarray]:
    """Make capacity limits a property of their variables. Return the rows, and the variable of each."""
    limits, hourly = _limit_rows(draft, sign=1.0), draft.hourly
    fits = (limits.slope >= 0) & (limits.offset >= -_ROUNDING) & np.isinf(hourly.ceiling[limits.column])
    limits = _first_of_each(limits[(fits | ~limits.present).all(axis=1) & draft.border.floored[limits.capacity]])
    drop_rows(draft, limits.row)
    column = limits.column
    hourly.capacity[column], hourly.slope[column] = limits.capacity, limits.slope
    hourly.ceiling[column] = np.where(limits.present, np.maximum(limits.offset, 0.0), hourly.ceiling[column])
    hourly.live[column] &= ~(hourly.floored[column] & (limits.slope == 0) & (hourly.ceiling[column] == 0))
    return limits.row, column


def fold_supplies(draft: Draft) -> Supplies:
    """Remove balances that one unlimited supply always settles, such as a fuel's; its cost passes to the users."""
    hourly, now, rows = draft.hourly, draft.now, len(draft.row_lower)
    present = np.isfinite(draft.row_lower)
    plain = ((draft.row_lower == draft.row_upper) | (~present & np.isinf(draft.row_upper))).all(axis=1)
    plain &= ~marks(np.append(draft.ahead.row, draft.tied.row), rows)
    alone = np.bincount(np.append(now.column, draft.ahead.column), minlength=len(hourly)) == 1
    settled: dict[int, int] = {}
    for entry in np.flatnonzero(plain[now.row] & alone[now.column] & (hourly.capacity[now.column] == NO_CAPACITY)):
        row, column, sign = now.row[entry], now.column[entry], np.sign(now.value[entry])
        if row in settled or ((sign != 0) != present[row]).any() or (hourly.live[column] != present[row]).any():
            continue
        others = now[(now.row == row) & (now.column != column)]
        demands = (others.value * sign <= 0) & (hourly.floored[others.column] | (others.value == 0))
        never_negative = demands.all(axis=0) & (np.where(present[row], draft.row_lower[row], 0.0) * sign >= 0)
        if np.isinf(hourly.ceiling[column]).all() and (never_negative | ~hourly.floored[column]).all():
            settled[row] = int(entry)

    own = now[np.array(list(settled.values()), np.intp)]
    inverse = np.divide(1.0, own.value, out=np.zeros(own.value.shape), where=own.value != 0)
    which = np.full(rows, -1)
    which[own.row] = np.arange(len(own.row))
    others = now[(which[now.row] >= 0) & ~marks(own.column, len(hourly))[now.column]]
    shares = Entries(which[others.row], others.column, -others.value * inverse[which[others.row]])
    supplies = Supplies(
        own.row, own.column, np.where(present[own.row], draft.row_lower[own.row], 0.0) * inverse, shares
    )
    _substitute(draft, supplies)
    return supplies


def close(draft: Draft) -> tuple[Problem, Selection]:
    """Give each inequality a slack. Return the problem, and which of the draft's items it begins with."""
    rows = (np.isfinite(draft.row_lower) | np.isfinite(draft.row_upper)).any(axis=1)
    columns = np.count_nonzero(draft.hourly.live, axis=1) > 0
    keep = Selection(columns, rows, np.ones(len(draft.border), bool), np.ones(len(draft.border_lower), bool))
    rhs, slack_rows, signs, slacks = _slacks(draft.row_lower[rows], draft.row_upper[rows])
    border_rhs, border_rows, border_signs, border_slacks = _slacks(draft.border_lower, draft.border_upper)
    shape = len(border_rhs), len(border_rows)
    border_columns = sp.csr_array((border_signs, (border_rows, np.arange(len(border_rows)))), shape)
    problem = Problem(
        hourly=draft.hourly.take(columns) + slacks,
        rhs=rhs,
        now=draft.now.within(rows, columns) + Entries(slack_rows, columns.sum() + np.arange(len(slacks)), signs),
        ahead=draft.ahead.within(rows, columns),
        tied=draft.tied.within(rows, keep.border),
        sums=draft.sums.within(keep.border_rows, columns),
        border=draft.border + border_slacks,
        border_matrix=sp.hstack([draft.border_matrix, border_columns], format="csr"),
        border_rhs=border_rhs,
        weight=np.ones(len(draft.border) + len(border_slacks)),
        constant=draft.constant,
    )
    return problem, keep


def _limit_rows(draft: Draft, sign: float) -> Limits:
    """Find the one-sided rows with one variable and one capacity that limit it from above (+1) or below (-1)."""
    count = len(draft.row_lower)
    single = (np.bincount(draft.now.row, minlength=count) == 1) & (np.bincount(draft.tied.row, minlength=count) == 1)
    single &= ~marks(draft.ahead.row, count)
    row = np.flatnonzero(single)
    own, tied = (_entry_of(entries, count)[row] for entries in (draft.now, draft.tied))
    below, above = np.isfinite(draft.row_upper)[row], np.isfinite(draft.row_lower)[row]
    rises, falls = (draft.now.value > 0)[own], (draft.now.value < 0)[own]
    wanted = (below & rises) | (above & falls) if sign > 0 else (below & falls) | (above & rises)
    fits = ((wanted & (below != above)) | ~(below | above)).all(axis=1)
    row, own, tied, below, present = row[fits], own[fits], tied[fits], below[fits], wanted[fits]
    inverse = np.divide(1.0, draft.now.value[own], out=np.zeros(present.shape), where=present)
    side = np.where(present, np.where(below, draft.row_upper[row], draft.row_lower[row]), 0.0)
    slope = -draft.tied.value[tied] * inverse
    return Limits(row, draft.now.column[own], draft.tied.column[tied], slope, side * inverse, present)


def _entry_of(entries: Entries, rows: int) -> np.ndarray:
    entry = np.zeros(rows, np.intp)
    entry[entries.row] = np.arange(len(entries.row))
    return entry


def _first_of_each(limits: Limits) -> Limits:
    _, first = np.unique(limits.column, return_index=True)
    return limits if len(first) == len(limits.column) else limits[first]


def drop_rows(draft: Draft, rows: np.ndarray) -> None:
    """Take hourly rows out of the draft, with their coefficients."""
    draft.row_lower[rows], draft.row_upper[rows] = -np.inf, np.inf
    kept = ~marks(rows, len(draft.row_lower))
    draft.now, draft.ahead, draft.tied = (
        entries if kept[entries.row].all() else entries[kept[entries.row]]
        for entries in (draft.now, draft.ahead, draft.tied)
    )


def _move_sums(draft: Draft, sums: Entries, offsets: np.ndarray) -> None:
    moved = np.bincount(sums.row, (sums.value * offsets).sum(axis=1), len(draft.border_lower))
    draft.border_lower -= moved
    draft.border_upper -= moved


def _substitute(draft: Draft, supplies: Supplies) -> None:
    hourly, shares = draft.hourly, supplies.shares
    cost = hourly.cost[supplies.column]
    draft.constant += float(np.vdot(cost, supplies.offset))
    np.add.at(hourly.cost, shares.column, cost[shares.row] * shares.value)
    which = np.full(len(hourly), -1)
    which[supplies.column] = np.arange(len(supplies.column))
    sums = draft.sums[which[draft.sums.column] >= 0]
    _move_sums(draft, sums, supplies.offset[which[sums.column]])
    total, share = np.nonzero(which[sums.column][:, None] == shares.row)
    draft.sums += Entries(sums.row[total], shares.column[share], sums.value[total] * shares.value[share])
    hourly.live[supplies.column] = False
    drop_rows(draft, supplies.row)


def _slacks(lower: np.ndarray, upper: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, Variables]:
    """Give the right-hand sides, the rows that need a slack, its coefficient there, and the slacks."""
    from_below = np.isfinite(lower)
    rhs = np.where(from_below, lower, np.where(np.isfinite(upper), upper, 0.0))
    needed = (lower < upper) & (from_below | np.isfinite(upper))
    rows = np.flatnonzero(needed if needed.ndim == 1 else needed.any(axis=1))
    signs = np.where(from_below[rows], -1.0, 1.0) * needed[rows]
    return rhs, rows, signs, Variables.slacks(needed[rows], upper[rows] - lower[rows])
