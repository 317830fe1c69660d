"""The objective: EUR a year, or capital alone; with periods, discounted to the first of them."""

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.builder import Builder
from mesgrim.model.terms import Data, Term, total
from mesgrim.model.vintages import alive, new_capacity
from mesgrim.model.weights import discounted_hours


def annuity(*, rate: xr.Variable, lifetime: xr.Variable) -> xr.Variable:
    """Give the yearly share of an investment, ``rate / (1 - (1 + rate) ** -lifetime)``, exact also near a rate of 0."""
    nonzero = rate.where(rate != 0, 1)
    return (nonzero / -np.expm1(-lifetime * np.log1p(nonzero))).where(rate != 0, 1 / lifetime)


def cost_of_building(case: Case) -> xr.Variable:
    """Give what the objective charges for one new MW or MWh of each asset, by the period in which it is built."""
    data = case.data.variables
    if case.objective == "capital" or case.investment == "upfront":
        return data["asset_capex"] * data["period_discount"]
    yearly = data["asset_capex"] * annuity(rate=data["asset_discount_rate"], lifetime=data["asset_lifetime"])
    if not case.periods:
        return yearly
    # Annuities are paid only while a vintage stands inside the horizon, so a late one is at no disadvantage.
    years = (alive(data) * data["period_weight"]).sum("period")
    return yearly * xr.Variable(["period" if dim == "vintage" else dim for dim in years.dims], years.values)


def add_objective(builder: Builder) -> None:
    """Set the objective. What no decision changes is the fixed variable ``constant``, as linopy takes no constants."""
    terms, constant = objective_terms(builder.model.case, builder.labels)
    terms.append(Term(1, builder.add_variable("constant", (), where=constant != 0, lower=constant, upper=constant)))
    builder.model.add_objective(total(terms, builder.model))


def objective_terms(case: Case, labels: Data) -> tuple[list[Term], float]:
    """Give the costs of `case` on the variables `labels`, and the part that no decision changes."""
    data = case.data.variables
    terms, constant = _capacity_costs(case, labels)
    if case.objective == "capital":
        return terms, constant
    constant += float((data["fixed_cost"] * data["period_weight"]).values.sum())
    constant -= float((data["demand_revenue"] * data["demand_load"] * discounted_hours(data)).values.sum())
    return terms + _operating_costs(data, labels), constant


def _capacity_costs(case: Case, labels: Data) -> tuple[list[Term], float]:
    """Charge what is built. Without periods, charge all capacity, and take off the investment in what exists."""
    data, investment = case.data.variables, cost_of_building(case)
    fixed = xr.Variable((), 0.0) if case.objective == "capital" else data["asset_fom"] * data["period_weight"]
    if case.periods:
        building = [Term(investment * size, each) for size, each in new_capacity(data, labels)]
        return [*building, Term(fixed, labels["asset_capacity"])], 0.0
    sunk = (investment * data["asset_existing"]).where(~data["asset_existing_pays_capex"], 0)
    return [Term(investment + fixed, labels["asset_capacity"])], -float(sunk.values.sum())


def _operating_costs(data: Data, labels: Data) -> list[Term]:
    eur_per_mwh = {
        "supply": data["source_variable_cost"],
        "intake": -data["sink_price"],
        "conversion": data["converter_variable_cost"] * data["converter_rating"],
        "charge": data["store_charge_cost"],
        "discharge": data["store_discharge_cost"],
        "unserved": data["demand_unserved_cost"] + data["demand_revenue"],
    }
    hours = discounted_hours(data)
    return [Term(cost * hours, labels[name]) for name, cost in eur_per_mwh.items() if cost.values.any()]
