"""Levels of stores that open with a given amount, fall below 0, run through the periods or leak at a varying rate."""

from mesgrim.schema.family import Effect, Key, Variable
from mesgrim.schema.measure import Measure

LEVEL_KEYS = [
    Key(
        "initial_level",
        on=("stores",),
        measure=Measure("MWh", varies="draw", zero_if_left_out=True),
        default=0,
        effect=Effect.EXTENDS,
        description=(
            "What a store that is not cyclic gets in its first step, whatever its capacity; in place of start_level."
        ),
    ),
    Key(
        "overdraft",
        on=("stores",),
        measure=Measure(low=0, high=1, varies="time"),
        default=0,
        effect=Effect.EXTENDS,
        description="Share of the energy capacity by which the level may fall below min_level, and so below 0.",
    ),
]
LEVEL_ARRAYS = {
    "store_joins_periods": Variable(
        "store node",
        bool,
        "",
        "whether a period opens with the last level of the one before in which the store can have a capacity",
        default=False,
        effect=Effect.EXTENDS,
        called="joins_periods",
    ),
    "store_varying_loss": Variable(
        "store node",
        float,
        "1/h",
        "standing loss that varies by period, draw or step; store_standing_loss is then 0",
        series=True,
        default=0,
        effect=Effect.EXTENDS,
        called="standing_loss as a series",
    ),
}
