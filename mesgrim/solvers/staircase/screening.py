"""Leave out capacities that will not be built, and price them afterwards to prove it.

A *candidate* is a capacity, or a store's energy and power together, that can go without a trace: its variables
vanish with it, as do the chain rows that only they stand in, and its vintages in all periods. Its *payback* at given
duals is the most that it could earn per unit of its cost. At a payback of at most 1 the duals are feasible for it too,
so the optimum without it is the optimum with it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mesgrim.solvers.staircase.peakers import peakers
from mesgrim.solvers.staircase.problem import (
    NO_CAPACITY,
    Entries,
    Point,
    Problem,
    Selection,
    marks,
    ranks,
    widened,
)
from mesgrim.solvers.staircase.purchases import Purchases
from mesgrim.solvers.staircase.tuning import TUNING

_BROKEN = 1e100  # the earnings of a store whose pricing broke down, so that it comes back


class Candidates:
    """The candidates of a problem. Arrays named ``of_*`` give each item's candidate, or `count` if it has none."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        hourly, size = problem.hourly, len(problem.border)
        vanishes = ((hourly.floored & (hourly.ceiling == 0)) | ~hourly.live).all(axis=1)
        self.purchases = purchases = Purchases(problem)
        entangled = np.append(hourly.capacity[~vanishes], problem.tied.column)
        free = problem.border.floored & np.where(purchases.bought, purchases.cost > 0, problem.border.cost >= 0)
        free &= ~purchases.in_other_rows & ~marks(entangled[entangled != NO_CAPACITY], size)
        rows = np.append(problem.now.row, problem.ahead.row)
        columns = np.append(problem.now.column, problem.ahead.column)
        # A store that stays must keep all that fills and empties it, or its prices would be arbitrary. So must a
        # balance that has neither demand nor anything else to set its price.
        empty = np.count_nonzero(problem.rhs, axis=1) == 0
        closed = problem.chain_rows() & empty
        unpriced = _unpriced(empty, rows, columns, ~(vanishes & np.append(free, False)[hourly.capacity])) & ~closed
        while True:
            free = purchases.whole_assets(free)
            vanishes &= np.append(free, False)[hourly.capacity]
            private = closed & ~marks(np.append(rows[~vanishes[columns]], problem.tied.row), len(closed))
            serving = columns[vanishes[columns] & (unpriced | (closed & ~private))[rows]]
            if not len(serving):
                break
            free &= ~marks(hourly.capacity[serving], size)
        joined = purchases.asset[hourly.capacity[columns[private[rows]]]], size + rows[private[rows]]
        graph = sp.csr_array((np.ones(len(joined[0])), joined), (size + len(private),) * 2)
        _, part = connected_components(graph, directed=False)
        part[:size] = part[purchases.asset]
        used = marks(part[:size][free], len(part))
        self.count = int(used.sum())
        number = np.where(used, ranks(used), self.count)[part]
        self.of_border, self.of_row = number[:size], number[size:]
        self.of_column = np.append(self.of_border, self.count)[hourly.capacity]
        self.of_border_row = np.full(len(problem.border_rhs), self.count)
        self.of_border_row[purchases.rows] = self.of_border[purchases.summed]
        self.chained = marks(self.of_row, self.count + 1)[:-1]
        self._pairs = np.bincount(self.of_column, 2 * hourly.live.sum(axis=1), self.count + 1)

    def without(self, dropped: np.ndarray) -> Selection:
        """Select the problem less the `dropped` candidates."""
        kept = np.append(~dropped, True)
        return Selection(kept[self.of_column], kept[self.of_row], kept[self.of_border], kept[self.of_border_row])

    def groups(self) -> np.ndarray:
        """Give each border variable a number, the same for those of one candidate. Vintages each have their own."""
        apart = marks(np.append(self.of_border_row, self.count), 0)[self.of_border]
        return np.where(apart, self.count + np.arange(len(self.of_border)), self.of_border)

    def barrier_share(self, sizes: np.ndarray, mu: float) -> np.ndarray:
        """Give the share of each candidate's cost that only the barrier pays for; it tends to 0 for what is built."""
        cost = np.bincount(self.of_border, self._problem.border.cost * sizes, self.count + 1)
        return np.divide(mu * self._pairs, cost, out=np.zeros(len(cost)), where=cost > 0)[:-1]

    def smallest_capacity(self, sizes: np.ndarray) -> np.ndarray:
        """Give each candidate's size; for a store, the lesser of energy and power, each in its largest period."""
        largest, smallest = np.zeros(len(sizes)), np.full(self.count + 1, np.inf)
        np.maximum.at(largest, self.purchases.asset, sizes)
        np.minimum.at(smallest, self.of_border, largest[self.purchases.asset])
        return smallest[:-1]

    def peakers(self, sizes: np.ndarray) -> np.ndarray:
        """Mark the candidates that are some demand's peaker."""
        stores, gives = np.append(self.chained, False)[self.of_border], self.purchases.gives
        cost = (gives @ self.purchases.cost) / np.maximum(np.diff(gives.indptr), 1)  # the mean of its vintages
        return marks(self.of_border[peakers(self._problem, cost, sizes, stores)], self.count + 1)[:-1]

    def paybacks(
        self, chosen: np.ndarray, y: np.ndarray, border_y: np.ndarray, iterates: Callable[[Problem], Iterator[Point]]
    ) -> np.ndarray:
        """Bound the payback of the `chosen` candidates from above; NaN for the others.

        The duals of their own rows, which prove the bound, are written into `y` and `border_y`. For stores they come
        from a small programme, whose `iterates` are followed until each payback is known to lie on one side of 1.
        """
        own = np.append(chosen, False)
        columns, rows = own[self.of_column], own[self.of_row]
        y[rows] = 0.0
        part = self._problem.restricted(replace(self._problem.everything(), columns=columns))
        part = replace(part, hourly=replace(part.hourly, cost=part.reduced_costs(y, border_y)))
        earnings, stores = _earnings(part, part.hourly.cost), np.append(chosen & self.chained, False)
        if stores.any():
            keep = Selection(stores[self.of_column[columns]], rows, stores[self.of_border], stores[self.of_border_row])
            earnings[keep.border], y[rows] = self._best_operation(part.restricted(keep), keep, iterates)
        defining = own[self.of_border_row[self.purchases.rows]]
        border_y[self.purchases.rows[defining]] = self.purchases.duals(earnings)[defining]
        return np.where(chosen, self._largest(earnings), np.nan)

    def _best_operation(
        self, stores: Problem, keep: Selection, iterates: Callable[[Problem], Iterator[Point]]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Spend the same on each store, and let it earn what it can. Give the capacities' earnings, and the duals."""
        _, group = np.unique(self.of_border[keep.border], return_inverse=True)
        cost, names = stores.border.cost, np.unique(self.of_border[keep.border])
        budget = np.bincount(group, cost)
        spending = sp.csr_array((cost / budget[group], (group, np.arange(len(group)))))
        pricing = replace(
            stores,
            border=replace(stores.border, cost=np.zeros(len(cost)), ceiling=np.full(len(cost), np.inf)),
            border_matrix=sp.vstack([stores.border_matrix, spending], format="csr"),
            border_rhs=np.append(stores.border_rhs, np.ones(len(budget))),
            sums=Entries.empty(stores.steps),
            constant=0.0,
        )
        best, best_y, best_earnings = (
            np.full(self.count, np.inf),
            np.zeros(stores.rhs.shape),
            np.full(len(cost), _BROKEN),
        )
        for point in iterates(pricing):
            earnings = _earnings(stores, pricing.reduced_costs(point.y, point.border_y))
            found = self._largest(widened(earnings, keep.border))
            rows, border = ((found < best)[of] for of in (self.of_row[keep.rows], self.of_border[keep.border]))
            best_y[rows], best_earnings[border], best = point.y[rows], earnings[border], np.minimum(found, best)
            spent = (stores.hourly.cost * point.hourly.x).sum(axis=1)
            earned = -np.bincount(group[stores.hourly.capacity], spent, len(budget)) / budget
            # What an early iterate earns says nothing, as it overspends and makes energy out of nothing.
            error = np.maximum(np.abs(spending @ point.border.x - 1), np.abs(earned / best[names] - 1))
            near = error < TUNING.priced_within
            if ((best[names] <= 1) | ((earned > 1) & near)).all():
                break
        return best_earnings, best_y

    def _largest(self, earnings: np.ndarray) -> np.ndarray:
        largest = np.zeros(self.count + 1)
        np.maximum.at(largest, self.of_border, self.purchases.paybacks(earnings))
        return largest[:-1]


def _unpriced(empty: np.ndarray, rows: np.ndarray, columns: np.ndarray, stays: np.ndarray) -> np.ndarray:
    """Mark the `empty` rows that no variable which `stays` joins, even by way of other such rows, to the outside."""
    inside = empty[rows] & stays[columns]
    rows, columns, count = rows[inside], columns[inside], len(empty) + len(stays)
    graph = sp.csr_array((np.ones(len(rows)), (rows, len(empty) + columns)), (count, count))
    _, part = connected_components(graph, directed=False)
    leads_out = np.bincount(columns, minlength=len(stays)) == 1
    return empty & ~marks(part[len(empty) :][leads_out], count)[part[: len(empty)]]


def _earnings(problem: Problem, reduced_costs: np.ndarray) -> np.ndarray:
    """Give what one unit of each capacity earns when its variables run wherever that pays."""
    hourly = problem.hourly
    earned = (hourly.slope * np.maximum(-reduced_costs, 0.0)).sum(axis=1, where=hourly.live)
    return np.bincount(hourly.capacity, earned, len(problem.border))
