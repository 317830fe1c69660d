"""Constraints: the user's own linear rows."""

import math
from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.family import Effect, Family, Output, Variable
from mesgrim.schema.section import Name, Names, Switchable, Value

# The quantities of a technology, by what they measure. The terms demand.CARRIER and unserved.CARRIER are flows too.
CAPACITIES = ("capacity", "energy_capacity")
NEW = ("new", "new_energy")
LEVELS = ("level", "final_level")
FLOWS = ("flow", "charge", "discharge", "emissions")
OF_CARRIERS = ("demand", "unserved")


class Constraint(Switchable):
    """Bounds on a weighted sum of capacities, flows and levels."""

    terms: Annotated[dict[Name, Value], Field(min_length=1)] = Field(
        description=f"TECHNOLOGY.QUANTITY: coefficient, of {', '.join((*CAPACITIES, *NEW, *FLOWS, *LEVELS))}; "
        "or demand.CARRIER or unserved.CARRIER."
    )
    min: Value = Field(
        default=None,
        description=(
            "Least sum, in the unit of the terms. Bounds may vary as the rows do, and an infinite one is lifted."
        ),
    )
    max: Value = Field(default=None, description="Most sum.")
    equals: Value = Field(default=None, description="The sum, in place of min and max.")
    nodes: Names | None = Field(default=None, description="Count these nodes only.")
    per: Names = Field(
        default=[], description="Any of node, draw and time: a row for each, in place of a sum, a mean or a year."
    )
    periods: Names | None = Field(default=None, description="Hold in these periods only.")
    cumulative: StrictBool = Field(
        default=False,
        description=(
            "Bound the sum over all years of all periods instead. Flows count for each year of their period, "
            "and new capacity once; standing capacities and levels are refused."
        ),
    )


def _array(over: str, default: float | str, meaning: str, *, series: bool = False) -> Variable:
    return Variable(over, type(default), "", meaning, series=series, default=default, effect=Effect.RESTRICTS)


FAMILY = Family(
    section="constraints",
    dimension="constraint term",
    arrays={
        "constraint_name": _array("constraint", "", "its name in the case; with per: node, it has an entry for each"),
        "constraint_node": _array("constraint", "", "the node of that entry; otherwise empty"),
        "constraint_min": _array("constraint", -math.inf, "least sum, in constraint_unit", series=True),
        "constraint_max": _array("constraint", math.inf, "most sum, in constraint_unit", series=True),
        "constraint_per_draw": _array("constraint", False, "whether it holds in each draw, and not for their mean"),
        "constraint_per_time": _array("constraint", False, "whether it holds in each step, and not for a year"),
        "constraint_cumulative": _array("constraint", False, "whether it holds once, over all years of all periods"),
        "constraint_unit": _array("constraint", "", "unit of the sum"),
        "constraint_price_unit": _array("constraint", "", "unit of its price"),
        "term_constraint": _array("term", "", "the entry along constraint that it is part of"),
        "term_quantity": _array("term", "", "what it counts, such as 'capacity', 'flow' or 'demand'"),
        "term_kind": _array("term", "", "'source', 'sink', 'converter', 'store', 'edge' or 'carrier'"),
        "term_position": _array("term", -1, "which of them, by its position along that dimension"),
        "term_node": _array("term", "", "where; for the flow of an edge, the end that sends"),
        "term_coefficient": _array("term", 0.0, "its factor in the sum", series=True),
    },
    outputs={
        "constraint_price": Output(
            ("constraint", "time"),
            "constraint_price_unit",
            "what a constraint charges for a unit of its sum: above 0 at its max, below 0 at its min",
            absent=math.nan,
            decided=False,
            only_with="constraint_name",
        ),
    },
    constraints={
        "own_row": "A sum of the user's choice stays within its bounds.",
        "own_step_row": "It does so in every step.",
    },
)
