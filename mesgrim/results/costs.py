"""The total cost, split by technology and kind, and by period and draw."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.costs import capacity_free_of_capex, cost_of_building, cost_of_keeping, pays_annuities, yearly_capex
from mesgrim.model.families import charges
from mesgrim.model.vintages import standing
from mesgrim.results.arrays import Arrays

# Kinds of cost that belong to no technology, whatever the first column of their row says.
OF_THE_SYSTEM = ("constant", "added")
# What follows "EUR", by cost basis.
BASIS_WORDS = {
    "per_year": " a year",
    "upfront": ", investment in full and one year of running",
    "discounted_total": ", discounted over all periods",
    "discounted_capital": " of capital, discounted over all periods",
}


def cost_basis(case: Case) -> str:
    """Name what the total cost of `case` stands for."""
    if case.periods:
        return "discounted_capital" if case.objective == "capital" else "discounted_total"
    if case.objective == "capital":
        return "capital"
    return "upfront" if case.investment == "upfront" else "per_year"


def cost_rows(arrays: Arrays, case: Case) -> Iterator[tuple[str, str, Any]]:
    """Yield (technology, kind, EUR), discounted and weighed by probability, so that all add up to the total.

    The EUR are by period, and those of operation also by draw if `arrays` is split by it. Every technology has the
    kinds investment, fixed and variable.
    """
    arrays = arrays.split("period", *arrays.by)
    investment, fixed = (
        arrays.per_period(eur) for eur in (investment_by_asset(arrays, case), arrays.capacity * cost_of_keeping(case))
    )
    years = arrays.period_weight * float(case.objective != "capital")
    counts = (years * arrays.draw_probability if "draw" in arrays.by else years).values
    operation = _of_operation(arrays)
    for technology in arrays.technologies():
        own = arrays.asset_technology.values == technology
        yield technology, "investment", investment[own].sum(axis=0)
        yield technology, "fixed", fixed[own].sum(axis=0)
        yield technology, "variable", counts * operation.pop((technology, "variable"), 0.0)
    for (technology, kind), eur in operation.items():
        yield technology, kind, counts * eur
    if arrays.fixed_cost.values.any():
        yield "system", "constant", (years * arrays.fixed_cost).values
    if added := float(arrays.added_cost.values):
        in_first_period = np.zeros(years.shape)
        in_first_period.flat[0] = added
        yield "objective", "added", in_first_period


def investment_by_asset(arrays: Arrays, case: Case) -> xr.Variable:
    """Give the EUR of each asset: capex in the period of building, or annuities in each period in which it stands."""
    data = arrays.variables
    if "period" not in arrays:
        return (arrays.capacity_paid_for() - capacity_free_of_capex(data)) * cost_of_building(case)
    if not pays_annuities(case):
        return arrays.built * cost_of_building(case)
    return standing(data, arrays.built * yearly_capex(data)) * arrays.period_weight


def _of_operation(arrays: Arrays) -> dict[tuple[str, str], Any]:
    """Give the model's charges times the solved values, in EUR a year, by technology and kind."""
    costs: dict[tuple[str, str], Any] = defaultdict(float)
    for charge in charges(arrays.variables):
        hourly, names = arrays.variables[charge.variable] * charge.eur_per_mwh, charge.technology
        if isinstance(names, str):
            costs[names, charge.kind] += arrays.yearly(hourly)
            continue
        for name, eur in zip(names.values.tolist(), arrays.yearly(hourly, per=str(names.dims[0])), strict=True):
            costs[name, charge.kind] += eur
    return costs
