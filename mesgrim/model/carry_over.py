"""Stores that carry their level through all the years of a period, and on into the next.

The steps of a period repeat, with the same flows, until its years are over. ``level`` is that of the first round.
Each later round opens where the one before ended, so the levels drift one way, and only the last needs limits too.
"""

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities, pick
from mesgrim.model.terms import ABSENT, Array, Data, Term
from mesgrim.model.vintages import alive, as_vintage, new_capacity
from mesgrim.schema.variables import HOURS_A_YEAR

_ROUNDING = 1e-9


def rounds(data: Data) -> xr.Variable:
    """Count how often the flows of the steps are booked in each period: its years, times weight over length."""
    count = data["period_span"] * (data["step_weight"].values.sum() / data["step_hours"].values.sum())
    return count.where(abs(count - 1) > _ROUNDING, 1.0)


def drift(data: Data, count: xr.Variable) -> xr.Variable:
    """Give the rise of a level over `count` rounds, per MWh that it rises in the first: 1 + kept + kept^2 + ..."""
    log_kept = np.log1p(-data["store_standing_loss"]) * data["step_hours"].values.sum()
    return (np.expm1(log_kept * count) / np.expm1(log_kept)).where(log_kept != 0, count)


def closing_level(data: Data, opening: xr.Variable, level: xr.Variable) -> xr.Variable:
    """Give the MWh in store after the last year of each period."""
    return opening + drift(data, rounds(data)) * (level.isel(time=-1) - opening)


def closing_terms(data: Data, labels: Data) -> list[tuple[xr.Variable, xr.Variable]]:
    """Give `closing_level` as coefficients and variables. By way of the last round, none is above 1."""
    count = rounds(data)
    rise = drift(data, count.clip(max=1))
    kept = (1 - data["store_standing_loss"]) ** data["step_hours"].values.sum() * (count > 1)
    return [
        (rise, labels["level"].isel(time=-1)),
        (1 - rise - kept, labels["opening_level"]),
        (kept, labels["last_opening_level"]),
    ]


def kept_while_idle(data: Data) -> xr.Variable:
    """Give the share of a level that outlasts the years, if any, between the end of the period before and this one."""
    years, span = data["period"].values, data["period_span"].values
    idle = xr.Variable("period", np.append(0, np.diff(years) - span[:-1]))
    return (1 - data["store_standing_loss"]) ** (HOURS_A_YEAR * idle)


def add_carry_over(builder: Builder, energy: Capacities, inherited: xr.Variable | None) -> xr.Variable:
    """Add ``opening_level`` in MWh and the rows that tie it to the period before, and return its labels.

    The first period opens with `inherited`, in MWh, if that is given, and otherwise at the start level.
    """
    data, dims, first = builder.data, _dims(builder), builder.is_first("period")
    carries = data["store_carries_over"] & data["store_at"]
    opening = builder.add_variable("opening_level", dims, where=carries)
    _add_last_round(builder, energy, carries & (rounds(data) > 1))
    terms = [Term(1, opening), Term(1, _add_loss(builder, energy, carries, inherited))]
    for factor, labels in closing_terms(data, builder.labels):
        terms.append(Term(-factor.roll(period=1) * kept_while_idle(data) * ~first, labels.roll(period=1)))
    if inherited is None:
        terms.append(Term(-data["store_start_level"].fillna(0) * first, energy.labels))
    builder.add_rows("carry_over", dims, terms, "=", 0 if inherited is None else inherited * first, where=carries)
    return opening


def _dims(builder: Builder) -> tuple[str, ...]:
    return ("store", "node", *builder.steps[:-1])


def _add_loss(builder: Builder, energy: Capacities, carries: xr.Variable, inherited: xr.Variable | None) -> xr.Variable:
    """Add ``lost_level``, for what no longer fits, with ``opening_limit`` and ``loss_limit``.

    Only capacity that retires can take its content with it. Otherwise a full store could be emptied for free.
    """
    data, dims = builder.data, _dims(builder)
    share = data["store_max_level"].max(data["store_max_level"].dims[2:])  # it varies only in other stores
    if inherited is None:
        retired, fall, retires = _retired(builder)
        before = (energy.upper * xr.ones_like(data["period_span"])).roll(period=1)
        arriving = (kept_while_idle(data) * share * before).where(retires, 0)
    else:
        arriving = inherited
    most = arriving - share * energy.lower
    where = carries & (most > 0)
    lost = builder.add_variable("lost_level", dims, where=where, upper=most.where(where, 0))
    room = [Term(1, builder.labels["opening_level"]), Term(-share, energy.labels)]
    builder.add_rows("opening_limit", dims, room, "<=", 0, where=where)
    if inherited is None:
        terms = [Term(1, lost), *(Term(-share * size, labels) for size, labels in retired)]
        builder.add_rows("loss_limit", dims, terms, "<=", share * fall, where=where)
    return lost


def _retired(builder: Builder) -> tuple[list[tuple[xr.Variable, xr.Variable]], xr.Variable, xr.Variable]:
    """Give the MWh that retire as each period opens: vintages with their sizes, the fall in what exists, and where."""
    data, asset, later = builder.data, builder.data["store_energy_asset"], ~builder.is_first("period")
    ends = alive(data).roll(period=1) & ~alive(data) & later & data["asset_sized"]
    existing = data["asset_existing"] * xr.ones_like(later)
    fall = pick((existing.roll(period=1) - existing).clip(min=0) * later, asset, 0)
    vintages = [
        (pick(as_vintage(size) * ends, asset, 0), pick(as_vintage(labels), asset, ABSENT))
        for size, labels in new_capacity(data, builder.labels)
    ]
    return vintages, fall, (fall > 0) | pick(ends.any("vintage"), asset, False)


def _add_last_round(builder: Builder, energy: Capacities, where: xr.Variable) -> None:
    """Add ``last_opening_level`` in MWh, with ``last_round``, ``last_level_limit`` and ``last_level_floor``."""
    data, labels, dims = builder.data, builder.labels, _dims(builder)
    opening, level = labels["opening_level"], labels["level"]
    last = builder.add_variable("last_opening_level", dims, where=where)
    rise = drift(data, (rounds(data) - 1).clip(min=0))
    terms = [Term(1, last), Term(rise - 1, opening), Term(-rise, level.isel(time=-1))]
    builder.add_rows("last_round", dims, terms, "=", 0, where=where)

    kept = (1 - data["store_standing_loss"]) ** data["step_hours"].cumsum("time")
    last_level = [Term(1, level), Term(kept, last), Term(-kept, opening)]
    bounds: list[tuple[str, str, Array, xr.Variable]] = [
        ("last_level_limit", "<=", data["store_max_level"], where & (energy.labels != ABSENT)),
        ("last_level_floor", ">=", data["store_min_level"], where),
    ]
    for name, sign, share, rows in bounds:
        builder.add_rows(name, (*dims, "time"), [*last_level, Term(-share, energy.labels)], sign, 0, where=rows)
