"""Demand, what may go unserved of it, and the surplus that may be dumped."""

import math
from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.families.shifting import Shiftable
from mesgrim.schema.family import Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import Price, Switchable, Value


class Demand(Switchable):
    """The demand for one carrier."""

    load: Annotated[Value, Measure("MW", low=0, varies="time", zero_if_left_out=True)] = Field(description="Demand.")
    unserved_cost: Annotated[Value, Measure("EUR/MWh", low=0, varies="time")] = Field(
        default=None, description="Cost of demand that is not met. Without it, demand must be met."
    )
    revenue: Price = Field(default=0, description="Earned on the demand that is served.")
    unserved_may_exceed_load: StrictBool = Field(
        default=False, description="Make unserved energy an unlimited supply where there is demand, as some models do."
    )
    shiftable: Shiftable = Field(  # type: ignore[assignment]
        default=None, description="Let a share of the load come some hours earlier or later."
    )


FAMILY = Family(
    arrays={
        "carrier_may_dump": Variable(
            "carrier", bool, "", "whether a surplus may be thrown away, for free", default=False, effect=Effect.EXTENDS
        ),
        "demand_load": Variable("carrier node", float, "MW", "demand; 0 where there is none", series=True),
        "demand_may_go_unserved": Variable("carrier node", bool, "", "whether demand may be left unserved, at a cost"),
        "demand_unserved_cost": Variable(
            "carrier node", float, "EUR/MWh", "cost of unserved demand", series=True, effect=Effect.PRICES
        ),
        "demand_unserved_unbounded": Variable(
            "carrier node", bool, "", "whether unserved may exceed the load", default=False, effect=Effect.EXTENDS
        ),
        "demand_revenue": Variable(
            "carrier node",
            float,
            "EUR/MWh",
            "earned on the demand that is served",
            series=True,
            effect=Effect.PRICES,
            key="revenue",
        ),
    },
    outputs={
        "unserved": Output(("carrier", "node", "time"), "MW", "demand that is not served"),
        "dumped": Output(
            ("carrier", "node", "time"), "MW", "surplus that is thrown away", only_with="carrier_may_dump"
        ),
        "price": Output(
            ("carrier", "node", "time"),
            "EUR/MWh",
            "cost of one more MWh; NaN where undefined",
            absent=math.nan,
            decided=False,
        ),
    },
    constraints={
        "balance": "What enters a node equals what leaves it, for each carrier and step.",
    },
)
