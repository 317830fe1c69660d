"""The limits of stores, and their levels from step to step and from period to period."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.carry_over import check_carry_over
from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.joined_periods import with_joined_periods
from mesgrim.verification.records import Cost, Exchange, Tied

_HOURS_A_YEAR = 8760


def checks(saved: Evidence) -> Iterator[Check]:
    """Check levels and flows against their limits, and against each other."""
    if not saved["level"].size:
        return
    energy = saved.of_asset(saved["capacity"], "store_energy_asset", np.inf).where(saved["store_at"], 0.0)
    yield from _limits(saved, energy)
    yield from _levels(saved, energy)
    if "opening_level" in saved:
        yield from check_carry_over(saved, energy, saved.summary.get("by_period", {}))


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices leaves all stores out."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Give what is discharged, and take what is charged."""
    yield Exchange("discharge", 1, saved.text("store"), "store_carrier")
    yield Exchange("charge", -1, saved.text("store"), "store_carrier")


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book the wear."""
    yield Cost("charge", saved["store_charge_cost"], saved.text("store"), "variable")
    yield Cost("discharge", saved["store_discharge_cost"], saved.text("store"), "variable")


def _limits(saved: Evidence, energy: xr.Variable) -> Iterator[Check]:
    level, duration = saved["level"], saved["store_duration"]
    power = saved.of_asset(saved["capacity"], "store_power_asset", np.inf).where(duration.isnull(), energy / duration)
    highest = _share(saved["store_max_level"], energy)
    if saved.uses("store_overdraft"):
        size = abs(level) + highest.where(np.isfinite(highest), 0.0) + saved.scale
        yield from saved.measure("store_limits", "level above its limit", level - highest, size, "MWh")
    else:
        yield from saved.within("store_limits", "level", level, highest, "MWh")
    if saved.uses("store_min_level", "store_overdraft"):
        least = _share(saved["store_min_level"], energy) - _share(saved["store_overdraft"], energy)
        size = abs(level) + abs(least).where(np.isfinite(least), 0.0) + saved.scale
        yield from saved.measure("store_limits", "level below min_level", least - level, size, "MWh")
    most = {}
    for name in ("charge", "discharge"):
        limit = saved[f"store_max_{name}"]
        most[name] = power.where(power < limit, limit).where(saved["store_at"], 0.0)
        yield from saved.within("store_limits", name, saved[name], most[name])
    if "inflow" in saved:
        yield from saved.within("store_limits", "inflow", saved["inflow"], saved["store_inflow"])
    if saved.uses("store_simultaneous"):
        charge, discharge = saved["charge"], saved["discharge"]
        both = charge.where(charge < discharge, discharge).where(~saved["store_simultaneous"], 0.0)
        size = (most["charge"] + most["discharge"]).where(~saved["store_simultaneous"], 0.0) + saved.scale
        yield from saved.measure("store_modes", "charge and discharge at once", both, size, "MW")


def _levels(saved: Evidence, energy: xr.Variable) -> Iterator[Check]:
    level, hours = saved["level"], saved["step_hours"]
    last, share = level.isel(time=-1), saved["store_start_level"]
    before = level.roll(time=1)
    if saved.uses("store_cyclic", "store_carries_over"):
        before.values[..., 0] = _opening(saved, last, energy).transpose(*last.dims).values
    if saved.uses("store_joins_periods"):
        before.values[..., 0] = with_joined_periods(saved, last, before.isel(time=0)).values
    kept = before * (1 - saved["store_standing_loss"] - saved["store_varying_loss"]) ** hours
    if saved.uses("store_initial_level"):
        kept = kept + saved["store_initial_level"] * (saved["time"] == saved["time"][0])
    stored = saved["charge"] * saved["store_charge_efficiency"] * hours
    if "inflow" in saved:
        stored = stored + saved["inflow"] * hours
    taken = saved["discharge"] / saved["store_discharge_efficiency"] * hours
    size = abs(level) + abs(kept) + abs(stored) + abs(taken) + saved.scale * hours
    yield from saved.measure("store_levels", "level against flows", abs(kept + stored - taken - level), size, "MWh")
    tied = share.notnull() & saved["store_at"] & saved["store_cyclic"]
    miss = abs(last - _share(share, energy)).where(tied, 0.0)
    yield from saved.measure("store_levels", "last level against start_level", miss, 2 * abs(last) + saved.scale, "MWh")


def _opening(saved: Evidence, last: xr.Variable, energy: xr.Variable) -> xr.Variable:
    """Give the level before the first step: the last one, the start level, or what the period before left."""
    opening = last.where(saved["store_cyclic"], _share(saved["store_start_level"], energy))
    if "period" not in saved.outer:
        return opening
    if "opening_level" in saved:
        return saved["opening_level"].where(saved["store_carries_over"], opening)
    # Results of mesgrim 0.1.0 book one year of flows a period, and stand idle for the other years.
    idle_years = saved["period"] - saved["period"].roll(period=1) - 1
    later = idle_years >= 0
    left = last.roll(period=1) * (1 - saved["store_standing_loss"]) ** (_HOURS_A_YEAR * idle_years * later)
    return left.where(saved["store_carries_over"] & later, opening)


def _share(share: xr.Variable, capacity: xr.Variable) -> xr.Variable:
    """Multiply, so that no share of an unlimited capacity is 0."""
    return (share * capacity).where(share > 0, 0.0)
