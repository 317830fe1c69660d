"""Emissions of sinks and converters, beside those of sources, and the price of them all."""

from mesgrim.schema.family import Effect, Family, Key, Variable
from mesgrim.schema.measure import Measure

FAMILY = Family(
    keys=[
        Key(
            "emissions",
            on=("sinks", "converters"),
            measure=Measure("t/MWh", varies="time"),
            default=0,
            effect=Effect.EXTENDS,
            description="Emissions of the rated flow; below 0 for a removal.",
        )
    ],
    arrays={
        "co2_price": Variable(
            "node", float, "EUR/t", "paid on net emissions", series=True, default=0, effect=Effect.PRICES
        ),
        **{
            f"target_{kind}s": Variable(
                f"target {kind}",
                bool,
                "",
                f"the {kind}s whose emissions count",
                default=False,
                effect=Effect.EXTENDS,
                called="emissions",
            )
            for kind in ("sink", "converter")
        },
        "target_skips_node": Variable(
            "target node",
            bool,
            "",
            "where emissions do not count",
            default=False,
            called="the nodes of a target on emissions",
            effect=Effect.EXTENDS,
        ),
    },
)
