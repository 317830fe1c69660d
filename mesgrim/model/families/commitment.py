"""Commitment: min_load x online <= rated flow <= online <= available, and each rise of what is online is paid for."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.rated import FLOWS, before, follows, rating
from mesgrim.model.records import Charge
from mesgrim.model.terms import ABSENT, Data, Term


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``<kind>_online``, ``<kind>_above_min_load`` and ``<kind>_started``, in rated MW, with their rows."""
    data = builder.data
    for kind, name in FLOWS.items():
        if (committed := builder.if_used(f"{kind}_committed")) is None:
            continue
        online = add_limited(
            builder,
            f"{kind}_online",
            (kind, "node"),
            where=committed,
            capacity=capacities.of(data[f"{kind}_asset"]),
            per_capacity=data[f"{kind}_availability"],
        )
        dims, exists, least = (kind, "node", *builder.steps), online != ABSENT, data[f"{kind}_min_load"]
        # Ramps tie this variable to the next step in place of the flow, which keeps the balance out of the chain.
        partly = exists & (least > 0) & (least < 1)
        above = builder.add_variable(f"{kind}_above_min_load", dims, where=partly)
        rated, flow = rating(data, kind), builder.labels[name]
        terms = [Term(rated, flow), Term(-least, online), Term(-1, above)]
        builder.add_rows(f"{kind}_min_load", dims, terms, "=", 0, where=partly)
        # Two rows that leave no room between them would give an interior-point method no interior.
        sign = xr.Variable(least.dims, (least.values == 1).choose(["<=", "="]))
        terms = [Term(1, above), Term(rated * ~partly, flow), Term(least * partly - 1, online)]
        builder.add_rows(f"{kind}_within_online", dims, terms, sign, 0, where=exists)
        _add_starts(builder, kind, online)
        if (size := builder.if_used(f"{kind}_online_unit")) is not None:
            whole = exists & (size > 0)
            count = builder.add_variable(f"{kind}_units_online", dims, where=whole, integer=True)
            builder.add_rows(f"{kind}_whole_online", dims, [Term(1, online), Term(-size, count)], "=", 0, where=whole)


def charges(data: Data) -> Iterator[Charge]:
    """Pay for a start once in its step, however long that is."""
    for kind in FLOWS:
        if data[f"{kind}_start_cost"].values.any():
            yield Charge(f"{kind}_started", data[kind], "start", data[f"{kind}_start_cost"] / data["step_hours"])


def _add_starts(builder: Builder, kind: str, online: xr.Variable) -> None:
    """Link the steps only where a start costs something."""
    dims = (kind, "node", *builder.steps)
    paid = (online != ABSENT) & (builder.data[f"{kind}_start_cost"] > 0) & follows(builder.data)
    started = builder.add_variable(f"{kind}_started", dims, where=paid)
    terms = [Term(1, online), Term(-1, before(online)), Term(-1, started)]
    builder.add_rows(f"{kind}_start", dims, terms, "<=", 0, where=paid)
