"""Operation within capacity: the constraints ``<variable>_limit`` and ``<variable>_floor``."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.terms import Term, lesser

ONE = xr.Variable((), 1.0)


def add_limited(
    builder: Builder,
    name: str,
    dims: Sequence[str],
    *,
    where: xr.Variable | bool,
    capacity: Capacities,
    per_capacity: xr.Variable = ONE,
    at_most: xr.Variable | None = None,
    least_per_capacity: xr.Variable | None = None,
) -> xr.Variable:
    """Add the variable ``0 <= name <= per_capacity * capacity`` over `dims` and every step, and return its labels.

    The limit is a row where the capacity is sized, and a bound where it is fixed. What can only be 0 is masked.
    `at_most` is a further bound. `least_per_capacity` gives a lower limit in the same way, in ``<name>_floor``, which
    may be below 0.
    """
    dims = (*dims, *builder.steps)
    below_zero = xr.Variable((), False)
    if least_per_capacity is not None and (least_per_capacity < 0).any():
        below_zero = least_per_capacity < 0
    exists = (capacity.upper > 0) & where & ((per_capacity > 0) | below_zero)
    sized = capacity.lower < capacity.upper
    bounded = ~sized & np.isfinite(capacity.upper) & where
    # A bound by the hour takes 8 bytes a variable, so it is worked out only if something has one.
    upper = (per_capacity * capacity.upper.where(bounded, 0)).where(bounded, np.inf) if bounded.any() else np.inf
    lower = 0.0 if least_per_capacity is None else least_per_capacity * capacity.upper.where(bounded, 0)
    if below_zero.any():
        lower = xr.where(below_zero & ~bounded, -np.inf, lower)
    if at_most is not None:
        exists, upper = exists & (at_most > 0), lesser(at_most, upper)
    labels = builder.add_variable(name, dims, where=exists, lower=lower, upper=upper)
    terms = [Term(-per_capacity, capacity.labels), Term(1, labels)]
    builder.add_rows(f"{name}_limit", dims, terms, "<=", 0, where=exists & sized)
    if least_per_capacity is not None:
        terms = [Term(-least_per_capacity, capacity.labels), Term(1, labels)]
        builder.add_rows(f"{name}_floor", dims, terms, ">=", 0, where=exists & sized & (least_per_capacity != 0))
    return labels
