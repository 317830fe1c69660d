"""Stores: a level that links each step to the one before, and the first step to whatever the store opens with."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.capacities import Capacities
from mesgrim.model.carry_over import add_carry_over
from mesgrim.model.joined_periods import handed_on
from mesgrim.model.limits import add_limited
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import Data, Term, lesser

_DIMS = ("store", "node")
_FLOWS = ("charge", "discharge")


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``charge``, ``discharge`` and ``inflow`` in MW and ``level`` in MWh, with limits and ``store_level``."""
    data = builder.data
    duration, at = data["store_duration"], data["store_at"]
    energy = capacities.of(data["store_energy_asset"])
    power = capacities.of(data["store_power_asset"].where(duration.isnull(), data["store_energy_asset"]))
    per_power = 1 / duration.fillna(1)

    for name in _FLOWS:
        at_most = builder.if_used(f"store_max_{name}")
        add_limited(builder, name, _DIMS, where=at, capacity=power, per_capacity=per_power, at_most=at_most)
    least, most = builder.if_used("store_min_level"), data["store_max_level"]
    if (overdraft := builder.if_used("store_overdraft")) is not None:
        least = data["store_min_level"] - overdraft
    level = add_limited(builder, "level", _DIMS, where=at, capacity=energy, per_capacity=most, least_per_capacity=least)
    if (offered := builder.if_used("store_inflow")) is not None:
        builder.add_variable("inflow", (*_DIMS, *builder.steps), where=offered > 0, upper=offered)
    _add_store_level(builder, energy)
    _add_start_level(builder, level, energy)
    if builder.if_used("store_simultaneous") is not None:
        _add_modes(builder, per_power * power.upper)


def ports(data: Data) -> Iterator[Port]:
    """Supply what is discharged, and use what is charged."""
    yield Port("discharge", "supply", data["store"], data["store_carrier"])
    yield Port("charge", "use", data["store"], data["store_carrier"])


def charges(data: Data) -> Iterator[Charge]:
    """Pay for wear, in each direction."""
    for flow in _FLOWS:
        yield Charge(flow, data["store"], "variable", data[f"store_{flow}_cost"])


def _add_store_level(builder: Builder, energy: Capacities) -> None:
    """Move the level by the step's length, never by its weight. A level is the one at the end of its step."""
    data, labels = builder.data, builder.labels
    hours, first = data["step_hours"], builder.is_first("time")
    kept = (1 - data["store_standing_loss"] - data["store_varying_loss"]) ** hours
    opening: list[Term] = []
    if builder.model.case.uses("store_cyclic", "store_joins_periods"):
        opening = _opening(builder, energy, kept.isel(time=0))
        kept = kept * (data["store_cyclic"] & ~data["store_joins_periods"] | ~first)
    initial = builder.if_used("store_initial_level")
    terms = [
        Term(-data["store_charge_efficiency"] * hours, labels["charge"]),
        Term(hours / data["store_discharge_efficiency"].where(data["store_at"], 1), labels["discharge"]),
        Term(-kept, labels["level"].roll(time=1)),
        Term(1, labels["level"]),
        *opening,
        *([Term(-hours, labels["inflow"])] if "inflow" in labels else []),
    ]
    sign = equal_unless(builder.leeway.store_level, "<=")
    builder.add_rows("store_level", (*_DIMS, *builder.steps), terms, sign, 0 if initial is None else initial * first)


def _opening(builder: Builder, energy: Capacities, kept: xr.Variable) -> list[Term]:
    """Give the level before the first step of a store that is not cyclic: its start level, or the one carried over."""
    data, first_step = builder.data, {"time": xr.Variable((), 0)}
    starts = ~data["store_cyclic"] & ~data["store_carries_over"]
    terms = [Term(-kept * data["store_start_level"].fillna(0) * starts, energy.labels, into=first_step)]
    if builder.if_used("store_carries_over") is not None:
        terms.append(Term(-kept, add_carry_over(builder, energy, builder.inherited), into=first_step))
    if builder.if_used("store_joins_periods") is not None:
        last, follows = handed_on(data, builder.labels["level"])
        terms.append(Term(-kept * follows, last, into=first_step))
    return terms


def _add_start_level(builder: Builder, level: xr.Variable, energy: Capacities) -> None:
    """Tie a cyclic store's level after the last step, which is also the one before the first, to the capacity."""
    share = builder.data["store_start_level"]
    terms = [Term(-share.fillna(0), energy.labels), Term(1, level.isel(time=-1))]
    where = share.notnull() & builder.data["store_cyclic"]
    builder.add_rows("start_level", (*_DIMS, *builder.steps[:-1]), terms, "=", 0, where=where)


def _add_modes(builder: Builder, most_power: xr.Variable) -> None:
    """Add the binary ``charging``, with ``charge_mode`` and ``discharge_mode``: a step allows only one of the two."""
    data, labels, dims = builder.data, builder.labels, (*_DIMS, *builder.steps)
    where = data["store_at"] & ~data["store_simultaneous"]
    most_in, most_out = (lesser(most_power, data[f"store_max_{name}"]).where(where, 0) for name in _FLOWS)
    charging = builder.add_variable("charging", dims, where=where, upper=1, integer=True)
    builder.add_rows("charge_mode", dims, [Term(1, labels["charge"]), Term(-most_in, charging)], "<=", 0, where=where)
    terms = [Term(1, labels["discharge"]), Term(most_out, charging)]
    builder.add_rows("discharge_mode", dims, terms, "<=", most_out, where=where)
