"""Sources: primary supply of a carrier."""

from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.capacities import Capacity
from mesgrim.schema.families.commitment import Committable
from mesgrim.schema.family import NO_ASSET, Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import AVAILABILITY, Name, Names, Placed, Price, Value

RELATIVE_AVAILABILITY = Measure(low=0, high=10, varies="time")


class Source(Committable, Capacity, Placed):
    """Primary supply of a carrier: a generator, an import or a fuel."""

    carrier: Name = Field(description="Carrier supplied.")
    availability: Annotated[
        Value, Measure(low=0, high=1, varies="time", if_too_high="To allow more, set availability_above_one: true.")
    ] = Field(default=1, description=AVAILABILITY)
    availability_above_one: StrictBool = Field(
        default=False, description="Allow an availability up to 10, where the capacity is the output of a mean year."
    )
    variable_cost: Price = Field(default=0, description="Cost of what is supplied; may be negative.")
    emissions: Annotated[Value, Measure("t/MWh", varies="time")] = Field(
        default=0, description="Emissions of the supply."
    )
    tags: Names = Field(default=[], description="Labels by which targets pick sources.")


FAMILY = Family(
    section="sources",
    dimension="source",
    of_technologies=True,
    arrays={
        "source_carrier": Variable("source", str, "", "carrier supplied"),
        "source_tags": Variable("source", str, "", "tags, as a JSON list"),
        "source_at": Variable("source node", bool, "", "where the source is"),
        "source_asset": Variable("source node", int, "", "its capacity", placeholder=NO_ASSET),
        "source_availability": Variable(
            "source node", float, "", "supply <= availability x capacity; if unlimited, no supply at 0", series=True
        ),
        "source_variable_cost": Variable(
            "source node",
            float,
            "EUR/MWh",
            "cost of supply; may be negative",
            series=True,
            effect=Effect.PRICES,
            key="variable_cost",
        ),
        "source_emissions": Variable(
            "source node", float, "t/MWh", "emissions of supply; may be negative", series=True, key="emissions"
        ),
    },
    outputs={
        "supply": Output(("source", "node", "time"), "MW", "what a source supplies"),
    },
    constraints={
        "supply_limit": "A source supplies at most its available capacity.",
    },
)
