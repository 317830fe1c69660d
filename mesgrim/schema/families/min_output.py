"""Least output: flows that must run."""

from mesgrim.schema.family import Effect, Family, Key
from mesgrim.schema.measure import Measure

FAMILY = Family(
    keys=[
        Key(
            "min_output",
            on=("sources", "sinks", "converters"),
            measure=Measure(low=0, high=1, varies="time", if_too_high="It is a share of the capacity, not MW."),
            default=0,
            effect=Effect.RESTRICTS,
            needs_capacity=True,
            description="Least rated flow, as a share of the capacity; never more than is available.",
        )
    ],
    constraints={
        f"{kind}_min_output": f"A {kind}'s rated flow is at least a share of its capacity, if that is available."
        for kind in ("source", "sink", "converter")
    },
)
