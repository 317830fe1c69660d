"""Every variable that a solve adds to the inputs, with its dimensions, unit and meaning."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case

FORMAT = 1
DIRECTIONS = ("forward", "backward")


@dataclass(frozen=True)
class Output:
    """How one solved variable is laid out, and what it holds if the model has none of it.

    Where the case has them, ``period`` and ``draw`` come before ``time``, and ``period`` follows any other `dims`.
    One whose `dims` end in ``draw`` is by period and draw, without time.
    """

    dims: tuple[str, ...]
    unit: str
    meaning: str
    absent: float = 0.0

    def dims_in(self, case: Case) -> list[str]:
        """Give the dimensions in a result of `case`."""
        if "time" in self.dims:
            dims = (*self.dims[:-1], "period", "draw", "time")
        elif "draw" in self.dims:
            dims = (*self.dims[:-1], "period", "draw")
        else:
            dims = (*self.dims, "period") if self.dims else ()
        return [dim for dim in dims if dim == "direction" or dim in case.data.dims]


OUTPUTS: dict[str, Output] = {
    "capacity": Output(("asset",), "MW or MWh", "existing plus new capacity"),
    "supply": Output(("source", "node", "time"), "MW", "what a source supplies"),
    "intake": Output(("sink", "node", "time"), "MW", "what a sink takes"),
    "conversion": Output(("converter", "node", "time"), "MW", "input of a converter; outputs are efficiency x this"),
    "charge": Output(("store", "node", "time"), "MW", "taken from the node by a store"),
    "discharge": Output(("store", "node", "time"), "MW", "given to the node by a store"),
    "level": Output(("store", "node", "time"), "MWh", "content of a store at the end of the step"),
    "flow": Output(("edge", "direction", "time"), "MW", "sent, before losses; forward is from edge_from to edge_to"),
    "unserved": Output(("carrier", "node", "time"), "MW", "demand that is not served"),
    "price": Output(("carrier", "node", "time"), "EUR/MWh", "cost of one more MWh; NaN where undefined", np.nan),
    "target_price": Output(("target",), "EUR/t or EUR/MWh", "cost of tightening a target by one unit", np.nan),
    "added_cost": Output((), "EUR", "what the user's own changes to the objective add to the total cost"),
}
_BUILT = Output(("asset",), "MW or MWh", "capacity built in the period")
_DUMPED = Output(("carrier", "node", "time"), "MW", "surplus that is thrown away")
_OPENING = Output(("store", "node", "draw"), "MWh", "content of a store with carry_over as the period opens")


def outputs_of(case: Case, present: Container[Any] = ("opening_level",)) -> dict[str, Output]:
    """Give the variables of a solution of `case`: `OUTPUTS`, ``built`` with periods, and ``dumped`` if any may be.

    ``opening_level`` is among them only if it is `present`, since results of mesgrim 0.1.0 lack it.
    """
    built = {"built": _BUILT} if case.periods else {}
    opening = {"opening_level": _OPENING} if "opening_level" in present and case.uses("store_carries_over") else {}
    return OUTPUTS | built | ({"dumped": _DUMPED} if case.uses("carrier_may_dump") else {}) | opening


def with_outputs(case: Case, values: Mapping[Any, xr.DataArray]) -> xr.Dataset:
    """Join the inputs of `case` and the solved `values`, matched by label, into one read-only dataset."""
    outputs = outputs_of(case, values)
    if unknown := sorted(set(values) - set(outputs)):
        raise KeyError(f"A result of this case has no variable {unknown[0]}")
    data = case.data.assign_coords(direction=list(DIRECTIONS))
    variables = {}
    for name, layout in outputs.items():
        dims = layout.dims_in(case)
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
