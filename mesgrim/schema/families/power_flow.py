"""Power flow: Kirchhoff's voltage law on the edges of networks. Its keys are those of `Network`."""

import math

from mesgrim.schema.family import Effect, Family, Variable

FAMILY = Family(
    arrays={
        "edge_reactance": Variable(
            "edge",
            float,
            "",
            "reactance, on one base for all edges of a carrier; inf if the flow is controllable",
            default=math.inf,
            effect=Effect.RESTRICTS,
            called="power_flow",
        ),
    },
    constraints={
        "voltage_law": "Around a cycle of edges, reactance times net flow adds up to 0.",
    },
)
