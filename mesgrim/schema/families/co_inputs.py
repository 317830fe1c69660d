"""What a converter takes beside its input."""

from mesgrim.schema.family import Effect, Family, Variable

FAMILY = Family(
    dimension="co_input",
    arrays={
        "co_input_converter": Variable(
            "co_input",
            str,
            "",
            "converter that has this further input",
            default="",
            called="co_inputs",
            effect=Effect.EXTENDS,
        ),
        "co_input_carrier": Variable(
            "co_input", str, "", "carrier taken", default="", called="co_inputs", effect=Effect.EXTENDS
        ),
        "co_input_ratio": Variable(
            "co_input node",
            float,
            "",
            "MW taken per MW of input",
            series=True,
            default=0,
            called="co_inputs",
            effect=Effect.EXTENDS,
        ),
    },
)
