"""What stores and networks cost to run, beside wear. Each may be a series, and negative."""

from mesgrim.schema.family import Effect, Family, Key
from mesgrim.schema.measure import Measure


def _cost(name: str, on: tuple[str, ...], description: str, unit: str = "EUR/MWh") -> Key:
    measure = Measure(unit, varies="time")
    return Key(name, on=on, measure=measure, default=0, effect=Effect.PRICES, description=description)


FAMILY = Family(
    keys=[
        _cost("variable_cost", ("stores", "networks"), "Cost of what a store discharges, or an edge sends."),
        _cost("net_cost", ("stores",), "Cost of what is discharged, which is earned back on what is charged."),
        _cost("level_cost", ("stores",), "Cost of holding a MWh for an hour.", "EUR/MWh/h"),
        _cost("spill_cost", ("stores",), "Cost of inflow that is spilled."),
    ],
)
