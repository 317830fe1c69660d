"""Sums of coefficients times variables, gathered straight into sparse rows.

linopy's own arithmetic pads every row to the longest one, and would multiply out carriers by technologies by edges.
A `Term` instead says which row each of its entries belongs to, so that work and memory follow the non-zeros.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import linopy
import numpy as np
import pandas as pd
import scipy.sparse as sp
import xarray as xr
from linopy.constants import TERM_DIM

ABSENT = -1  # linopy's label for a masked variable

Array = xr.Variable | float
Data = Mapping[Hashable, xr.Variable]  # the variables of a case


@dataclass(frozen=True)
class Term:
    """``coefficient * variable``, broadcast by dimension name and summed over the dimensions that the rows lack.

    Attributes
    ----------
    coefficient
        A number or an array.
    labels
        The variable, as linopy's labels.
    into
        For a dimension of the rows, the position along it that each entry goes to, as in a sum by group.
    """

    coefficient: Array
    labels: xr.Variable
    into: Mapping[str, xr.Variable] = field(default_factory=dict)


def gather(terms: Iterable[Term], sizes: Mapping[str, int], wanted: np.ndarray, columns: int) -> sp.csr_array:
    """Add up `terms` in a matrix with a row for each cell of `sizes`; rows that are not `wanted` stay empty."""
    shape = (math.prod(sizes.values()), columns)
    entries = [_entries(term, sizes, wanted) for term in terms]
    rows, labels, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    del entries
    matrix = sp.csr_array((values, (rows, labels)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def spread(array: Array | bool | str, sizes: Mapping[Any, int]) -> np.ndarray:
    """Broadcast `array` to the dimensions of `sizes`, in their order and without a copy."""
    if not isinstance(array, xr.Variable):
        return np.broadcast_to(array, tuple(sizes.values()))
    if unknown := set(array.dims) - set(sizes):
        raise ValueError(f"The dimensions {unknown} are not among {tuple(sizes)}")
    ordered = array.values.transpose([array.dims.index(dim) for dim in sizes if dim in array.dims])
    slots = tuple(slice(None) if dim in array.dims else np.newaxis for dim in sizes)
    return np.broadcast_to(ordered[slots], tuple(sizes.values()))


def position(data: Data, dim: str, names: xr.Variable) -> xr.Variable:
    """Find where along `dim` each of `names` lies."""
    return xr.Variable(names.dims, pd.Index(data[dim].values).get_indexer(names.values.ravel()).reshape(names.shape))


def lesser(one: xr.Variable, other: Array) -> xr.Variable:
    """Give the smaller of two arrays, broadcast by dimension name."""
    return one.where(one <= other, other)


def total(terms: Iterable[Term], model: linopy.Model) -> linopy.LinearExpression:
    """Add up `terms` over all their dimensions."""
    labels, values = _flat(terms)
    return linopy.LinearExpression(xr.Dataset({"coeffs": (TERM_DIM, values), "vars": (TERM_DIM, labels)}), model)


def by_label(terms: Iterable[Term], count: int) -> np.ndarray:
    """Add up `terms` into a coefficient for each of `count` labels."""
    return np.bincount(*_flat(terms), count).astype(float)


def _flat(terms: Iterable[Term]) -> tuple[np.ndarray, np.ndarray]:
    entries = [_entries(term, {}, np.ones(1, bool))[1:] for term in terms]
    labels, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    return labels, values


def _entries(term: Term, sizes: Mapping[str, int], wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    index_type = np.int32 if len(wanted) < 2**31 else np.int64
    positions = [term.into.get(dim, xr.Variable(dim, np.arange(size))) for dim, size in sizes.items()]
    row = xr.Variable((), index_type(0))
    for position, size in zip(positions, sizes.values(), strict=True):
        row = row * size + position.astype(index_type)
    arrays = [array for array in (term.labels, term.coefficient, row) if isinstance(array, xr.Variable)]
    cells = {str(dim): size for array in arrays for dim, size in array.sizes.items()}
    rows, labels, values = (spread(array, cells) for array in (row, term.labels, term.coefficient))
    present = (labels != ABSENT) & (values != 0) & wanted[rows]
    return rows[present], labels[present], values[present].astype(float, copy=False)
