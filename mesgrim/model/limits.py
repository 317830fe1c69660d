"""Operation within capacity: the constraints ``<variable>_limit``."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.terms import Term

ONE = xr.Variable((), 1.0)


def add_limited(
    builder: Builder,
    name: str,
    dims: Sequence[str],
    *,
    where: xr.Variable | bool,
    capacity: Capacities,
    per_capacity: xr.Variable = ONE,
) -> xr.Variable:
    """Add the variable ``0 <= name <= per_capacity * capacity`` over `dims` and every step, and return its labels.

    The limit is a row where the capacity is sized, and a bound where it is fixed. What can only be 0 is masked.
    """
    dims = (*dims, *builder.steps)
    exists = (capacity.upper > 0) & where & (per_capacity > 0)
    sized = capacity.lower < capacity.upper
    bounded = ~sized & np.isfinite(capacity.upper) & where
    # A bound by the hour takes 8 bytes a variable, so it is worked out only if something has one.
    upper = (per_capacity * capacity.upper.where(bounded, 0)).where(bounded, np.inf) if bounded.any() else np.inf
    labels = builder.add_variable(name, dims, where=exists, upper=upper)
    terms = [Term(-per_capacity, capacity.labels), Term(1, labels)]
    builder.add_rows(f"{name}_limit", dims, terms, "<=", 0, where=exists & sized)
    return labels
