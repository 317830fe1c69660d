"""Join the solved variables to the inputs."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.schema.family import Output
from mesgrim.schema.variables import DIRECTIONS, SOLVED

FORMAT = 1


OUTPUTS = {name: each for name, each in SOLVED.items() if not each.only_with}


def outputs_of(case: Case, present: Container[Any] = SOLVED) -> dict[str, Output]:
    """Give the variables of a solution of `case`: `OUTPUTS`, and those that its options call for.

    One that results of an earlier release lack is among them only if it is `present`.
    """
    return OUTPUTS | {
        name: each
        for name, each in SOLVED.items()
        if each.only_with and _has(case, each.only_with) and (name in present or not each.may_lack)
    }


def _has(case: Case, option: str) -> bool:
    return option in case.data.dims or (option in case.data and case.uses(option))


def with_outputs(case: Case, values: Mapping[Any, xr.DataArray]) -> xr.Dataset:
    """Join the inputs of `case` and the solved `values`, matched by label, into one read-only dataset."""
    outputs = outputs_of(case, values)
    if unknown := sorted(set(values) - set(outputs)):
        raise KeyError(f"A result of this case has no variable {unknown[0]}")
    data = case.data.assign_coords(direction=list(DIRECTIONS))
    variables = {}
    for name, layout in outputs.items():
        dims = layout.dims_in(case.data.dims)
        if name in values:
            variable = _in_order(values[name], data).variable.transpose(*dims)
        else:
            variable = xr.Variable(dims, np.full([data.sizes[dim] for dim in dims], layout.absent))
        array = np.asarray(variable.values + 0.0)  # a copy of our own, without negative zeros
        array.flags.writeable = False
        variables[name] = xr.Variable(variable.dims, array, {"units": layout.unit, "description": layout.meaning})
    return data.assign(variables)


def _in_order(array: xr.DataArray, data: xr.Dataset) -> xr.DataArray:
    other = {
        dim: data.indexes[dim]
        for dim, index in array.indexes.items()
        if dim in array.dims and not index.equals(data.indexes[dim])
    }
    return array.sel(other) if other else array
