"""The total cost, split by technology and kind, and by period and draw."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.results.arrays import Arrays, ratio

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


def pays_annuities(case: Case) -> bool:
    """Tell whether investment is charged by the year, rather than in full."""
    return case.objective != "capital" and case.investment == "annuity"


def capacity_rates(arrays: Arrays, case: Case) -> tuple[np.ndarray, np.ndarray]:
    """Give the investment, a year or in full, and the yearly fixed cost per MW or MWh of each asset, undiscounted."""
    capex = arrays.per_period(arrays.asset_capex)
    fixed = arrays.per_period(arrays.asset_fom) * (case.objective != "capital")
    if not pays_annuities(case):
        return capex, fixed
    rate, lifetime = arrays.per_period(arrays.asset_discount_rate), arrays.per_period(arrays.asset_lifetime)
    lifetime = np.where(np.isfinite(lifetime), lifetime, 1.0)  # capex is 0 there
    with np.errstate(invalid="ignore"):
        annuity = np.where(rate == 0, ratio(1, lifetime), rate / -np.expm1(-lifetime * np.log1p(rate)))
    return capex * annuity, fixed


def paid_for(arrays: Arrays) -> np.ndarray:
    """Give the capacity of each asset that is free of capex, in a case without periods."""
    return np.where(arrays.asset_existing_pays_capex.values, 0.0, arrays.asset_existing.values)


def cost_rows(arrays: Arrays, case: Case) -> Iterator[tuple[str, str, Any]]:
    """Yield (technology, kind, EUR), discounted and weighed by probability, so that all add up to the total.

    The EUR are by period, and those of operation also by draw if `arrays` is split by it. Every technology has the
    kinds investment, fixed and variable.
    """
    arrays = arrays.split("period", *arrays.by)
    rate, fixed = capacity_rates(arrays, case)
    investment, fixed = _investment(arrays, case, rate), fixed * arrays.capacity.values * arrays.period_weight.values
    years = arrays.period_weight * float(case.objective != "capital")
    counts = (years * arrays.draw_probability if "draw" in arrays.by else years).values
    for technology, variable in _variable_costs(arrays).items():
        own = arrays.asset_technology.values == technology
        yield technology, "investment", investment[own].sum(axis=0)
        yield technology, "fixed", fixed[own].sum(axis=0)
        yield technology, "variable", counts * variable
    for sink, eur in zip(
        arrays.names("sink"), arrays.yearly(arrays.intake * arrays.sink_price, per="sink"), strict=True
    ):
        yield sink, "revenue", -counts * eur
    if arrays.demand_revenue.values.any():
        yield (
            "demand",
            "revenue",
            -counts * arrays.yearly((arrays.demand_load - arrays.unserved) * arrays.demand_revenue),
        )
    if arrays.demand_may_go_unserved.values.any():
        yield "unserved", "variable", counts * arrays.yearly(arrays.unserved * arrays.demand_unserved_cost)
    if arrays.fixed_cost.values.any():
        yield "system", "constant", (years * arrays.fixed_cost).values
    if added := float(arrays.added_cost.values):
        in_first_period = np.zeros(years.shape)
        in_first_period.flat[0] = added
        yield "objective", "added", in_first_period


def _investment(arrays: Arrays, case: Case, rate: np.ndarray) -> np.ndarray:
    """Give the EUR of each asset: capex in the period of building, or annuities in each period in which it stands."""
    if "period" not in arrays:
        return rate * (arrays.capacity.values - paid_for(arrays))
    paid = rate * arrays.built.values
    if not pays_annuities(case):
        return paid * arrays.period_discount.values
    age = arrays.period.values - arrays.period.values[:, None]  # by vintage and period
    stands = (age >= 0) & (age < arrays.per_period(arrays.asset_lifetime)[..., None])
    return (paid[..., None] * stands).sum(axis=1) * arrays.period_weight.values


def _variable_costs(arrays: Arrays) -> dict[str, Any]:
    hourly: dict[str, xr.Variable] = {
        "source": arrays.supply * arrays.source_variable_cost,
        "converter": arrays.conversion * (arrays.converter_rating * arrays.converter_variable_cost),
        "store": arrays.charge * arrays.store_charge_cost + arrays.discharge * arrays.store_discharge_cost,
    }
    costs: dict[str, Any] = {}
    for dim, eur in hourly.items():
        costs.update(zip(arrays.names(dim), arrays.yearly(eur, per=dim), strict=True))
    return costs | dict.fromkeys(arrays.names("edge_network") + arrays.names("sink"), 0.0)
