"""The total cost, split by technology and kind."""

from collections.abc import Iterator

import numpy as np

from mesgrim.results.arrays import Arrays, ratio


def capacity_rates(arrays: Arrays, objective: str) -> tuple[np.ndarray, np.ndarray]:
    """Give what the objective charges per MW or MWh of each asset: for investment, and as a fixed cost."""
    capex = arrays.asset_capex.values
    if objective == "capital":
        return capex, np.zeros_like(capex)
    rate, lifetime = arrays.asset_discount_rate.values, arrays.asset_lifetime.values
    lifetime = np.where(np.isfinite(lifetime), lifetime, 1.0)  # capex is 0 there
    with np.errstate(invalid="ignore"):
        annuity = np.where(rate == 0, ratio(1, lifetime), rate / -np.expm1(-lifetime * np.log1p(rate)))
    return capex * annuity, arrays.asset_fom.values


def paid_for(arrays: Arrays) -> np.ndarray:
    """Give the capacity of each asset that is free of capex."""
    return np.where(arrays.asset_existing_pays_capex.values, 0.0, arrays.asset_existing.values)


def cost_rows(arrays: Arrays, objective: str) -> Iterator[tuple[str, str, float]]:
    """Yield (technology, kind, EUR). Every technology has the kinds investment, fixed and variable."""
    investment, fixed = capacity_rates(arrays, objective)
    capacity = arrays.capacity.values
    investment, fixed = investment * (capacity - paid_for(arrays)), fixed * capacity
    counts = float(objective != "capital")
    for technology, variable in _variable_costs(arrays).items():
        own = arrays.asset_technology.values == technology
        yield technology, "investment", investment[own].sum()
        yield technology, "fixed", fixed[own].sum()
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
    if added := float(arrays.added_cost.values):
        yield "objective", "added", added


def _variable_costs(arrays: Arrays) -> dict[str, float]:
    hourly = {
        "source": arrays.supply * arrays.source_variable_cost,
        "converter": arrays.conversion * (arrays.converter_rating * arrays.converter_variable_cost),
        "store": arrays.charge * arrays.store_charge_cost + arrays.discharge * arrays.store_discharge_cost,
    }
    costs: dict[str, float] = {}
    for dim, eur in hourly.items():
        costs.update(zip(arrays.names(dim), arrays.yearly(eur, per=dim), strict=True))
    return costs | dict.fromkeys(arrays.names("edge_network") + arrays.names("sink"), 0.0)
