"""The saved inputs and flows, and the few sums that the checks need.

This repeats a little of `mesgrim.results.arrays` on purpose: a slip there must not be repeated here.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.results.verification.check import Check


class Evidence:
    """The arrays of a result, which broadcast by the names of their dimensions.

    Attributes
    ----------
    scale
        MW: the largest demand at any node and step, and at least 1. It is the floor of every row's size.
    hours
        The hours a year that the steps stand for.
    operation_counts
        Whether the objective holds yearly costs, rather than capex alone.
    """

    def __init__(self, data: xr.Dataset, objective: str) -> None:
        self._variables = {name: variable.to_base_variable() for name, variable in data.variables.items()}
        self.scale = max(float(np.abs(self["demand_load"].values).max(initial=0)), 1.0)
        self.hours = float(self["step_weight"].values.sum())
        self.operation_counts = objective != "capital"

    def __getitem__(self, name: str) -> xr.Variable:
        return self._variables[name]

    def text(self, name: str) -> list[str]:
        """List the values of a text variable."""
        return self[name].values.tolist()

    def positions(self, name: str, dim: str) -> xr.Variable:
        """Find where along `dim` each name in the variable `name` stands."""
        position = {label: index for index, label in enumerate(self.text(dim))}
        return xr.Variable(self[name].dims, np.array([position[label] for label in self.text(name)], int))

    def of_asset(self, values: xr.Variable, index: str, otherwise: float) -> xr.Variable:
        """Take `values` at the assets that the variable `index` names, and `otherwise` where it names none."""
        numbers = self[index].values
        taken = np.full(numbers.shape, otherwise)
        taken[numbers >= 0] = values.values[numbers[numbers >= 0]]
        return xr.Variable(self[index].dims, taken)

    def per_year(self, rate: xr.Variable, keep: str) -> np.ndarray:
        """Weigh the steps, and sum over all dimensions but `keep`."""
        weighted = (self["step_weight"] * rate).transpose(keep, ...).values
        return weighted.sum(axis=tuple(range(1, weighted.ndim)))

    def measure(self, name: str, what: str, excess: xr.Variable, size: xr.Variable, unit: str) -> Iterator[Check]:
        """Yield the row where `excess` is the largest share of `size`, if there are any rows."""
        if not excess.size:
            return
        sizes = size.set_dims(dict(excess.sizes)).values
        index = np.unravel_index(np.argmax(excess.values / sizes), excess.shape)  # argmax stops at a NaN
        place = ", ".join(
            self._label(str(dim), int(position)) for dim, position in zip(excess.dims, index, strict=True)
        )
        yield Check(name, max(float(excess.values[index]), 0.0), float(sizes[index]), unit, f"{place} ({what})")

    def _label(self, dim: str, position: int) -> str:
        if dim == "time":
            return np.datetime_as_string(self[dim].values[position], "m").replace("T", " ")
        parts = {
            "edge": ("edge_network", "edge_from", "edge_to"),
            "asset": ("asset_technology", "asset_part", "asset_node", "asset_to_node"),
        }.get(dim, (dim,))
        return " ".join(str(self[part].values[position]) for part in parts).strip()
