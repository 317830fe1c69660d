"""The arrays of a result, for arithmetic by dimension name without the cost of aligning labels."""

from typing import Any

import numpy as np
import xarray as xr


class Arrays:
    """Gives each variable of a result's data as an attribute, and the sums that the tables share."""

    def __init__(self, data: xr.Dataset) -> None:
        self._variables = {name: variable.to_base_variable() for name, variable in data.variables.items()}

    def __getattr__(self, name: str) -> xr.Variable:
        try:
            return self.__dict__["_variables"][name]
        except KeyError:
            raise AttributeError(name) from None

    def names(self, variable: str) -> list[str]:
        """List the labels of a dimension, or the values of a text variable."""
        return self._variables[variable].values.tolist()

    def yearly(self, rate: xr.Variable, *, per: str | None = None) -> Any:
        """Turn MW into MWh a year, or EUR/h into EUR a year: one number, or an array along the dimension `per`."""
        weighted = rate * self.step_weight
        total = weighted.sum([dim for dim in weighted.dims if dim != per], skipna=False).values
        return total if per else float(total)

    def capacity_at(self, asset: xr.Variable) -> xr.Variable:
        """Look up the capacity of each asset number; NaN where there is no limit."""
        return xr.Variable(asset.dims, np.append(self.capacity.values, np.nan)[asset.values])


def ratio(numerator: Any, denominator: Any) -> Any:
    """Divide, giving NaN where the denominator is not above 0."""
    return np.divide(numerator, np.where(np.greater(denominator, 0), denominator, np.nan))
