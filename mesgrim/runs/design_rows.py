"""The constraints on capacities alone, on which a fixed design leaves nothing to decide."""

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.case.own_rows import on_design_alone, with_constraints
from mesgrim.model.families.constraints import add_up, bounds, parts

# A share of the sum's size, as wide as the usual gap: a design that was sized to just meet a bound does not miss it.
_TOLERANCE = 1e-4


def without_design_rows(case: Case) -> Case:
    """Drop the constraints on capacities alone."""
    return with_constraints(case, ~on_design_alone(case))


def missed_design_rows(case: Case, operated: xr.Dataset) -> list[str]:
    """Name those of them that the capacities in the data of a result do not meet."""
    data = with_constraints(case, on_design_alone(case)).data.variables
    values = {**operated.variables, "asset_capacity": operated.variables["capacity"]}
    missed = np.zeros(data["constraint"].size, bool)
    for per_time in set(data["constraint_per_time"].values.tolist()):
        total = add_up(data, parts(data, values, per_time=per_time), per_time=per_time)
        if case.periods:
            total = total.where(~data["constraint_cumulative"], total.sum("period"))
        least, most = bounds(data, per_time=per_time)
        room = _TOLERANCE * abs(total).clip(min=max(abs(data["demand_load"].values).max(initial=0), 1))
        beyond = ((total < least - room) | (total > most + room)) & (data["constraint_per_time"] == per_time)
        missed |= beyond.any(beyond.dims[1:]).values
    return list(dict.fromkeys(data["constraint_name"].values[missed].tolist()))
