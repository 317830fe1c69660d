"""Symbolic analysis of one step: the order of its rows, and the cells of its normal equations."""

import heapq
from collections import defaultdict
from itertools import combinations_with_replacement

import numpy as np

from mesgrim.solvers.staircase.kernels.layout import Assembly, Cells, Matrix
from mesgrim.solvers.staircase.problem import Problem

# The kinds of cell, in the order in which they are stored. A cell is (kind, major index, minor index).
_PIVOT, _FACTOR, _CONTACT, _OWN, _LINK, _BORDER, _DIRECT, _CARRIED = range(8)
_Cell = tuple[int, ...]


def row_order(problem: Problem) -> tuple[np.ndarray, int]:
    """Order the rows: the balances by minimum degree, then the chain rows. Also give the number of balances."""
    chained = problem.chain_rows()
    rows_of = defaultdict(set)
    for row, column in zip(problem.now.row.tolist(), problem.now.column.tolist(), strict=True):
        if not chained[row]:
            rows_of[column].add(row)
    neighbours: dict[int, set[int]] = {row: set() for row in np.flatnonzero(~chained).tolist()}
    for rows in rows_of.values():
        for row in rows:
            neighbours[row] |= rows - {row}
    order, waiting = [], sorted((len(around), row) for row, around in neighbours.items())
    while neighbours:
        degree, pivot = heapq.heappop(waiting)
        if pivot not in neighbours or degree != len(neighbours[pivot]):
            continue  # its degree has changed since
        around = neighbours.pop(pivot)
        for row in around:
            neighbours[row] = (neighbours[row] | around) - {row, pivot}
            heapq.heappush(waiting, (len(neighbours[row]), row))
        order.append(pivot)
    return np.concatenate([np.array(order, np.intp), np.flatnonzero(chained)]), len(order)


def analyse(
    matrix: Matrix, capacity: np.ndarray, sum_columns: np.ndarray, balances: int, chains: int, width: int
) -> tuple[Assembly, Cells]:
    """List the terms and cells of the normal equations.

    `capacity` and `sum_columns` give the border column of each variable's capacity and of each sum over time.
    There are `width` border columns; a capacity equal to that means none.
    """
    terms = _Terms(matrix, sum_columns, balances, chains)
    for variable, column in enumerate(capacity.tolist()):
        terms.add_variable(variable, column if column < width else None)
    terms.add_tied()
    below = _fill(terms.cells(), balances)
    keys = sorted(
        terms.cells()
        | {(_PIVOT, i, i) for i in range(balances)}
        | {(_OWN, s, s) for s in range(chains)}
        | {(_FACTOR, i, row) for i, rows in enumerate(below) for row in rows}
    )
    place = {key: index for index, key in enumerate(keys)}
    kind, major, minor = np.array([key[:3] for key in keys], np.int64).reshape(-1, 3).T

    def starts(of: int, count: int) -> np.ndarray:
        stride = max(balances, chains, width) + 1
        return _indices(np.searchsorted(kind * stride + major * (kind == of), of * stride + np.arange(count + 1)))

    def first(of: int) -> int:
        return int(np.searchsorted(kind, of))

    updated = [
        place[(_PIVOT if one == other else _FACTOR, one, other)]
        for rows in below
        for one, other in combinations_with_replacement(rows, 2)
    ]
    carried = [key for key in keys if key[0] == _CARRIED]
    left, right, weight = np.array([term[:3] for term in terms.terms], np.int64).reshape(-1, 3).T
    assembly = Assembly(
        left=_indices(left),
        right=_indices(right),
        weight=_indices(weight),
        cell=_indices([place[term[3]] for term in terms.terms]),
        carried_from=_indices([place[key] for key in carried]),
        carried_to=_indices([place[key[1:]] for key in carried]),
    )
    cells = Cells(
        balances=balances,
        chains=chains,
        row=_indices(minor),
        column=_indices(major),
        factor_start=starts(_FACTOR, balances),
        updated=_indices(updated),
        contact_start=starts(_CONTACT, chains),
        own_start=first(_OWN),
        link_start=first(_LINK),
        border_start=starts(_BORDER, width),
        direct_start=first(_DIRECT),
        direct_end=first(_CARRIED),
    )
    return assembly, cells


class _Terms:
    """The products that make up M = A theta A', B = [A rho + F, A theta G'] and the border's direct part."""

    def __init__(self, matrix: Matrix, sum_columns: np.ndarray, balances: int, chains: int) -> None:
        self.terms: list[tuple[int, int, int, _Cell]] = []
        self._balances, self._hourly_rows = balances, balances + chains
        self._row, self._column, self._start = matrix.row.tolist(), matrix.column.tolist(), matrix.start.tolist()
        self._first_tied, self._sum_columns = matrix.first_tied, sum_columns.tolist()
        self._variables, self._one = len(self._start) - 1, len(self._row)
        self._ahead = defaultdict(list)
        for entry in range(self._start[-1], matrix.first_tied):
            self._ahead[self._column[entry]].append(entry)

    def cells(self) -> set[_Cell]:
        found = {term[3] for term in self.terms}
        return found | {cell[1:] for cell in found if cell[0] == _CARRIED}

    def add_variable(self, variable: int, capacity: int | None) -> None:
        row, add = self._row, self.terms.append
        own = range(self._start[variable], self._start[variable + 1])
        now, ahead = [e for e in own if row[e] < self._hourly_rows], self._ahead[variable]
        for one, other in combinations_with_replacement(now, 2):
            add((one, other, variable, self._between(row[one], row[other])))
        for one, other in combinations_with_replacement(ahead, 2):
            add((one, other, variable, (_CARRIED, *self._between(row[one], row[other]))))
        for one in ahead:
            for other in now:
                add((one, other, variable, (_LINK, row[other] - self._balances, row[one] - self._balances)))

        sums = [(e, variable, self._sum_columns[row[e] - self._hourly_rows]) for e in own if e not in now]
        borders = sums if capacity is None else [*sums, (self._one, self._variables + variable, capacity)]
        for index, (factor, weight, column) in enumerate(borders):
            for entry in now:
                add((entry, factor, weight, (_BORDER, column, row[entry])))
            for entry in ahead:
                add((entry, factor, weight, (_CARRIED, _BORDER, column, row[entry])))
            for entry, _, other in sums[: index + 1]:
                add((entry, factor, weight, (_DIRECT, min(column, other), max(column, other))))

    def add_tied(self) -> None:
        for entry in range(self._first_tied, self._one):
            cell = (_BORDER, self._column[entry], self._row[entry])
            self.terms.append((entry, self._one, 2 * self._variables, cell))

    def _between(self, one: int, other: int) -> _Cell:
        low, high = min(one, other), max(one, other)
        if high < self._balances:
            return (_PIVOT if low == high else _FACTOR, low, high)
        if low < self._balances:
            return (_CONTACT, high - self._balances, low)
        return (_OWN, low - self._balances, high - self._balances)


def _fill(cells: set[_Cell], balances: int) -> list[list[int]]:
    """List the rows below each pivot of the factor, fill included."""
    below: list[set[int]] = [set() for _ in range(balances)]
    for cell in cells:
        if cell[0] == _FACTOR:
            below[cell[1]].add(cell[2])
    for rows in below:
        if rows:
            parent = min(rows)
            below[parent] |= rows - {parent}
    return [sorted(rows) for rows in below]


def _indices(values: object) -> np.ndarray:
    return np.array(values, np.uint32)  # unsigned, so that numba need not allow for counting from the end
