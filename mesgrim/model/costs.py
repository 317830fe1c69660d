"""The objective: EUR a year, or capital alone."""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.terms import Term, total


def annuity(*, rate: xr.Variable, lifetime: xr.Variable) -> xr.Variable:
    """Give the yearly share of an investment, ``rate / (1 - (1 + rate) ** -lifetime)``, exact also near a rate of 0."""
    nonzero = rate.where(rate != 0, 1)
    return (nonzero / -np.expm1(-lifetime * np.log1p(nonzero))).where(rate != 0, 1 / lifetime)


def add_objective(builder: Builder) -> None:
    """Set the objective. What no decision changes is the fixed variable ``constant``, as linopy takes no constants."""
    capital_only = builder.model.case.objective == "capital"
    terms, constant = _capacity_costs(builder, capital_only)
    if not capital_only:
        terms += _operating_costs(builder)
        constant -= _revenue_of_all_demand(builder)
    terms.append(Term(1, builder.add_variable("constant", (), where=constant != 0, lower=constant, upper=constant)))
    builder.model.add_objective(total(terms, builder.model))


def _capacity_costs(builder: Builder, capital_only: bool) -> tuple[list[Term], float]:
    """Charge all capacity, and take off the investment in what exists already."""
    data = builder.data
    investment, fixed = data["asset_capex"], xr.Variable((), 0.0)
    if not capital_only:
        investment = investment * annuity(rate=data["asset_discount_rate"], lifetime=data["asset_lifetime"])
        fixed = data["asset_fom"]
    sunk = (investment * data["asset_existing"]).where(~data["asset_existing_pays_capex"], 0)
    return [Term(investment + fixed, builder.labels["asset_capacity"])], -float(sunk.values.sum())


def _operating_costs(builder: Builder) -> list[Term]:
    data = builder.data
    eur_per_mwh = {
        "supply": data["source_variable_cost"],
        "intake": -data["sink_price"],
        "conversion": data["converter_variable_cost"] * data["converter_rating"],
        "charge": data["store_charge_cost"],
        "discharge": data["store_discharge_cost"],
        "unserved": data["demand_unserved_cost"] + data["demand_revenue"],
    }
    priced = {name: cost for name, cost in eur_per_mwh.items() if cost.values.any()}
    return [Term(cost * data["step_weight"], builder.labels[name]) for name, cost in priced.items()]


def _revenue_of_all_demand(builder: Builder) -> float:
    data = builder.data
    return float((data["demand_revenue"] * data["demand_load"] * data["step_weight"]).values.sum())
