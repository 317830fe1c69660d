"""Ramps: limits on how fast a flow changes."""

import math

from mesgrim.schema.family import Effect, Family, Key
from mesgrim.schema.measure import Measure

FAMILY = Family(
    keys=[
        Key(
            name,
            on=("sources", "sinks", "converters"),
            measure=Measure("1/h", low=0, high=math.inf, also="", varies="time"),
            default=math.inf,
            effect=Effect.RESTRICTS,
            needs_capacity=True,
            description=f"Most {change} of the rated flow in an hour, as a share of the capacity; may exceed 1.",
        )
        for name, change in (("ramp_up", "rise"), ("ramp_down", "fall"))
    ],
    constraints={
        "supply_ramp_up": "A source's supply rises by at most a share of its capacity in an hour.",
        "supply_ramp_down": "It falls by at most such a share.",
        "intake_ramp_up": "A sink's intake rises by at most a share of its capacity in an hour.",
        "intake_ramp_down": "It falls by at most such a share.",
        "conversion_ramp_up": "A converter's rated flow rises by at most a share of its capacity in an hour.",
        "conversion_ramp_down": "It falls by at most such a share.",
    },
)
