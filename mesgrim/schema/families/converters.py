"""Converters: one carrier in, and one or more out."""

from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.capacities import Capacity
from mesgrim.schema.families.commitment import Committable
from mesgrim.schema.family import NO_ASSET, Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import AVAILABILITY, Availability, Name, Placed, Price, Value

EFFICIENCY = Measure(low=0, high=20, varies="time", if_too_high="To allow more, set large_ratios: true.")
LARGE_RATIO = Measure(low=0, varies="time")
CO_INPUT = Measure(low=0, varies="time")


class Converter(Committable, Capacity, Placed):
    """Turns one carrier into one or more others."""

    input: Name = Field(description="Carrier taken.")
    co_inputs: dict[Name, Annotated[Value, CO_INPUT]] = Field(
        default={}, description="MW of each further carrier taken per MW of input, whatever rated_on says."
    )
    outputs: dict[Name, Annotated[Value, EFFICIENCY]] = Field(
        min_length=1, description="MW of each carrier supplied per MW of input, from 0 to 20. A ratio may be a series."
    )
    large_ratios: StrictBool = Field(default=False, description="Allow outputs above 20, between unlike units.")
    rated_on: Name | None = Field(
        default=None, description="Carrier that capacity and costs refer to; by default the input."
    )
    availability: Availability = Field(default=1, description=AVAILABILITY)
    variable_cost: Price = Field(default=0, description="Cost per MWh of the rated carrier.")


FAMILY = Family(
    section="converters",
    dimension="converter",
    of_technologies=True,
    arrays={
        "converter_input": Variable("converter", str, "", "carrier taken"),
        "converter_at": Variable("converter node", bool, "", "where the converter is"),
        "converter_asset": Variable("converter node", int, "", "its capacity", placeholder=NO_ASSET),
        "converter_rating": Variable(
            "converter node", float, "", "rated flow per MW of input; 1 if rated on it", series=True, placeholder=1
        ),
        "converter_availability": Variable(
            "converter node", float, "", "as for a source, on the rated flow", series=True, key="availability"
        ),
        "converter_variable_cost": Variable(
            "converter node",
            float,
            "EUR/MWh",
            "cost of the rated flow",
            series=True,
            effect=Effect.PRICES,
            key="variable_cost",
        ),
        "output_converter": Variable("output", str, "", "converter that has this output"),
        "output_carrier": Variable("output", str, "", "carrier supplied; never the converter's input"),
        "output_efficiency": Variable(
            "output node", float, "", "MW supplied per MW of input; may exceed 1", series=True, placeholder=1
        ),
    },
    outputs={
        "conversion": Output(
            ("converter", "node", "time"), "MW", "input of a converter; outputs are efficiency x this"
        ),
    },
    constraints={
        "conversion_limit": "A converter's rated flow is at most its available capacity.",
    },
)
