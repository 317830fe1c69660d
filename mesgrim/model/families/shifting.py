"""Shiftable demand: a store without losses, which opens and closes at 0 and may go below it."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.rated import before
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import ABSENT, Data, Term
from mesgrim.schema.families.shifting import SHIFTED


def add_rows(builder: Builder, _: Capacities) -> None:
    """Add ``shift_up`` and ``shift_down`` in MW and ``shift_level`` in MWh, ``shift_sum`` and ``unserved_limit``."""
    if builder.if_used("demand_shiftable") is None:
        return
    data, dims = builder.data, ("carrier", "node", *builder.steps)
    hours, most = data["step_hours"], most_shifted(data)
    reach = data["demand_shift_hours"] * (most * hours).sum("time") / hours.sum()
    moves = (most > 0) & (reach > 0)
    up, down = (builder.add_variable(name, dims, where=moves, upper=most) for name in ("shift_up", "shift_down"))
    # There is no level after the last step, and so none before the first.
    is_last = builder.is_first("time").roll(time=-1)
    level = builder.add_variable("shift_level", dims, where=(reach > 0) & ~is_last, lower=-reach, upper=reach)
    terms = [Term(1, level), Term(-1, before(level)), Term(-hours, up), Term(hours, down)]
    builder.add_rows("shift_sum", dims, terms, "=", 0, where=reach > 0)

    unserved = builder.labels["unserved"]
    where = (most > 0) & (unserved != ABSENT) & ~data["demand_unserved_unbounded"]
    terms = [Term(1, unserved), Term(-1, up), Term(1, down)]
    builder.add_rows("unserved_limit", dims, terms, "<=", data["demand_load"], where=where)


def ports(data: Data) -> Iterator[Port]:
    """Count what is moved out of a step as supply, and what is moved into it as use."""
    if (shiftable := data["demand_shiftable"].any("node")).values.any():
        yield Port("shift_down", "supply", SHIFTED, data["carrier"], where=shiftable)
        yield Port("shift_up", "use", SHIFTED, data["carrier"], where=shiftable)


def charges(data: Data) -> Iterator[Charge]:
    """Pay for what is moved away. Demand earns the revenue of the step in which it is served."""
    if data["demand_shiftable"].values.any():
        yield Charge("shift_down", SHIFTED, "variable", data["demand_shift_cost"])
        if (revenue := data["demand_revenue"]).values.any():
            yield Charge("shift_up", "demand", "revenue", -revenue)
            yield Charge("shift_down", "demand", "revenue", revenue)


def most_shifted(data: Data) -> xr.Variable:
    """Give the MW by which the load may rise or fall."""
    return data["demand_shift_share"] * data["demand_load"].clip(min=0)
