"""Networks: lines and pipes between nodes."""

import math
from typing import Annotated

from pydantic import Field, StrictBool

from mesgrim.schema.capacities import ANNUITY, CAPEX, FOM, Capacity
from mesgrim.schema.family import Effect, Family, Key, Output, Variable
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import AVAILABILITY, Availability, Name, Switchable, Value


class Network(Capacity, Switchable):
    """Lines or pipes. A column of the edges overrides the numeric field of the same name."""

    carrier: Name = Field(description="Carrier moved.")
    edges: Value = Field(description="A table, or a list of mappings, with from, to and length_km.")
    capex: Annotated[Value, Measure("EUR/MW/km", low=0, needs_unit=True, also="EUR/MW", varies="period")] = Field(
        default=None, description=CAPEX + " Per km, or for a whole edge."
    )
    fom: Annotated[Value, Measure("EUR/MW/km/yr", low=0, needs_unit=True, also="EUR/MW/yr", varies="period")] = Field(
        default=None, description=FOM + " Per km, or for a whole edge."
    )
    annuity: Annotated[Value, Measure("EUR/MW/km/yr", low=0, needs_unit=True, also="EUR/MW/yr", varies="period")] = (
        Field(default=None, description=ANNUITY + " Per km, or for a whole edge.")
    )
    loss_per_km: Annotated[Value, Measure("1/km", low=0, high=1, also="", varies="edge")] = Field(
        default=0, description="Share of what is sent that is lost per km."
    )
    detour: Annotated[Value, Measure(low=1, high=10, varies="edge")] = Field(
        default=1, description="Length of the route over length_km. It scales costs per km, not losses."
    )
    efficiency: Annotated[Value, Measure(low=0, high=1, above=True, varies="edge")] = Field(
        default=1, description="Share of what is sent that arrives, whatever the length; loss_per_km comes on top."
    )
    availability: Availability = Field(default=1, description=AVAILABILITY)
    one_way: StrictBool = Field(default=False, description="Carry only from the node 'from' to the node 'to'.")
    power_flow: StrictBool = Field(
        default=False,
        description=(
            "Obey Kirchhoff's voltage law, together with other such networks of the carrier. Edges may then be "
            "parallel."
        ),
    )
    reactance: Annotated[Value, Measure(low=0, high=math.inf, above=True, varies="edge")] = Field(
        default=None, description="With power_flow: on one base for all edges. With inf, the flow is controllable."
    )


def _back(name: str, measure: Measure, effect: Effect, words: str) -> Key:
    description = f"{words} from the node 'to' to the node 'from', if that differs from the way there."
    return Key(name, on=("networks",), measure=measure, default=math.nan, effect=effect, description=description)


FAMILY = Family(
    section="networks",
    of_technologies=True,
    keys=[
        _back(
            "back_efficiency", Measure(low=0, above=True, varies="edge"), Effect.EXTENDS, "MW that arrive per MW sent"
        ),
        _back("back_availability", Measure(low=0, high=1, varies="time"), Effect.EXTENDS, "Availability"),
        _back("back_cost", Measure("EUR/MWh", varies="time"), Effect.PRICES, "Cost of what is sent"),
    ],
    arrays={
        "edge_network": Variable("edge", str, "", "network that the edge belongs to"),
        "edge_carrier": Variable("edge", str, "", "carrier moved"),
        "edge_from": Variable("edge", str, "", "first end"),
        "edge_to": Variable("edge", str, "", "other end"),
        "edge_length": Variable("edge", float, "km", "length, without the detour"),
        "edge_efficiency": Variable("edge", float, "", "MW delivered per MW sent, either way"),
        "edge_asset": Variable("edge", int, "", "capacity that limits what is sent, each way separately"),
        "edge_one_way": Variable(
            "edge",
            bool,
            "",
            "whether it carries only from edge_from to edge_to",
            default=False,
            effect=Effect.RESTRICTS,
        ),
        "edge_availability": Variable(
            "edge",
            float,
            "",
            "as for a source, on what is sent",
            series=True,
            default=1,
            effect=Effect.RESTRICTS,
            key="availability",
        ),
    },
    outputs={
        "flow": Output(
            ("edge", "direction", "time"), "MW", "sent, before losses; forward is from edge_from to edge_to"
        ),
    },
    constraints={
        "flow_limit": "An edge carries at most its capacity, each way.",
    },
)
