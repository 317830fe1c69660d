"""Targets: bounds on yearly totals."""

import math
from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.family import Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import (
    Name,
    Names,
    Switchable,
    Value,
)

Share = Annotated[Value, Measure(low=0, high=1, varies="period")]


class Target(Switchable):
    """One bound on a yearly total, in each period and for the mean over the draws."""

    tag: Name | None = Field(default=None, description="Count the sources, and the inflow of stores, with this tag.")
    sources: Names | None = Field(
        default=None,
        description="Count these sources, the inflow of these stores, or the emissions of these technologies.",
    )
    min_share: Share = Field(default=None, description="Least share of all primary supply.")
    max_emissions: Annotated[Value, Measure("t", high=math.inf, also="t/yr", varies="period")] = Field(
        default=None, description="Most emissions a year; net, of all technologies unless some are picked."
    )
    max_supply: Annotated[Value, Measure("MWh", low=0, high=math.inf, also="MWh/yr", varies="period")] = Field(
        default=None, description="Most supply a year."
    )
    max_share_of_demand: Annotated[Value, Measure(low=0, high=10, varies="period")] = Field(
        default=None, description="Most supply a year, as a share of the demand for the carriers of these sources."
    )
    max_unserved: Annotated[Value, Measure("MWh", low=0, high=math.inf, also="MWh/yr", varies="period")] = Field(
        default=None, description="Most unserved energy a year."
    )
    max_unserved_share: Share = Field(default=None, description="Most unserved energy, as a share of the demand.")
    carriers: Names | None = Field(
        default=None, description="Count the unserved energy of these carriers only. By default those of energy count."
    )
    nodes: Names | None = Field(default=None, description="Count emissions or unserved energy at these nodes only.")
    max_investment: Annotated[Value, Measure("EUR", low=0, high=math.inf, varies="period")] = Field(
        default=None, description="Most capex spent on new capacity, in full and not discounted."
    )
    cumulative: StrictBool = Field(default=False, description="Bound the sum over all years of all periods instead.")
    credit_last_step: StrictBool = Field(
        default=False,
        description="Raise a bound on supply by what the stores gain in the last step.",
    )


FAMILY = Family(
    section="targets",
    dimension="target",
    arrays={
        "target_kind": Variable(
            "target",
            str,
            "",
            "'min_share' (of all supply), 'max_emissions', 'max_supply', 'max_unserved' or 'max_investment' (capex x "
            "new capacity, of all assets). It holds in each period, for the mean over the draws",
        ),
        "target_value": Variable(
            "target", float, "share, t/yr, MWh/yr or EUR", "the bound, by kind; inf if none", periodic=True
        ),
        "target_cumulative": Variable(
            "target",
            bool,
            "",
            "whether it bounds the sum over all periods instead: of span x the yearly amount, or of the investments",
            default=False,
            effect=Effect.EXTENDS,
        ),
        "target_credits_last_step": Variable(
            "target",
            bool,
            "",
            "whether the rise of all levels in the last step is taken off the supply",
            default=False,
            effect=Effect.EXTENDS,
        ),
        "target_sources": Variable("target source", bool, "", "the sources whose supply or emissions count"),
        "target_stores": Variable(
            "target store",
            bool,
            "",
            "the stores whose inflow counts, times their discharge efficiency",
            default=False,
            effect=Effect.EXTENDS,
            called="inflow",
        ),
        "target_demands": Variable(
            "target carrier node",
            bool,
            "",
            "the demands whose unserved energy counts",
            default=False,
            effect=Effect.RESTRICTS,
        ),
        "target_share_of_demand": Variable(
            "target", float, "", "NaN, or the share of demand that gave the bound its value", periodic=True
        ),
    },
    outputs={
        "target_price": Output(
            ("target",), "EUR/t or EUR/MWh", "cost of tightening a target by one unit", absent=math.nan, decided=False
        ),
    },
    constraints={
        "min_share": "Some sources give at least a share of all supply.",
        "max_emissions": "Net emissions are at most so much a year.",
        "max_supply": "Some sources supply at most so much a year.",
        "max_unserved": "At most so much demand is expected to go unserved in a year.",
        "max_investment": "New capacity costs at most so much.",
    },
)
