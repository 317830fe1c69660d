"""Sinks: outlets that take a carrier at a price."""

from pydantic import Field

from mesgrim.schema.capacities import Capacity
from mesgrim.schema.families.commitment import Committable
from mesgrim.schema.family import NO_ASSET, Effect, Family, Output, Variable
from mesgrim.schema.section import AVAILABILITY, Availability, Name, Placed, Price


class Sink(Committable, Capacity, Placed):
    """An outlet that may take a carrier, such as an export."""

    carrier: Name = Field(description="Carrier taken.")
    availability: Availability = Field(default=1, description=AVAILABILITY)
    price: Price = Field(default=0, description="Earned on what is taken; may be negative.")


FAMILY = Family(
    section="sinks",
    dimension="sink",
    of_technologies=True,
    arrays={
        "sink_carrier": Variable("sink", str, "", "carrier taken"),
        "sink_at": Variable("sink node", bool, "", "where the sink is"),
        "sink_asset": Variable("sink node", int, "", "its capacity", placeholder=NO_ASSET),
        "sink_availability": Variable("sink node", float, "", "as for a source", series=True, key="availability"),
        "sink_price": Variable(
            "sink node",
            float,
            "EUR/MWh",
            "earned on what the sink takes; may be negative",
            series=True,
            effect=Effect.PRICES,
            key="price",
        ),
    },
    outputs={
        "intake": Output(("sink", "node", "time"), "MW", "what a sink takes"),
    },
    constraints={
        "intake_limit": "A sink takes at most its available capacity.",
    },
)
