"""What the constraint families share: the data, and the means to add variables and rows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp
import xarray as xr
from linopy.constraints import CSRConstraint
from linopy.csr import Grid

from mesgrim.case import Case
from mesgrim.model.case_model import CaseModel
from mesgrim.model.fixed import Fixed
from mesgrim.model.terms import ABSENT, Array, Term, gather, spread
from mesgrim.schema.variables import DIRECTIONS, STEP_DIMENSIONS

# Coordinates that let a user pick edges and assets by name, and the variables of a case that they come from.
_COORDS = {
    "edge": {"network": "edge_network", "from_node": "edge_from", "to_node": "edge_to"},
    "asset": {name: name for name in ("asset_technology", "asset_part", "asset_node", "asset_to_node")},
}
_TECHNOLOGIES = ("source", "sink", "converter", "store")


@dataclass(frozen=True, kw_only=True)
class Leeway:
    """Where energy may vanish for free, which relaxes a case: from a carrier's balance, or from a store's level."""

    balance: xr.Variable | bool = False
    store_level: xr.Variable | bool = False


class Builder:
    """One model in the making.

    All arrays come from one dataset, so they need no aligning, and broadcast by dimension name alone.

    Attributes
    ----------
    data
        The variables of the case.
    labels
        The variables added so far.
    steps
        The dimensions along which operation varies. ``time`` is the last.
    periods
        The dimensions along which capacity varies: ``period``, or none.
    leeway, inherited, design
        As `build_model` takes them.
    """

    def __init__(self, case: Case, leeway: Leeway, inherited: xr.Variable | None, design: Fixed | None) -> None:
        self.model, self.leeway, self.inherited, self.design = CaseModel(case), leeway, inherited, design
        self.data = case.data.variables
        self.labels = self.model.labels
        self.steps = tuple(dim for dim in STEP_DIMENSIONS if dim in case.data.dims)
        self.periods = ("period",) if case.periods else ()
        self.indexes = {str(dim): index for dim, index in case.data.indexes.items()}
        self.indexes["direction"] = pd.Index(DIRECTIONS, name="direction")
        names = [name for kind in _TECHNOLOGIES for name in self.indexes[kind]]
        self.indexes["technology"] = pd.Index(names, name="technology")

    def sizes(self, dims: Iterable[str]) -> dict[str, int]:
        """Give the length of each dimension."""
        return {dim: len(self.indexes[dim]) for dim in dims}

    def if_used(self, name: str) -> xr.Variable | None:
        """Give a variable of the case, or None if it has its default everywhere."""
        return self.data[name] if self.model.case.uses(name) else None

    def is_first(self, dim: str) -> xr.Variable:
        """Mark the first place along `dim`. Where the case lacks that dimension, every place is the first."""
        return (
            xr.Variable(dim, np.arange(len(self.indexes[dim])) == 0) if dim in self.indexes else xr.Variable((), True)
        )

    def add_variable(
        self,
        name: str,
        dims: Sequence[str],
        *,
        where: xr.Variable | bool,
        lower: Array = 0.0,
        upper: Array = np.inf,
        integer: bool = False,
    ) -> xr.Variable:
        """Add a variable that exists `where` that is true, and return its labels."""
        sizes = self.sizes(dims)
        exists = spread(where, sizes)
        if exists.any():
            coords = self._grid(dims).to_dataset().coords
            low, high, mask = (xr.DataArray(spread(each, sizes), coords, dims) for each in (lower, upper, where))
            labels = self.model.add_variables(low, high, name=name, mask=mask, integer=integer).labels.values
        else:
            labels = np.broadcast_to(np.int32(ABSENT), exists.shape)
        self.labels[name] = xr.Variable(dims, labels)
        return self.labels[name]

    def add_rows(
        self,
        name: str,
        dims: Sequence[str],
        terms: Iterable[Term],
        sign: xr.Variable | str,
        rhs: Array,
        *,
        where: xr.Variable | bool = True,
    ) -> xr.Variable:
        """Add the constraint ``sum(terms) sign rhs`` `where` that is true, and return the labels of its rows.

        A row without variables is left out if it holds. If it does not, it stays and makes the model infeasible.
        """
        sizes = self.sizes(dims)
        wanted, bound = spread(where, sizes).ravel(), spread(rhs, sizes).ravel().astype(float, copy=False)
        labels = np.full(len(wanted), ABSENT, np.int32)
        if wanted.any():
            matrix = gather(terms, sizes, wanted, self._columns)
            signs = sign if isinstance(sign, str) else spread(sign, sizes).ravel()
            broken_by_zero = ((bound > 0) & (signs != "<=")) | ((bound < 0) & (signs != ">="))
            rows = np.flatnonzero((np.diff(matrix.indptr) > 0) | (wanted & broken_by_zero))
            if len(rows):
                signs = signs if isinstance(signs, str) else signs[rows]
                block = CSRConstraint(_rows_of(matrix, rows), rows, bound[rows], signs, self._grid(dims), self.model)
                labels[rows] = rows + self.model.add_constraints(block, name=name, freeze=True).range[0]
        return xr.Variable(dims, labels.reshape(tuple(sizes.values())))

    @property
    def _columns(self) -> int:
        return max((variable.range[1] for _, variable in self.model.variables.items()), default=1)

    def _grid(self, dims: Sequence[str]) -> Grid:
        named = [(coord, dim, name) for dim in dims for coord, name in _COORDS.get(dim, {}).items()]
        return Grid(
            {dim: self.indexes[dim] for dim in dims},
            {coord: (dim, self.data[name].values) for coord, dim, name in named},
        )


def equal_unless(relaxed: xr.Variable | bool, sign: str) -> xr.Variable | str:
    """Give the sign of an equation that becomes the inequality `sign` where it is `relaxed`."""
    if isinstance(relaxed, xr.Variable):
        return xr.Variable(relaxed.dims, np.where(relaxed.values, sign, "="))
    return sign if relaxed else "="


def _rows_of(matrix: sp.csr_array, rows: np.ndarray) -> sp.csr_array:
    """Keep `rows`, which hold every entry. An empty one gets a stored zero, as linopy would drop it otherwise."""
    starts = np.append(matrix.indptr[rows], matrix.indptr[-1:])
    values, labels = matrix.data, matrix.indices
    if (empty := np.diff(starts) == 0).any():
        values, labels = (np.insert(each, starts[:-1][empty], 0) for each in (values, labels))
        starts[1:] += empty.cumsum()
    return sp.csr_array((values, labels, starts), shape=(len(rows), matrix.shape[1]))
