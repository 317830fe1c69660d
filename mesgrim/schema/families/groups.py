"""Groups: limits on the sum of some flows."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from mesgrim.schema.family import Effect, Family, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import Names, Placed, Value, given


class Group(Placed):
    """A limit on the sum of some flows, in every step."""

    nodes: Annotated[Names | None, BeforeValidator(given)] = Field(
        default=None, description="Count only these nodes, and the edges that touch them."
    )
    technologies: Names = Field(
        min_length=1, description="Sources, sinks, converters (by input) and networks (by what is sent either way)."
    )
    max_flow: Annotated[Value, Measure("MW", low=0, varies="time")] = Field(description="Bound on the sum.")


FAMILY = Family(
    section="groups",
    dimension="group",
    arrays={
        "group_max_flow": Variable(
            "group",
            float,
            "MW",
            "bound on the sum of its members in each step",
            series=True,
            default=0,
            effect=Effect.RESTRICTS,
        ),
        "group_sources": Variable(
            "group source node", bool, "", "members, by their supply", default=False, effect=Effect.RESTRICTS
        ),
        "group_sinks": Variable(
            "group sink node", bool, "", "members, by their intake", default=False, effect=Effect.RESTRICTS
        ),
        "group_converters": Variable(
            "group converter node", bool, "", "members, by their input", default=False, effect=Effect.RESTRICTS
        ),
        "group_edges": Variable(
            "group edge", bool, "", "members, by what is sent either way", default=False, effect=Effect.RESTRICTS
        ),
    },
    constraints={
        "group_limit": "The flows of a group add up to at most its limit.",
    },
)
