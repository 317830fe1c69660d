"""Commitment: capacity that must be online to run, has a least load then, and costs money to start."""

from typing import Annotated

from pydantic import Field

from mesgrim.schema.family import Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import Section, Value

KINDS = ("source", "sink", "converter")
_LEAST = Measure(low=0, high=1, varies="time", if_too_high="It is a share of what is online, not MW.")


class Commitment(Section):
    """The part of a capacity that is online. With a unit_size, which then needs no capex, it is whole units."""

    min_load: Annotated[Value, _LEAST] = Field(default=0, description="Least rated flow, as a share of what is online.")
    start_cost: Annotated[Value, Measure("EUR/MW", low=0, varies="time")] = Field(
        default=0, description="Cost of each MW that comes online."
    )


class Committable(Section):
    """Something whose flow may need capacity online."""

    commitment: Commitment = Field(  # type: ignore[assignment]
        default=None, description="Run only what is online, with a min_load and a start_cost."
    )


# A start cost counts as a restriction rather than a price: without one, the rows that count the starts are left out.
_ARRAYS = {
    "committed": (bool, "", "whether it runs only on capacity that is online", False),
    "min_load": (float, "", "least rated flow, as a share of what is online", True),
    "start_cost": (float, "EUR/MW", "cost of a rise in what is online", True),
    "online_unit": (float, "MW", "size of the whole units that are online; 0 if any part may be", False),
}

FAMILY = Family(
    arrays={
        f"{kind}_{name}": Variable(
            f"{kind} node",
            dtype,
            unit,
            meaning,
            series=series,
            default=0,
            effect=Effect.RESTRICTS,
            key="commitment",
            needs_capacity=True,
        )
        for kind in KINDS
        for name, (dtype, unit, meaning, series) in _ARRAYS.items()
    },
    outputs={
        f"{kind}_{name}": Output((kind, "node", "time"), "MW", meaning, only_with=f"{kind}_committed")
        for kind in KINDS
        for name, meaning in (
            ("online", "rated capacity that is online; 0 without commitment"),
            ("started", "rated capacity that comes online in the step; 0 without a start cost"),
        )
    },
    constraints={
        f"{kind}_{name}": words.format(kind)
        for kind in KINDS
        for name, words in (
            ("online_limit", "At most the available capacity of a {} is online."),
            ("within_online", "A {}'s rated flow is at most what is online."),
            ("min_load", "A {}'s rated flow is at least a share of what is online."),
            ("start", "Each rise in what is online of a {} is a start."),
            ("whole_online", "A whole number of a {}'s units is online."),
        )
    },
)
