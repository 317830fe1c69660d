"""Carriers: a name, or a mapping that says more."""

from typing import Any, Literal

from pydantic import Field, StrictBool, model_validator

from mesgrim.schema.family import Effect, Family, Variable
from mesgrim.schema.looks import Shown
from mesgrim.schema.section import Name

ENERGY = "MWh"


def restated(of_energy: str, unit: str) -> str:
    """Write a unit such as EUR/MW for a carrier that is counted in `unit`: EUR/(t/h)."""
    if unit == ENERGY:
        return of_energy
    return of_energy.replace("MWh", unit).replace("/MW", f"/({unit}/h)").replace("MW", f"{unit}/h")


class Carrier(Shown):
    """Something that is balanced at each node. A name alone may stand in place of this mapping."""

    name: Name = Field(description="What the rest of the case calls it.")
    unit: Literal["MWh", "t", "m3"] = Field(
        default="MWh", description="What it is counted in. With t it is not energy: read t for MWh, and t/h for MW."
    )
    pooled: StrictBool = Field(default=False, description="Give it one balance and one price for all nodes together.")

    @model_validator(mode="before")
    @classmethod
    def _accept_a_name(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"name": value}


FAMILY = Family(
    arrays={
        "carrier_unit": Variable(
            "carrier",
            str,
            "",
            "what it is counted in; read this for MWh, and this an hour for MW, in all its arrays",
            default=ENERGY,
            called="the unit of a carrier",
            effect=Effect.EXTENDS,
        ),
        "carrier_pooled": Variable(
            "carrier",
            bool,
            "",
            "whether all nodes share one balance",
            default=False,
            called="pooled",
            effect=Effect.EXTENDS,
        ),
    },
)
