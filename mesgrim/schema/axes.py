"""The steps, periods, draws and nodes of a case, and the costs that belong to no technology."""

from mesgrim.schema.family import Effect, Family, Output, Variable

FAMILY = Family(
    arrays={
        "step_hours": Variable("time", float, "h", "length of the step; moves store levels"),
        "step_weight": Variable("time", float, "h", "hours a year that the step stands for: MWh a year = weight x MW"),
        "step_weighed_apart": Variable(
            "",
            bool,
            "",
            "whether the weights are not in proportion to the lengths",
            default=False,
            effect=Effect.EXTENDS,
            called="time.weights",
        ),
        "step_first_row": Variable("time", int, "", "first row of the series that the step covers"),
        "step_rows": Variable("time", int, "", "number of rows averaged into the step"),
        "period_span": Variable(
            "",
            float,
            "yr",
            "calendar years that the period stands for",
            periodic=True,
            default=1,
            effect=Effect.EXTENDS,
        ),
        "period_discount": Variable(
            "",
            float,
            "",
            "worth in the first period of 1 EUR paid in this",
            periodic=True,
            default=1,
            effect=Effect.PRICES,
        ),
        "period_weight": Variable(
            "",
            float,
            "yr",
            "worth of 1 EUR paid in each year of the span",
            periodic=True,
            default=1,
            effect=Effect.PRICES,
        ),
        "draw_probability": Variable(
            "", float, "", "chance of the draw; above 0, and they add up to 1", default=1, effect=Effect.EXTENDS
        ),
        "fixed_cost": Variable(
            "", float, "EUR/yr", "cost that no decision changes", periodic=True, default=0, effect=Effect.PRICES
        ),
        "node_lon": Variable("node", float, "degrees_east", "longitude; NaN if unknown"),
        "node_lat": Variable("node", float, "degrees_north", "latitude; NaN if unknown"),
    },
    outputs={
        "added_cost": Output(
            (), "EUR", "what the user's own changes to the objective add to the total cost", decided=False
        ),
    },
)
