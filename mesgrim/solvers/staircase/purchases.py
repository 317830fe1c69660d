"""What is paid for to get a capacity: the capacity itself, or the vintages of which a border row makes it the sum."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Problem, marks


class Purchases:
    """The border variables of a problem, seen as purchases and the capacities that they give.

    Attributes
    ----------
    rows, summed
        The border rows that define a capacity, and that capacity.
    bought, in_other_rows
        Mark the variables that are no such sum, and those that stand in any other border row.
    gives
        How much of each border variable (rows) a unit of each purchase (columns) gives, itself included.
    cost
        The cost of all that; 0 for a variable that is no purchase.
    asset
        A number for each variable, the same for the capacities and vintages that such rows join.
    """

    def __init__(self, problem: Problem) -> None:
        size, capacity, entries = len(problem.border), problem.hourly.capacity, problem.border_matrix.tocoo()
        count, limits = len(problem.border_rhs), marks(capacity[capacity != NO_CAPACITY], size)
        own = limits[entries.col]
        lead = np.bincount(entries.row[own], entries.data[own], count)
        defines = (np.bincount(entries.row[own], minlength=count) == 1) & (problem.border_rhs == 0) & (lead != 0)
        shared = np.bincount(entries.col, minlength=size)[entries.col] > 1
        unfit = np.where(own, shared, entries.data * lead[entries.row] >= 0)
        defines &= ~marks(np.append(entries.row[unfit], problem.sums.row), count)

        heads, terms = own & defines[entries.row], ~own & defines[entries.row]
        self.rows, self.summed, self._lead = entries.row[heads], entries.col[heads], entries.data[heads]
        self.in_other_rows = marks(entries.col[~defines[entries.row]], size)
        head = np.zeros(count, np.intp)
        head[self.rows] = self.summed
        row, self.bought = entries.row[terms], ~marks(self.summed, size)
        sums = sp.csr_array((-entries.data[terms] / lead[row], (head[row], entries.col[terms])), (size, size))
        self.gives = sp.csr_array(sums + sp.diags_array(self.bought.astype(float)))
        self.gives.eliminate_zeros()
        self.cost, self._own_cost = self.gives.T @ problem.border.cost, problem.border.cost
        self.asset = connected_components(sums, directed=False)[1]

    def whole_assets(self, chosen: np.ndarray) -> np.ndarray:
        """Keep of the `chosen` variables those whose whole asset is chosen."""
        return ~marks(self.asset[~chosen], len(chosen))[self.asset]

    def paybacks(self, earnings: np.ndarray) -> np.ndarray:
        """Give what each purchase earns for a unit of its cost, if the capacities have these `earnings`."""
        return self.gives.T @ earnings / np.where(self.cost > 0, self.cost, np.inf)

    def duals(self, earnings: np.ndarray) -> np.ndarray:
        """Give `rows` the duals that pass all of a capacity's profit on to its vintages."""
        return (self._own_cost - earnings)[self.summed] / self._lead
