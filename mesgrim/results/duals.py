"""The duals of the constraints that a user added from Python, as they are kept among a result's arrays.

Their names and dimensions are the user's own, and may clash with ours or be unfit for netCDF. So each is stored under
a number, and its attributes hold the names.
"""

import json
from collections.abc import Mapping

import numpy as np
import xarray as xr

_PREFIX = "added_dual_"


def stored(duals: Mapping[str, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Give the arrays under which `duals` are kept."""
    arrays = {}
    for number, (name, dual) in enumerate(duals.items()):
        dims = {f"{_PREFIX}{number}_{axis}": dim for axis, dim in enumerate(dual.dims)}
        coords = {ours: _plain(dual[dim].values) for ours, dim in dims.items()}
        about = {"constraint": name, "over": json.dumps(list(map(str, dual.dims)))}
        arrays[f"{_PREFIX}{number}"] = xr.DataArray(dual.values + 0.0, coords, tuple(dims), attrs=about)
    return arrays


def stored_in(data: xr.Dataset) -> dict[str, xr.DataArray]:
    """Find those arrays in a result's data."""
    return {str(name): data[name] for name in data.data_vars if str(name).startswith(_PREFIX)}


def by_name(data: xr.Dataset) -> dict[str, xr.DataArray]:
    """Undo `stored`."""
    duals = {}
    for array in stored_in(data).values():
        name, dims = array.attrs["constraint"], json.loads(array.attrs["over"])
        coords = {dim: array[ours].values for dim, ours in zip(dims, array.dims, strict=True)}
        duals[name] = xr.DataArray(array.values, coords, dims, name=name)
    return duals


def _plain(labels: np.ndarray) -> np.ndarray:
    """Keep numbers and time stamps, and turn any other labels into text."""
    return labels if labels.dtype.kind in "ifM" else np.array(list(map(str, labels)), str)
