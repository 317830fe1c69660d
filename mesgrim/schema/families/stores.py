"""Stores: a level that links the steps, and perhaps the periods."""

import math
from typing import Annotated, Any

from pydantic import Field, StrictBool, model_validator

from mesgrim.schema.capacities import LIFETIME, RATE, Capacity, EnergyCapacity
from mesgrim.schema.family import NO_ASSET, Effect, Family, Output, Variable
from mesgrim.schema.levels import LEVEL_ARRAYS, LEVEL_KEYS
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import (
    Lifetime,
    Name,
    Names,
    Placed,
    Rate,
    Section,
    Value,
    given,
)

Cost = Annotated[Value, Measure("EUR/MWh", low=0, varies="period")]
StoreEfficiency = Annotated[Value, Measure(low=0, high=1, above=True)]
Level = Annotated[Value, Measure(low=0, high=1)]
LevelLimit = Annotated[Value, Measure(low=0, high=1, varies="time")]
FlowLimit = Annotated[Value, Measure("MW", low=0, high=math.inf, varies="time")]


class WearCost(Section):
    """Wear in each direction. One value in place of this mapping applies to both."""

    charge: Cost = Field(default=0, description="Cost per MWh charged.")
    discharge: Cost = Field(default=0, description="Cost per MWh discharged.")

    @classmethod
    def spelt_out(cls, value: Any) -> Any:
        """Apply a single value to both directions."""
        by_direction = isinstance(value, dict) and (not value or value.keys() & {"charge", "discharge"})
        return value if by_direction else {"charge": value, "discharge": value}

    @model_validator(mode="before")
    @classmethod
    def _accept_one_value(cls, value: Any) -> Any:
        return cls.spelt_out(given(value))


class Store(Placed):
    """Holds a carrier from one step to another."""

    carrier: Name = Field(description="Carrier stored.")
    energy: EnergyCapacity = Field(default_factory=EnergyCapacity, description="Capacity that limits the level.")
    power: Capacity = Field(default_factory=Capacity, description="Capacity that limits charge and discharge.")
    duration: Annotated[Value, Measure("h", low=0, above=True)] = Field(
        default=None,
        description=(
            "Fixed ratio of energy capacity to power. The two become one capacity in MWh, which bears the costs "
            "of both."
        ),
    )
    lifetime: Lifetime = Field(default=None, description=LIFETIME)
    discount_rate: Rate = Field(default=None, description=RATE)
    charge_efficiency: StoreEfficiency = Field(default=1, description="MWh stored per MWh charged.")
    discharge_efficiency: StoreEfficiency = Field(default=1, description="MWh delivered per MWh taken from the level.")
    standing_loss: Annotated[Value, Measure("1/h", low=0, high=1, below=True, also="", varies="time")] = Field(
        default=0, description="Share of the level lost each hour."
    )
    kept_per_year: StoreEfficiency = Field(
        default=None, description="Share of the level left after a year; in place of standing_loss."
    )
    discharge_efficiency_multiplies: StrictBool = Field(
        default=False, description="Lower the level by efficiency x discharge, as some models do, instead of dividing."
    )
    start_level: Level = Field(
        default=None,
        description="Level at the start, as a share of the energy capacity; for a cyclic store also at the end. "
        "By default it is free in a cyclic store, and the lowest min_level in any other.",
    )
    min_level: LevelLimit = Field(default=None, description="Least level, as a share of the energy capacity.")
    max_level: LevelLimit = Field(
        default=None, description="Highest level, as a share of the energy capacity. With carry_over it cannot vary."
    )
    cyclic: StrictBool = Field(default=True, description="False starts at start_level, and leaves the end free.")
    carry_over: StrictBool = Field(
        default=False, description="Let the level run on through every year of a period and into the next; not cyclic."
    )
    joins_periods: StrictBool = Field(
        default=False,
        description="Join the steps of all periods end to end, once each, as PyPSA does. A cycle then spans them all.",
    )
    moves_once_a_period: StrictBool = Field(
        default=False,
        description="With carry_over and one step a year: move the level by one year's flows in a period, as some "
        "models do. The flows still count in every year, so the books do not balance.",
    )
    max_charge: FlowLimit = Field(default=None, description="Limit on charging, whatever the capacity.")
    max_discharge: FlowLimit = Field(default=None, description="Limit on discharging, whatever the capacity.")
    simultaneous: StrictBool = Field(
        default=True,
        description=(
            "False forbids charging and discharging in one step, by a binary variable a step. That needs finite "
            "limits on power."
        ),
    )
    wear_cost: WearCost = Field(default_factory=WearCost, description="Cost of charging and of discharging.")
    inflow: Annotated[Value, Measure("MW", low=0, varies="time", zero_if_left_out=True)] = Field(
        default=None, description="Flow into the level, of which any part may be spilled. The rest is primary supply."
    )
    tags: Names = Field(default=[], description="Labels by which targets pick the inflow, as they pick sources.")


FAMILY = Family(
    section="stores",
    dimension="store",
    of_technologies=True,
    keys=LEVEL_KEYS,
    arrays={
        **LEVEL_ARRAYS,
        "store_carrier": Variable("store", str, "", "carrier stored"),
        "store_at": Variable("store node", bool, "", "where the store is"),
        "store_energy_asset": Variable("store node", int, "", "capacity that limits the level", placeholder=NO_ASSET),
        "store_power_asset": Variable(
            "store node", int, "", "capacity that limits charge and discharge, on the node's side", placeholder=NO_ASSET
        ),
        "store_duration": Variable(
            "store node",
            float,
            "h",
            "NaN, or: charge and discharge <= energy capacity / duration. Then there is an energy asset, which bears "
            "the costs of power too, and no power asset",
            placeholder=math.nan,
        ),
        "store_start_level": Variable(
            "store node",
            float,
            "",
            "NaN, or the level before the first step (if cyclic, also after the last), as a share of capacity",
            placeholder=math.nan,
        ),
        "store_cyclic": Variable(
            "store node",
            bool,
            "",
            "if not, the store opens at its start level and its end is free",
            default=True,
            effect=Effect.EXTENDS,
        ),
        "store_carries_over": Variable(
            "store node",
            bool,
            "",
            "whether the level runs on through every year of a period, and into the next. Such a store is not cyclic",
            default=False,
            effect=Effect.EXTENDS,
        ),
        "store_min_level": Variable(
            "store node",
            float,
            "",
            "least level at the end of the step, as a share of capacity",
            series=True,
            default=0,
            effect=Effect.RESTRICTS,
            key="min_level",
        ),
        "store_max_level": Variable(
            "store node",
            float,
            "",
            "highest level at the end of the step, as a share of capacity",
            series=True,
            default=1,
            effect=Effect.RESTRICTS,
            key="max_level",
        ),
        "store_max_charge": Variable(
            "store node",
            float,
            "MW",
            "limit beside any capacity",
            series=True,
            default=math.inf,
            effect=Effect.RESTRICTS,
            key="max_charge",
        ),
        "store_max_discharge": Variable(
            "store node",
            float,
            "MW",
            "limit beside any capacity",
            series=True,
            default=math.inf,
            effect=Effect.RESTRICTS,
            key="max_discharge",
        ),
        "store_inflow": Variable(
            "store node",
            float,
            "MW",
            "offered to the level",
            series=True,
            default=0,
            effect=Effect.EXTENDS,
            key="inflow",
        ),
        "store_tags": Variable(
            "store",
            str,
            "",
            "tags of its inflow, as a JSON list",
            default="[]",
            effect=Effect.EXTENDS,
            called="tags of stores",
        ),
        "store_simultaneous": Variable(
            "store node",
            bool,
            "",
            "whether it may charge and discharge in one step",
            default=True,
            effect=Effect.RESTRICTS,
        ),
        "store_charge_efficiency": Variable("store node", float, "", "MWh stored per MWh charged", placeholder=1),
        "store_discharge_efficiency": Variable(
            "store node",
            float,
            "",
            "MWh delivered per MWh taken from the level; above 1 only if a round trip gains nothing",
            placeholder=1,
        ),
        "store_standing_loss": Variable(
            "store node", float, "1/h", "share of the level lost each hour; compounds over a step"
        ),
        "store_charge_cost": Variable(
            "store node",
            float,
            "EUR/MWh",
            "wear cost of charging, on the node's side",
            periodic=True,
            effect=Effect.PRICES,
        ),
        "store_discharge_cost": Variable(
            "store node",
            float,
            "EUR/MWh",
            "wear cost of discharging, on the node's side",
            periodic=True,
            effect=Effect.PRICES,
        ),
    },
    outputs={
        "charge": Output(("store", "node", "time"), "MW", "taken from the node by a store"),
        "discharge": Output(("store", "node", "time"), "MW", "given to the node by a store"),
        "level": Output(("store", "node", "time"), "MWh", "content of a store at the end of the step"),
        "inflow": Output(
            ("store", "node", "time"),
            "MW",
            "what a store takes of store_inflow; the rest is spilled",
            only_with="store_inflow",
        ),
        "opening_level": Output(
            ("store", "node", "draw"),
            "MWh",
            "content of a store with carry_over as the period opens",
            only_with="store_carries_over",
            may_lack=True,
        ),
    },
    constraints={
        "charge_limit": "A store charges at most at its power.",
        "discharge_limit": "A store discharges at most at its power.",
        "level_limit": "A store holds at most its energy capacity.",
        "level_floor": "A store holds at least a share of its energy capacity.",
        "charge_mode": "A store that keeps its flows apart charges only in a step of charging.",
        "discharge_mode": "Such a store discharges only in the other steps.",
        "store_level": "A level follows from the one before; the first from the last, or from an opening level.",
        "start_level": "A cyclic store starts and ends at a given share of its energy capacity.",
        "carry_over": "A period opens with what the last year of the one before left in store, less what is lost.",
        "opening_limit": "A period opens with no more than its own capacity holds.",
        "loss_limit": "Between periods, a store loses at most what its retiring capacity holds.",
        "last_round": "The last year of a period opens with what all the years before it left in store.",
        "last_level_limit": "In that year too, a store holds at most its energy capacity.",
        "last_level_floor": "In that year too, it holds at least its least level.",
    },
)
