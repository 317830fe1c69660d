"""The arrays that the kernels work on. `pattern.py` and `chunk.py` fill them."""

from typing import NamedTuple

import numpy as np

# Fields of a variable's state: its value, the dual of its floor, the room under its limit, the dual of that limit,
# the scaling of the Newton step, and the residual of its dual row. z and w are 0 where there is no such bound.
X, Z, S, W, THETA, DUAL_RESIDUAL = range(6)
# Fields of a direction. The change in the room follows from these and the capacity's.
DX, DZ, DW = range(3)


class Series(NamedTuple):
    """Values over time: item i is ``scale[i]`` times row ``profile[i]`` of a shared table. Most share one row."""

    scale: np.ndarray
    profile: np.ndarray


class Columns(NamedTuple):
    """The variables of one step."""

    cost: Series
    live: Series
    slope: Series  # of its limit, per unit of capacity
    capacity: np.ndarray  # a place in the chunk's border
    drag: np.ndarray  # 1 / the distance from a bound beyond which the barrier no longer pushes


class Matrix(NamedTuple):
    """The coefficients of one step, in three runs.

    First come those on the step's own variables, by column; rows past the hourly ones are sums over time. From
    ``start[-1]`` come those that a variable has in a row of the next step, and from ``first_tied`` those that border
    variables have in the hourly rows.
    """

    start: np.ndarray
    first_tied: int
    row: np.ndarray
    column: np.ndarray
    value: Series


class Assembly(NamedTuple):
    """How to form the normal equations of a tile, as a list of cells.

    Term i adds ``value[left[i]] * value[right[i]] * weight[i]`` to ``cell[i]``, where the weights are theta, then rho,
    then 1. Cells in ``carried_from`` belong to the next step, and are added to ``carried_to`` there.
    """

    left: np.ndarray
    right: np.ndarray
    weight: np.ndarray
    cell: np.ndarray
    carried_from: np.ndarray
    carried_to: np.ndarray


class Cells(NamedTuple):
    """Where each part of the normal equations lies among a tile's cells. Cell i is the pivot of balance i."""

    balances: int
    chains: int
    row: np.ndarray  # of each cell; against each other, chain rows count from 0
    column: np.ndarray
    factor_start: np.ndarray  # the factor of the balances, by column
    updated: np.ndarray  # the cell that each step of its elimination changes
    contact_start: np.ndarray  # chain rows against balances, by chain row
    own_start: int  # chain rows against each other
    link_start: int  # the next step's chain rows against this one's
    border_start: np.ndarray  # border columns against all rows, by column
    direct_start: int  # border against border; these are summed over time
    direct_end: int
