"""Shiftable demand: load that may come earlier or later."""

from typing import Annotated

from pydantic import Field

from mesgrim.schema.family import Effect, Family, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import Section, Value

SHIFTED = "shifted demand"  # its name among the technologies of a result


class Shiftable(Section):
    """How far a demand may move in time."""

    share: Annotated[Value, Measure(low=0, high=1, varies="time")] = Field(
        description="Share of itself by which the load may rise or fall in a step."
    )
    hours: Annotated[Value, Measure("h", low=0, varies="period")] = Field(
        description="Demand may run ahead or behind by this x share x the mean load. It is made up by the last step."
    )
    cost: Annotated[Value, Measure("EUR/MWh", low=0, varies="time")] = Field(
        default=0, description="Cost of each MWh that is taken away from its step."
    )


def _array(dtype: type, unit: str, meaning: str, *, series: bool = False, periodic: bool = False) -> Variable:
    return Variable(
        "carrier node",
        dtype,
        unit,
        meaning,
        series=series,
        periodic=periodic,
        default=0,
        effect=Effect.EXTENDS,
        key="shiftable",
    )


FAMILY = Family(
    arrays={
        "demand_shiftable": _array(bool, "", "whether the demand may move in time"),
        "demand_shift_share": _array(float, "", "share by which the load may rise or fall", series=True),
        "demand_shift_hours": _array(float, "h", "bound on shift_level, over the mean of share x load", periodic=True),
        "demand_shift_cost": _array(float, "EUR/MWh", "cost of shift_down", series=True),
    },
    outputs={
        name: Output(("carrier", "node", "time"), unit, meaning, only_with="demand_shiftable")
        for name, unit, meaning in (
            ("shift_up", "MW", "demand that is moved into the step"),
            ("shift_down", "MW", "demand that is moved out of the step"),
            ("shift_level", "MWh", "by how much demand has run ahead at the end of the step; below 0 if it lags"),
        )
    },
    constraints={
        "shift_sum": "The moves of a demand add up from step to step, and to nothing in the end.",
        "unserved_limit": "No more goes unserved than the demand after its moves.",
    },
)
