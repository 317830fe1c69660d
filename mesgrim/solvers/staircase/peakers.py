"""The capacities that meet the peak of each demand most cheaply, which screening must leave alone.

While the barrier is wide they look useless, as the few hours that pay for them stand out only later. Without one,
dearer plants grow to meet that peak, and to bring it back upsets the prices of its node for many iterations.
"""

import numpy as np

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Problem


def peakers(problem: Problem, cost: np.ndarray, sizes: np.ndarray, stores: np.ndarray) -> np.ndarray:
    """Give the border variable of each demand's peaker: the largest of those that `cost` least, `stores` aside."""
    hourly, now = problem.hourly, problem.now
    peak = np.abs(problem.rhs).argmax(axis=1)
    demand, step = problem.rhs[np.arange(len(peak)), peak], peak[now.row]
    capacity = hourly.capacity[now.column]
    supply = np.sign(demand)[now.row] * now.value[np.arange(len(step)), step] * hourly.slope[now.column, step]
    able = (supply > 0) & (capacity != NO_CAPACITY) & ~np.append(stores, False)[capacity]
    row, capacity = now.row[able], capacity[able]
    order = np.lexsort((-sizes[capacity], cost[capacity] / supply[able], row))
    return capacity[order[np.unique(row[order], return_index=True)[1]]]
