"""The saved inputs and flows, and the few sums that the checks need.

This repeats a little of `mesgrim.results.arrays` on purpose: a slip there must not be repeated here.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any, Self

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.verification.check import Check


class Evidence:
    """The arrays of a result, which broadcast by the names of their dimensions.

    Attributes
    ----------
    summary
        What the result claims.
    scale
        MW: the largest demand at any node and step, and at least 1. It is the floor of every row's size.
    hours
        The hours a year that the steps stand for.
    operation_counts
        Whether the objective holds yearly costs, rather than capex alone.
    annuities
        Whether capex is charged by the year, rather than in full.
    outer
        Those of ``period`` and ``draw`` that the case has.
    discounted_probability
        What 1 EUR a year, in one period and draw, counts for in the total cost.
    """

    def __init__(self, data: xr.Dataset, case: Case, summary: Mapping[str, Any]) -> None:
        self.summary = summary
        self._variables = {name: variable.to_base_variable() for name, variable in data.variables.items()}
        self.scale = max(float(np.abs(self["demand_load"].values).max(initial=0)), 1.0)
        self.hours = float(self["step_weight"].values.sum())
        self.operation_counts = case.objective != "capital"
        self.annuities = self.operation_counts and case.investment == "annuity"
        self.myopic = case.foresight == "myopic"
        self.fixed_design = "fixed design" in summary.get("additions", ())
        self.uses = case.uses
        self.outer = tuple(dim for dim in ("period", "draw") if dim in data.dims)
        self.discounted_probability = self["period_weight"] * self["draw_probability"]
        self._hours_of_steps = xr.ones_like(self.discounted_probability) * self["step_weight"]

    def __getitem__(self, name: str) -> xr.Variable:
        return self._variables[name]

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def at_sites(self, marks: xr.Variable) -> Self:
        """Keep only the technologies and nodes that `marks` picks, along the dimension ``site``."""
        at = {dim: xr.Variable("site", each) for dim, each in zip(marks.dims, np.nonzero(marks.values), strict=True)}
        names = zip(*(self[str(dim)].values[each.values] for dim, each in at.items()), strict=True)
        part = copy(self)
        part._variables = {
            name: each.isel(at) if each.dims[:2] == marks.dims else each for name, each in self._variables.items()
        } | {"site": xr.Variable("site", list(map(", ".join, names)))}
        return part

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
        values = values.transpose("asset", ...)
        taken = np.full(numbers.shape + values.shape[1:], otherwise)
        taken[numbers >= 0] = values.values[numbers[numbers >= 0]]
        return xr.Variable(self[index].dims + values.dims[1:], taken)

    def per_year(self, rate: xr.Variable, *keep: str) -> xr.Variable:
        """Weigh the steps, and sum over all dimensions but `keep` and then, always, period and draw."""
        kept = (*keep, *self.outer)
        weighted = (self._hours_of_steps * rate).transpose(*kept, ...).values
        return xr.Variable(kept, weighted.sum(axis=tuple(range(len(kept), weighted.ndim))))

    def expected(self, amount: xr.Variable) -> xr.Variable:
        """Take the mean over the draws."""
        return (amount * self["draw_probability"]).sum("draw", skipna=False) if "draw" in self.outer else amount

    def in_total(self, eur_an_hour: xr.Variable) -> float:
        """Give what an hourly amount adds to the total cost."""
        return float((self.per_year(eur_an_hour) * self.discounted_probability).values.sum())

    def within(self, name: str, what: str, flow: xr.Variable, most: xr.Variable, unit: str = "MW") -> Iterator[Check]:
        """Check 0 <= flow <= most."""
        if not flow.size:
            return
        size = abs(flow) + (abs(most).where(np.isfinite(most), 0.0) + self.scale)
        yield from self.measure(name, f"{what} above its limit", flow - most, size, unit)
        yield from self.measure(name, f"{what} below 0", -flow, size, unit)

    def within_capacity(self, kind: str, what: str, flow: xr.Variable) -> Iterator[Check]:
        """Check the rated `flow` of each source, sink or converter against what is available of its capacity."""
        availability = self[f"{kind}_availability"]
        most = availability * self.of_asset(self["capacity"], f"{kind}_asset", np.inf)
        return self.within(f"{kind}_limits", what, flow, most.where((availability > 0) & self[f"{kind}_at"], 0.0))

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
        if dim in self.outer:
            return f"{dim} {self[dim].values[position]}"
        return " ".join(str(self[part].values[position]) for part in parts).strip()
