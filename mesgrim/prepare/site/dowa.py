"""Read the time series of one grid point of the Dutch Offshore Wind Atlas (DOWA)."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.errors import Fault, InputError
from mesgrim.files import limits
from mesgrim.prepare.stated_units import scale_to

FIX = "Give DOWA's time series of one grid point, with wspeed, ta and p by time and height."
VARIABLES = {"wind_speed": "wspeed", "temperature": "ta", "pressure": "p"}
_OWN_UNITS = {"wspeed": "m/s", "ta": "K", "p": "Pa"}


def read_dowa(path: Path, units: Mapping[str, str], near_height: float) -> tuple[pd.DataFrame, float]:
    """Give each quantity in its unit, by instant in UTC, at the level nearest `near_height`; and that level, in m."""
    if lacking := [quantity for quantity in units if quantity not in VARIABLES]:
        problem = f"A netCDF file is read as DOWA's, which has no {lacking[0]}."
        raise InputError(Fault(str(path), "", problem, "Give a download from PVGIS, or a table."))
    limits.check_netcdf(path, values=limits.TABLE_CELLS)
    try:
        with xr.open_dataset(path) as dataset:
            level = dataset[[VARIABLES[quantity] for quantity in units]].sel(height=near_height, method="nearest")
            if level["time"].dtype.kind != "M":
                raise ValueError("its times are no dates")
            columns = {name: _in_unit(level[VARIABLES[name]], unit, path) for name, unit in units.items()}
            instants = pd.DatetimeIndex(level["time"].values).round("min").tz_localize("UTC")
            return pd.DataFrame(columns, instants), float(level["height"])
    except (OSError, KeyError, ValueError) as error:
        raise InputError(Fault(str(path), "", f"This is not such a file ({error}).", FIX)) from error


def _in_unit(array: xr.DataArray, unit: str, path: Path) -> np.ndarray:
    stated = str(array.attrs.get("units", _OWN_UNITS[str(array.name)]))
    if (scale := scale_to(unit, stated)) is None:
        raise InputError(Fault(str(path), str(array.name), f"The unit {stated!r} does not convert to {unit}.", FIX))
    series = array.squeeze([dim for dim in array.dims if dim != "time"])
    return (series.to_numpy().astype(float) + scale[0]) * scale[1]
