"""Stores: a level that links each step to the one before, and the last step to the first."""

import xarray as xr

from mesgrim.model.builder import Builder, equal_unless
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.terms import Term

_DIMS = ("store", "node")


def add_stores(builder: Builder, capacities: Capacities, may_spill: xr.Variable | bool) -> list[Term]:
    """Add ``charge`` and ``discharge`` in MW and ``level`` in MWh, and return their part in the balance."""
    data = builder.data
    duration = data["store_duration"]
    energy = capacities.of(data["store_energy_asset"])
    power = capacities.of(data["store_power_asset"].where(duration.isnull(), data["store_energy_asset"]))
    per_power = 1 / duration.fillna(1)

    charge, discharge = (
        add_limited(builder, name, _DIMS, where=data["store_at"], capacity=power, per_capacity=per_power)
        for name in ("charge", "discharge")
    )
    level = add_limited(builder, "level", _DIMS, where=data["store_at"], capacity=energy)
    _add_store_level(builder, charge, discharge, level, may_spill)
    _add_start_level(builder, level, energy)

    carrier = {"carrier": builder.position("carrier", data["store_carrier"])}
    return [Term(-1, charge, into=carrier), Term(1, discharge, into=carrier)]


def _add_store_level(
    builder: Builder, charge: xr.Variable, discharge: xr.Variable, level: xr.Variable, may_spill: xr.Variable | bool
) -> None:
    """Move the level by the step's length, never by its weight. A level is the one at the end of its step."""
    data = builder.data
    hours = data["step_hours"]
    terms = [
        Term(-data["store_charge_efficiency"] * hours, charge),
        Term(hours / data["store_discharge_efficiency"].where(data["store_at"], 1), discharge),
        Term(-((1 - data["store_standing_loss"]) ** hours), level.roll(time=1)),
        Term(1, level),
    ]
    builder.add_rows("store_level", (*_DIMS, *builder.steps), terms, equal_unless(may_spill, "<="), 0)


def _add_start_level(builder: Builder, level: xr.Variable, energy: Capacities) -> None:
    """Tie the level after the last step, which is also the one before the first, to the capacity."""
    share = builder.data["store_start_level"]
    terms = [Term(-share.fillna(0), energy.labels), Term(1, level.isel(time=-1))]
    builder.add_rows("start_level", (*_DIMS, *builder.steps[:-1]), terms, "=", 0, where=share.notnull())
