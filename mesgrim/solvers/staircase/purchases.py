"""What can be bought. Mostly that is a capacity itself; in a pathway, a row makes each capacity a sum of vintages."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Problem, marks


class Purchases:
    """The border variables of a problem, with the rows that define some of them as a sum of others.

    Attributes
    ----------
    rows, sums
        Marks on those rows, and the capacity that each defines.
    adds
        A column for each border variable: what buying one unit of it adds to all. That of a sum is empty.
    cost
        Of each such purchase, with all that it adds.
    asset
        A number for each border variable, shared by those that the rows join.
    """

    def __init__(self, problem: Problem) -> None:
        size, matrix, capacity = len(problem.border), problem.border_matrix, problem.hourly.capacity
        entries, count = matrix.tocoo(), matrix.shape[0]
        limits = marks(capacity[capacity != NO_CAPACITY], size)[entries.col]
        alone = np.bincount(entries.col, minlength=size)[entries.col] == 1
        pivot = np.bincount(entries.row, entries.data * limits, count)
        fits = np.where(limits, alone, entries.data * pivot[entries.row] < 0)
        self.rows = (problem.border_rhs == 0) & (problem.sum_terms() == 0) & ~marks(entries.row[~fits], count)
        self.rows &= (np.bincount(entries.row, limits, count) == 1) & marks(entries.row[~limits], count)

        defined = np.zeros(count, np.intp)
        defined[entries.row[limits]] = entries.col[limits]
        self.sums, self._pivots = defined[self.rows], pivot[self.rows]
        part = self.rows[entries.row] & ~limits
        row, column = entries.row[part], entries.col[part]
        parts = sp.csr_array((-entries.data[part] / pivot[row], (defined[row], column)), (size, size))
        self.bought = ~marks(self.sums, size)
        self.adds = sp.csr_array(parts + sp.diags_array(self.bought.astype(float)))
        self.cost = self.adds.T @ problem.border.cost
        self.asset = connected_components(parts, directed=False)[1]

    def paybacks(self, earnings: np.ndarray) -> np.ndarray:
        """Give what each purchase earns per unit of its cost, from the `earnings` of a unit of each capacity."""
        return (self.adds.T @ earnings) / np.where(self.cost > 0, self.cost, np.inf)

    def duals(self, net_cost: np.ndarray) -> np.ndarray:
        """Give the duals of the `rows` that pass each sum's cost, less its earnings, on to its parts."""
        return net_cost[self.sums] / self._pivots
