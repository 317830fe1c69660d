"""Turn a solver's vectors into capacities, operation and prices."""

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.families import constraints
from mesgrim.model.families.targets import SIGNS
from mesgrim.model.terms import ABSENT, Data
from mesgrim.model.vintages import new_capacity
from mesgrim.model.weights import discounted_hours
from mesgrim.schema.variables import DIRECTIONS, OPERATION


def read_out(case: Case, labels: Data, primal: np.ndarray, dual: np.ndarray | None) -> xr.Dataset:
    """Label a solution with the dimensions of its case.

    Parameters
    ----------
    case, labels
        As the model holds them. The model itself, which is far larger, need not be kept for this.
    primal, dual
        Values, and changes in the objective per unit of right-hand side, indexed by linopy's labels.

    Returns
    -------
    xarray.Dataset
        ``capacity`` by asset and the variables of operation, with 0 for what does not exist; ``dumped`` only if a
        carrier may be, ``built`` only with periods, and ``opening_level`` only if a store carries its level over. With
        duals also ``price`` in EUR/MWh, NaN where nothing touches a carrier, and ``target_price`` in EUR/MWh or EUR/t.
        Prices are those of their own period and draw.
    """
    data = case.data.variables
    values = {name: _look_up(primal, labels[name], 0) for name in OPERATION if name in labels}
    values["capacity"] = _look_up(primal, labels["asset_capacity"], 0)
    if "closed" in labels:
        values["closed"] = _look_up(primal, labels["closed"], 0)
    if case.periods:
        parts = [_look_up(primal, each, 0) * size for size, each in new_capacity(data, labels)]
        values["built"] = sum(parts[1:], parts[0])
    if dual is not None:
        values["price"] = _look_up(dual, labels["balance"], np.nan) / discounted_hours(data)
        values["target_price"] = _target_prices(data, labels, dual)
        if duals := {name: _look_up(dual, labels[name], 0) for name in constraints.ROWS if name in labels}:
            values["constraint_price"] = constraints.prices(data, duals)
    dims = {dim for array in values.values() for dim in array.dims}
    coords = {dim: case.data.coords[dim] for dim in case.data.dims if dim in dims}
    return xr.Dataset(values, coords | {"direction": list(DIRECTIONS)})


def _target_prices(data: Data, labels: Data, dual: np.ndarray) -> xr.Variable:
    """Give what one more unit of strictness in one year costs, in the money of that year."""
    prices = xr.zeros_like(data["target_kind"], float) * data["period_weight"]
    for kind in (kind for kind in SIGNS if kind in labels):
        price, years = _look_up(dual, labels[kind], 0) * (1 if SIGNS[kind] == ">=" else -1), 1.0
        if "period" in data:
            price = price.where(~data["target_cumulative"], price.isel(period=0))
            years = data["period_span"].where(data["target_cumulative"], 1)
        prices = prices + price / (
            data["period_discount"] if kind == "max_investment" else data["period_weight"] / years
        )
    return prices + 0.0  # adding 0 turns -0 into 0


def _look_up(vector: np.ndarray, labels: xr.Variable, absent: float) -> xr.Variable:
    # A row that the user has removed may lie beyond the vector's end.
    present = (labels.values != ABSENT) & (labels.values < len(vector))
    values = np.full(labels.shape, absent, float)
    values[present] = vector[labels.values[present]]
    return xr.Variable(labels.dims, values)
