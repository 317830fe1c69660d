"""Choose among the constraints of a case, and fit them to longer steps."""

from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.case.case import Case
from mesgrim.schema.families.constraints import CAPACITIES, FLOWS, LEVELS, NEW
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
    """Give a constraint without flows the strictest bounds of the `rows` in each of the `averaged` steps.

    A level that is due in one row must not be averaged away, nor the peak load that a margin must cover.
    So a load counts as part of the bound. Where those bounds cross, the last row's hold.
    """
    if len(starts) == len(rows):
        return averaged
    strict = ~_counting(data, *FLOWS, "unserved") & data["constraint_per_time"].values
    load = _loads_in(data, strict)
    least, most = data.variables["constraint_min"] - load, data.variables["constraint_max"] - load
    if "time" not in (*least.dims, *most.dims):
        return averaged
    sizes = {dim: data.sizes[dim] for dim in ("constraint", *STEP_DIMENSIONS) if dim in (*least.dims, *most.dims)}
    least, most = (each.set_dims(sizes).isel(time=rows) for each in (least, most))
    low = xr.Variable(least.dims, np.maximum.reduceat(least.values, starts, axis=-1))
    high = xr.Variable(most.dims, np.minimum.reduceat(most.values, starts, axis=-1))
    last, mean_load = np.append(starts[1:], 0) - 1, _loads_in(averaged, strict)
    strictest = {"constraint_min": low.where(low <= high, least.isel(time=last)) + mean_load}
    strictest["constraint_max"] = high.where(low <= high, most.isel(time=last)) + mean_load
    marked = xr.Variable("constraint", strict)
    return averaged.assign({name: each.where(marked, averaged.variables[name]) for name, each in strictest.items()})


def _loads_in(data: xr.Dataset, constraints: np.ndarray) -> xr.Variable:
    """Add up the terms of demand in each of the marked `constraints`, by step."""
    into = data.indexes["constraint"].get_indexer(data["term_constraint"].values)
    terms = np.flatnonzero((data["term_quantity"].values == "demand") & constraints[into])
    if not terms.size:
        return xr.Variable((), 0.0)
    nodes = xr.Variable("term", data.indexes["node"].get_indexer(data["term_node"].values[terms]))
    loads = data.variables["demand_load"].isel(carrier=data.variables["term_position"][terms], node=nodes)
    loads = (data.variables["term_coefficient"][terms] * loads).transpose(
        "term", *STEP_DIMENSIONS, missing_dims="ignore"
    )
    total = np.zeros((len(constraints), *loads.shape[1:]))
    np.add.at(total, into[terms], loads.values)
    return xr.Variable(("constraint", *loads.dims[1:]), total)


def _counting(data: xr.Dataset, *quantities: str) -> np.ndarray:
    return _having(data, np.isin(data["term_quantity"].values, quantities))


def _having(data: xr.Dataset, terms: np.ndarray) -> np.ndarray:
    return np.isin(data["constraint"].values, data["term_constraint"].values[terms])
