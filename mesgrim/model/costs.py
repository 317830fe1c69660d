"""The objective: EUR a year, or capital alone; with periods, discounted to the first of them."""

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.model.builder import Builder
from mesgrim.model.families import charges
from mesgrim.model.terms import Data, Term, total
from mesgrim.model.vintages import alive, new_capacity
from mesgrim.model.weights import discounted_hours


def annuity(*, rate: xr.Variable, lifetime: xr.Variable) -> xr.Variable:
    """Give the yearly share of an investment, ``rate / (1 - (1 + rate) ** -lifetime)``, exact also near a rate of 0."""
    nonzero = rate.where(rate != 0, 1)
    return (nonzero / -np.expm1(-lifetime * np.log1p(nonzero))).where(rate != 0, 1 / lifetime)


def pays_annuities(case: Case) -> bool:
    """Tell whether investment is charged by the year, rather than in full."""
    return case.objective != "capital" and case.investment == "annuity"


def yearly_capex(data: Data) -> xr.Variable:
    """Give the annuity of one new MW or MWh of each asset, by the period in which it is built."""
    return data["asset_capex"] * annuity(rate=data["asset_discount_rate"], lifetime=data["asset_lifetime"])


def cost_of_building(case: Case) -> xr.Variable:
    """Give what the objective charges for one new MW or MWh of each asset, by the period in which it is built."""
    data = case.data.variables
    if not pays_annuities(case):
        return data["asset_capex"] * data["period_discount"]
    if not case.periods:
        return yearly_capex(data)
    # Annuities are paid only while a vintage stands inside the horizon, so a late one is at no disadvantage.
    years = (alive(data) * data["period_weight"]).sum("period")
    return yearly_capex(data) * xr.Variable(["period" if dim == "vintage" else dim for dim in years.dims], years.values)


def cost_of_keeping(case: Case) -> xr.Variable:
    """Give what the objective charges for one MW or MWh of each asset that stands in a period."""
    data = case.data.variables
    return data["asset_fom"] * (0.0 if case.objective == "capital" else data["period_weight"])


def capacity_free_of_capex(data: Data) -> xr.Variable:
    """Give the capacity of each asset on which no investment is charged, in a case without periods."""
    return data["asset_existing"].where(~data["asset_existing_pays_capex"], 0)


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
    hours = discounted_hours(data)
    for name, eur_per_mwh in _by_variable(data).items():
        if name in data:
            constant += float((eur_per_mwh * data[name] * hours).values.sum())
        elif eur_per_mwh.values.any():
            terms.append(Term(eur_per_mwh * hours, labels[name]))
    return terms, constant


def _capacity_costs(case: Case, labels: Data) -> tuple[list[Term], float]:
    """Charge what is built. Without periods, charge all capacity, and take off the investment in what exists."""
    data, investment, fixed = case.data.variables, cost_of_building(case), cost_of_keeping(case)
    if case.periods:
        building = [Term(investment * size, each) for size, each in new_capacity(data, labels)]
        return [*building, Term(fixed, labels["asset_capacity"])], 0.0
    sunk = investment * capacity_free_of_capex(data)
    unrefunded = [Term(investment, labels["closed"])] if "closed" in labels else []
    return [Term(investment + fixed, labels["asset_capacity"]), *unrefunded], -float(sunk.values.sum())


def _by_variable(data: Data) -> dict[str, xr.Variable]:
    eur_per_mwh: dict[str, xr.Variable] = {}
    for charge in charges(data):
        eur_per_mwh[charge.variable] = charge.eur_per_mwh + eur_per_mwh.get(charge.variable, 0.0)
    return eur_per_mwh
