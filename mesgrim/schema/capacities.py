"""Capacity, the same for everything that has one: sized, fixed or unlimited."""

import math
from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.family import Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import (
    Lifetime,
    PowerLimit,
    Rate,
    Section,
    Value,
)

CAPEX = "Cost of new capacity, with its unit. With it, the model sizes the capacity."
ANNUITY = (
    "Cost a year of new capacity, with its unit; in place of capex. Without a lifetime, what is built "
    "stands in all later periods."
)
FOM = "Fixed cost a year of existing and new capacity, with its unit."
_EXISTING = "Capacity already there. It pays fom but no capex. Without capex, the capacity is fixed at this."
_MAX_CAPACITY = "Bound on existing plus new capacity at each site. More existing than this is refused."
_MIN_CAPACITY = "Least existing plus new capacity."
_UNIT_SIZE = "Size of a standard unit. New capacity is then a whole number of units."
_MAX_BUILD = "Most new capacity at one site in one period."
LIFETIME = "Years over which capex is paid off, and after which what was built in a period retires."
RATE = "Discount rate of this technology, in place of the case's."


class Capacity(Section):
    """A capacity in MW: sized with capex, fixed with only existing, and otherwise unlimited."""

    capex: Annotated[Value, Measure("EUR/MW", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=CAPEX
    )
    annuity: Annotated[Value, Measure("EUR/MW/yr", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=ANNUITY
    )
    fom: Annotated[Value, Measure("EUR/MW/yr", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=FOM
    )
    fom_share: Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr", varies="period")] = Field(
        default=None, description="Fixed cost a year as a share of capex; adds to fom."
    )
    lifetime: Lifetime = Field(default=None, description=LIFETIME)
    discount_rate: Rate = Field(default=None, description=RATE)
    existing: Annotated[Value, Measure("MW", low=0, zero_if_left_out=True, varies="period")] = Field(
        default=None, description=_EXISTING
    )
    min_capacity: Annotated[Value, Measure("MW", low=0, zero_if_left_out=True, varies="period")] = Field(
        default=None, description=_MIN_CAPACITY
    )
    max_capacity: PowerLimit = Field(default=None, description=_MAX_CAPACITY)
    may_retire: StrictBool = Field(
        default=False,
        description=(
            "Let existing capacity close for good, to save its fom. Not for the energy of a store with carry_over."
        ),
    )
    existing_pays_capex: StrictBool = Field(
        default=False, description="Charge existing capacity as if it were new. Not with periods."
    )
    learning_rate: Rate = Field(default=None, description="Fall in capex each year from the first period.")
    unit_size: Annotated[Value, Measure("MW", low=0, above=True)] = Field(default=None, description=_UNIT_SIZE)
    unit_cost: Annotated[Value, Measure("EUR", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description="Cost of one unit, with its unit of money; in place of capex."
    )
    max_units: Annotated[Value, Measure(low=0, high=math.inf, varies="period")] = Field(
        default=None, description="Most new units at one site in one period."
    )
    max_build: PowerLimit = Field(default=None, description=_MAX_BUILD)


class EnergyCapacity(Capacity):
    """A capacity in MWh."""

    capex: Annotated[Value, Measure("EUR/MWh", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=CAPEX
    )
    annuity: Annotated[Value, Measure("EUR/MWh/yr", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=ANNUITY
    )
    fom: Annotated[Value, Measure("EUR/MWh/yr", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=FOM
    )
    existing: Annotated[Value, Measure("MWh", low=0, zero_if_left_out=True, varies="period")] = Field(
        default=None, description=_EXISTING
    )
    min_capacity: Annotated[Value, Measure("MWh", low=0, zero_if_left_out=True, varies="period")] = Field(
        default=None, description=_MIN_CAPACITY
    )
    max_capacity: Annotated[Value, Measure("MWh", low=0, high=math.inf, varies="period")] = Field(
        default=None, description=_MAX_CAPACITY
    )
    unit_size: Annotated[Value, Measure("MWh", low=0, above=True)] = Field(default=None, description=_UNIT_SIZE)
    max_build: Annotated[Value, Measure("MWh", low=0, high=math.inf, varies="period")] = Field(
        default=None, description=_MAX_BUILD
    )


FAMILY = Family(
    arrays={
        "asset_technology": Variable("asset", str, "", "name of the source, sink, converter, store or network"),
        "asset_part": Variable("asset", str, "", "'power' (MW) or 'energy' (MWh)"),
        "asset_node": Variable("asset", str, "", "node, or the first end of an edge"),
        "asset_to_node": Variable("asset", str, "", "other end of an edge; otherwise empty"),
        "asset_carrier": Variable("asset", str, "", "carrier that the capacity is rated on"),
        "asset_sized": Variable(
            "asset", bool, "", "whether the model may add capacity; if not, it stays at the existing one"
        ),
        "asset_existing": Variable("asset", float, "MW or MWh", "capacity already there", periodic=True),
        "asset_may_retire": Variable(
            "asset",
            bool,
            "",
            "whether existing capacity may close",
            default=False,
            effect=Effect.EXTENDS,
        ),
        "asset_min_capacity": Variable(
            "asset",
            float,
            "MW or MWh",
            "least existing plus new capacity",
            periodic=True,
            default=0,
            effect=Effect.RESTRICTS,
            key="min_capacity",
        ),
        "asset_max_capacity": Variable(
            "asset", float, "MW or MWh", "bound on existing plus new capacity; inf if none", periodic=True
        ),
        "asset_capex": Variable(
            "asset",
            float,
            "EUR/MW or EUR/MWh",
            "cost of new capacity, after learning; of an edge's whole route",
            periodic=True,
            effect=Effect.PRICES,
        ),
        "asset_fom": Variable(
            "asset",
            float,
            "EUR/MW/yr or EUR/MWh/yr",
            "fixed cost of existing and new capacity",
            periodic=True,
            effect=Effect.PRICES,
        ),
        "asset_lifetime": Variable(
            "asset",
            float,
            "yr",
            "of what is built in the period; inf if none, which an annuity allows only at capex 0",
            periodic=True,
            effect=Effect.PRICES,
        ),
        "asset_discount_rate": Variable("asset", float, "", "rate of the annuity", effect=Effect.PRICES),
        "asset_existing_pays_capex": Variable(
            "asset", bool, "", "whether existing capacity is charged capex as if it were new", effect=Effect.PRICES
        ),
        "asset_unit_size": Variable(
            "asset",
            float,
            "MW or MWh",
            "size of a standard unit; NaN if none",
            default=math.nan,
            effect=Effect.RESTRICTS,
        ),
        "asset_whole_units": Variable(
            "asset", bool, "", "whether new capacity is a whole number of units", default=False, effect=Effect.RESTRICTS
        ),
        "asset_max_build": Variable(
            "asset",
            float,
            "MW or MWh",
            "most that is built in a period",
            periodic=True,
            default=math.inf,
            effect=Effect.RESTRICTS,
        ),
    },
    outputs={
        "capacity": Output(("asset",), "MW or MWh", "existing plus new capacity"),
        "closed": Output(("asset",), "MW or MWh", "existing capacity that stands closed", only_with="asset_may_retire"),
        "built": Output(("asset",), "MW or MWh", "capacity built in the period", only_with="period"),
    },
    constraints={
        "standing_capacity": "A capacity is what exists and has not closed, plus what was built and still stands.",
    },
)
