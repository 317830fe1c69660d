"""Choose units in which a problem's coefficients, quantities and prices are all near 1."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from mesgrim.solvers.staircase.problem import NO_CAPACITY, Entries, Problem, marks

_PASSES = 6
_NOISE = 1e-3  # of the upper quartile of the costs
_NEGLIGIBLE = 1e-9  # of a row's largest coefficient; smaller ones say nothing about units


@dataclass(frozen=True)
class Scaling:
    """The size, in the user's units, of one unit of each variable, each row and the objective."""

    columns: np.ndarray
    border: np.ndarray
    rows: np.ndarray
    border_rows: np.ndarray
    money: float


def scale(problem: Problem) -> tuple[Problem, Scaling]:
    """Scale `problem`, whose arrays are overwritten. All factors are powers of two, so nothing is rounded."""
    columns, border, rows, border_rows = _equilibrate(problem)
    demands = _sizes(problem.rhs) / rows
    ceilings = _sizes(np.where(np.isfinite(problem.hourly.ceiling), problem.hourly.ceiling, 0.0)) / columns
    quantity = _power_of_two(_typical(demands, np.mean) or _typical(ceilings, np.median) or 1.0)
    columns, border, rows, border_rows = (quantity * units for units in (columns, border, rows, border_rows))
    money = float(_power_of_two(_typical_price(problem, columns, border) or 1.0))

    hourly = problem.hourly
    hourly.cost[:] *= (columns / money)[:, None]
    hourly.slope[:] *= (np.append(border, 0.0)[hourly.capacity] / columns)[:, None]
    hourly.ceiling[:] /= columns[:, None]
    for entries, row_units, column_units in (
        (problem.now, rows, columns),
        (problem.ahead, rows, columns),
        (problem.tied, rows, border),
        (problem.sums, border_rows, columns),
    ):
        entries.value[:] *= (column_units[entries.column] / row_units[entries.row])[:, None]
    scaled = replace(
        problem,
        rhs=problem.rhs / rows[:, None],
        border=replace(
            problem.border, cost=problem.border.cost * border / money, ceiling=problem.border.ceiling / border
        ),
        border_matrix=sp.csr_array(sp.diags_array(1 / border_rows) @ problem.border_matrix @ sp.diags_array(border)),
        border_rhs=problem.border_rhs / border_rows,
        constant=problem.constant / money,
    )
    return scaled, Scaling(columns, border, rows, border_rows, money)


def _typical_price(problem: Problem, columns: np.ndarray, border: np.ndarray) -> float:
    """Give the median cost of a unit of output, capacity included. Levels and the noise in costs do not count."""
    hourly = problem.hourly
    output = hourly.slope.sum(axis=1)
    capacity_cost = np.append(np.abs(problem.border.cost), 0.0)[hourly.capacity]
    full = (
        _sizes(hourly.cost) + np.divide(capacity_cost, output, out=np.zeros(len(output)), where=output > 0)
    ) * columns
    prices = full[(full > 0) & ~marks(problem.ahead.column, len(hourly))]
    if not len(prices):
        return _typical(np.append(full, np.abs(problem.border.cost) * border / problem.steps), np.median)
    return float(np.median(prices[prices >= _NOISE * np.quantile(prices, 0.75, method="lower")]))


def _equilibrate(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Balance the hourly pattern, then let the border follow it."""
    hourly, now, ahead = problem.hourly, problem.now, problem.ahead
    pattern = Entries(np.append(now.row, ahead.row), np.append(now.column, ahead.column), np.zeros(0))
    tied, sums, within = problem.tied, problem.sums, problem.border_matrix.tocoo()
    size, tied_size = _significant(
        pattern.row, np.append(_peaks(now.value), _peaks(ahead.value)), tied.row, _peaks(tied.value)
    )
    sum_size, within_size = _significant(sums.row, _peaks(sums.value), within.row, np.abs(within.data))
    columns, rows = np.ones(len(hourly)), np.ones(len(problem.rhs))
    for _ in range(_PASSES):
        rows = _middle(pattern.row, size * columns[pattern.column], len(rows))
        columns = _middle(pattern.column, rows[pattern.row] / size, len(columns))
    columns, rows = _power_of_two(columns), _power_of_two(rows)

    sized = np.flatnonzero(hourly.capacity != NO_CAPACITY)
    users = np.append(hourly.capacity[sized], tied.column)
    with np.errstate(divide="ignore"):
        wanted = np.append(columns[sized] / _peaks(hourly.slope)[sized], rows[tied.row] / tied_size)
    border = _middle(users, wanted, len(problem.border), default=np.nan)
    border_rows = _middle(sums.row, sum_size * columns[sums.column], len(problem.border_rhs), default=np.nan)
    # Rows and variables that touch no step take their units from each other.
    for _ in range(_PASSES):
        found = _middle(within.row, within_size * border[within.col], len(border_rows), default=np.nan)
        border_rows = np.where(np.isnan(border_rows), found, border_rows)
        found = _middle(within.col, border_rows[within.row] / within_size, len(border), default=np.nan)
        border = np.where(np.isnan(border), found, border)
    return (
        columns,
        _power_of_two(np.nan_to_num(border, nan=1.0)),
        rows,
        _power_of_two(np.nan_to_num(border_rows, nan=1.0)),
    )


def _significant(
    rows: np.ndarray, sizes: np.ndarray, more_rows: np.ndarray, more_sizes: np.ndarray
) -> list[np.ndarray]:
    """Give two lists of the same rows' coefficients back, with NaN for those that are negligible."""
    rows, both = np.append(rows, more_rows), np.append(sizes, more_sizes)
    largest = np.zeros(rows.max(initial=-1) + 1)
    np.maximum.at(largest, rows, both)
    return np.split(np.where(both > _NEGLIGIBLE * largest[rows], both, np.nan), [len(sizes)])


def _middle(index: np.ndarray, values: np.ndarray, count: int, default: float = 1.0) -> np.ndarray:
    """Give the geometric mean of the positive, finite values under each index."""
    usable = np.isfinite(values) & (values > 0)
    number = np.bincount(index[usable], minlength=count)
    logs = np.bincount(index[usable], np.log(values[usable]), count)
    return np.where(number > 0, np.exp(logs / np.maximum(number, 1)), default)


def _peaks(values: np.ndarray) -> np.ndarray:
    return np.maximum(values.max(axis=1), -values.min(axis=1))


def _sizes(values: np.ndarray) -> np.ndarray:
    return np.abs(values).mean(axis=1)


def _typical(values: np.ndarray, average: Callable[[np.ndarray], Any]) -> float:
    return float(average(values[values > 0])) if (values > 0).any() else 0.0


def _power_of_two(values: np.ndarray | float) -> np.ndarray:
    return np.exp2(np.round(np.log2(values)))
