"""Choose among the constraints of a case, and fit them to longer steps."""

from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.case.case import Case
from mesgrim.schema.families.constraints import CAPACITIES, FLOWS, LEVELS, NEW, OF_CARRIERS
from mesgrim.schema.variables import STEP_DIMENSIONS

# If one of these varies in time, a run for a lower bound rates all converters on their input.
OF_RATED_FLOW = ("converter_rating", "converter_variable_cost", "converter_emissions")


def with_constraints(case: Case, kept: np.ndarray | bool) -> Case:
    """Keep the marked entries along ``constraint``, with their terms."""
    data = case.data
    kept = np.broadcast_to(kept, data.sizes["constraint"])
    if kept.all():
        return case
    terms = np.isin(data["term_constraint"].values, data["constraint"].values[kept])
    return replace(case, data=data.isel(constraint=kept, term=terms))


def on_design_alone(case: Case) -> np.ndarray:
    """Mark the constraints that count capacities, and nothing that operation can change."""
    return _counting(case.data, *CAPACITIES, *NEW) & ~_counting(case.data, *FLOWS, *LEVELS, "unserved")


def hold_for_averages(case: Case) -> np.ndarray:
    """Mark the constraints that the mean of some steps is sure to meet if each of those steps does."""
    data = case.data
    coefficient, kind, quantity = (data.variables[f"term_{name}"] for name in ("coefficient", "kind", "quantity"))
    varies = coefficient != coefficient.isel(time=0, missing_dims="ignore")
    unsure = varies.any(varies.dims[1:]).values | np.isin(quantity.values, LEVELS)
    # A run for a lower bound gives these other values.
    series = [str(name) for name, array in data.variables.items() if "time" in array.dims]
    if set(OF_RATED_FLOW) & set(series):
        unsure |= (kind.values == "converter") & np.isin(quantity.values, FLOWS)
    if any(name.endswith("_emissions") for name in series):
        unsure |= quantity.values == "emissions"
    return ~_having(data, unsure)


def with_strictest_bounds(averaged: xr.Dataset, data: xr.Dataset, rows: np.ndarray, starts: np.ndarray) -> xr.Dataset:
    """Give a constraint on levels and capacities the strictest bounds of the `rows` in each of the `averaged` steps.

    A level that is due in one row must not be averaged away. Where those bounds cross, the last row's hold.
    """
    least, most = data.variables["constraint_min"], data.variables["constraint_max"]
    if "time" not in (*least.dims, *most.dims) or len(starts) == len(rows):
        return averaged
    sizes = {dim: data.sizes[dim] for dim in ("constraint", *STEP_DIMENSIONS) if dim in (*least.dims, *most.dims)}
    least, most = (each.set_dims(sizes).isel(time=rows) for each in (least, most))
    low = xr.Variable(least.dims, np.maximum.reduceat(least.values, starts, axis=-1))
    high = xr.Variable(most.dims, np.minimum.reduceat(most.values, starts, axis=-1))
    last, of_flows = np.append(starts[1:], 0) - 1, xr.Variable("constraint", _counting(data, *FLOWS, *OF_CARRIERS))
    strictest = {"constraint_min": low.where(low <= high, least.isel(time=last))}
    strictest["constraint_max"] = high.where(low <= high, most.isel(time=last))
    return averaged.assign({name: each.where(~of_flows, averaged.variables[name]) for name, each in strictest.items()})


def _counting(data: xr.Dataset, *quantities: str) -> np.ndarray:
    return _having(data, np.isin(data["term_quantity"].values, quantities))


def _having(data: xr.Dataset, terms: np.ndarray) -> np.ndarray:
    return np.isin(data["constraint"].values, data["term_constraint"].values[terms])
