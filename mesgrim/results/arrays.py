"""The arrays of a result, for arithmetic by dimension name without the cost of aligning labels."""

import copy
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
import xarray as xr

from mesgrim.model.carriers import is_energy

OPTIONAL_DIMENSIONS = ("period", "draw")


class Arrays:
    """Gives each variable of a result's data as an attribute, and the sums that the tables share.

    Attributes
    ----------
    by
        The optional dimensions that yearly sums keep, as their last axes. Over the others they give the mean: by the
        probability of each draw, and by the years that each period stands for.
    """

    def __init__(self, data: xr.Dataset) -> None:
        self._variables = {name: variable.to_base_variable() for name, variable in data.variables.items()}
        self.by: tuple[str, ...] = ()
        self._weight = self._weight_of_steps()

    def __getattr__(self, name: str) -> xr.Variable:
        try:
            return self.__dict__["_variables"][name]
        except KeyError:
            raise AttributeError(name) from None

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    @property
    def variables(self) -> Mapping[Hashable, xr.Variable]:
        """All arrays by name, as the model's functions take them."""
        return self._variables

    def split(self, *dims: str) -> Self:
        """Give the same arrays, with yearly sums for each label of those `dims` that the case has."""
        other = copy.copy(self)
        other.by = tuple(dim for dim in OPTIONAL_DIMENSIONS if dim in dims and dim in self)
        other._weight = other._weight_of_steps()
        return other

    def names(self, variable: str) -> list[str]:
        """List the labels of a dimension, or the values of a text variable."""
        return self._variables[variable].values.tolist()

    @cached_property
    def units(self) -> dict[str, str]:
        """What each carrier is counted in."""
        return dict(zip(self.names("carrier"), self.names("carrier_unit"), strict=True))

    def unit_of(self, name: str) -> str:
        """Give the unit of what a store holds, or a network carries."""
        carriers = [*self.names("store_carrier"), *self.names("edge_carrier")]
        return self.units[carriers[[*self.names("store"), *self.names("edge_network")].index(name)]]

    def is_energy(self, carriers: str = "carrier") -> xr.Variable:
        """Mark the carriers that are energy, among those that an array such as ``source_carrier`` names."""
        return is_energy(self._variables, carriers)

    def technologies(self) -> list[str]:
        """List the technologies in the order of the tables, which follows the energy from source to sink."""
        kinds = ("source", "converter", "store", "edge_network", "sink")
        return list(dict.fromkeys(name for kind in kinds for name in self.names(kind)))

    def yearly(self, rate: xr.Variable, *, per: str | None = None) -> Any:
        """Turn MW into MWh a year, or EUR/h into EUR a year, along the dimension `per`, if any, and then `by`."""
        weighted, kept = rate * self._weight, (per, *self.by) if per else self.by
        total = weighted.sum([dim for dim in weighted.dims if dim not in kept], skipna=False)
        return total.transpose(*kept).values if kept else float(total.values)

    def per_period(self, variable: xr.Variable) -> np.ndarray:
        """Give the values of `variable` with a last axis of periods, if the case has any, whether it varies or not."""
        if "period" not in self:
            return variable.values
        return variable.set_dims({**variable.sizes, "period": self.period.size}).transpose(..., "period").values

    def capacity_at(self, asset: xr.Variable) -> xr.Variable:
        """Look up the capacity of each asset number; NaN where there is no limit."""
        padded = np.concatenate([self.capacity.values, np.full((1, *self.capacity.shape[1:]), np.nan)])
        return xr.Variable((*asset.dims, *self.capacity.dims[1:]), padded[asset.values])

    def new_capacity(self) -> xr.Variable:
        """Give what is built of each asset, in each period if there are any."""
        return self.built if "period" in self else self.capacity_paid_for() - self.asset_existing

    def capacity_paid_for(self) -> xr.Variable:
        """Give each capacity with what has closed of it, for which no capex is refunded."""
        return self.capacity + self.closed if "closed" in self else self.capacity

    def _weight_of_steps(self) -> xr.Variable:
        weight = self.step_weight
        for dim, name in (("draw", "draw_probability"), ("period", "period_span")):
            if dim in self:
                share = self._variables[name]
                weight = (xr.ones_like(share) if dim in self.by else share / share.values.sum()) * weight
        return weight


def ratio(numerator: Any, denominator: Any) -> Any:
    """Divide, giving NaN where the denominator is not above 0."""
    return np.divide(numerator, np.where(np.greater(denominator, 0), denominator, np.nan))
