"""Turn a solver's vectors into capacities, operation and prices."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.builder import DIRECTIONS
from mesgrim.model.targets import SIGNS
from mesgrim.model.terms import ABSENT

OPERATION = ("supply", "intake", "conversion", "charge", "discharge", "level", "flow", "unserved")


def read_out(case: Case, labels: Mapping[str, xr.Variable], primal: np.ndarray, dual: np.ndarray | None) -> xr.Dataset:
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
        ``capacity`` by asset and the variables of operation, with 0 for what does not exist. With duals also ``price``
        in EUR/MWh, NaN where nothing touches a carrier, and ``target_price`` in EUR/MWh or EUR/t.
    """
    values = {name: _look_up(primal, labels[name], 0) for name in OPERATION}
    values["capacity"] = _look_up(primal, labels["asset_capacity"], 0)
    if dual is not None:
        values["price"] = _look_up(dual, labels["balance"], np.nan) / case.data.variables["step_weight"]
        tightening = {">=": 1, "<=": -1}
        prices = [tightening[sign] * _look_up(dual, labels[kind], 0) for kind, sign in SIGNS.items()]
        values["target_price"] = sum(prices[1:], prices[0]) + 0.0  # adding 0 turns -0 into 0
    dims = {dim for array in values.values() for dim in array.dims}
    coords = {dim: case.data.coords[dim] for dim in case.data.dims if dim in dims}
    return xr.Dataset(values, coords | {"direction": list(DIRECTIONS)})


def _look_up(vector: np.ndarray, labels: xr.Variable, absent: float) -> xr.Variable:
    # A row that the user has removed may lie beyond the vector's end.
    present = (labels.values != ABSENT) & (labels.values < len(vector))
    values = np.full(labels.shape, absent, float)
    values[present] = vector[labels.values[present]]
    return xr.Variable(labels.dims, values)
