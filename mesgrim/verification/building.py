"""Capacities against what exists, what was built and still stands, and the limits on building."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.closing import closed
from mesgrim.verification.evidence import Evidence

_UNIT = "MW or MWh"
# Solvers take a count as whole to within 1e-5, which is the usual tolerance of a row of this many units.
_UNITS_OF_SLACK = 10


def check_capacities(saved: Evidence) -> Iterator[Check]:
    """Check the bounds of each capacity, its vintages, the build limits and whole units."""
    capacity, existing, built = saved["capacity"], saved["asset_existing"], new_capacity(saved)
    most = saved["asset_max_capacity"].where(saved["asset_sized"], existing)
    size = abs(capacity) + existing + saved.scale
    existing = existing - closed(saved)
    yield from saved.measure("capacity_bounds", "below what exists", existing - capacity, size, _UNIT)
    yield from saved.measure("capacity_bounds", "above what may be built", capacity - most, size, _UNIT)
    if saved.uses("asset_min_capacity") and not saved.fixed_design:
        least = saved["asset_min_capacity"]
        yield from saved.measure("capacity_bounds", "below min_capacity", least - capacity, size + least, _UNIT)
    if "period" in saved.outer:
        miss = abs(capacity - existing - while_standing(saved, built))
        yield from saved.measure("vintages", "capacity against what was built and still stands", miss, size, _UNIT)
    if "period" in saved.outer or saved.uses("asset_max_build", "asset_may_retire"):
        allowed = saved["asset_max_build"].where(saved["asset_sized"], 0.0)
        yield from saved.within("build_limits", "new capacity", built, allowed, _UNIT)
    if saved.uses("asset_whole_units"):
        whole = saved["asset_whole_units"]
        unit = saved["asset_unit_size"].where(whole, 1.0)
        miss = abs(built - (built / unit).round() * unit).where(whole, 0.0)
        yield from saved.measure("whole_units", "part of a unit", miss, abs(capacity) + _UNITS_OF_SLACK * unit, _UNIT)


def new_capacity(saved: Evidence) -> xr.Variable:
    """Give what is built of each asset, in each period if there are any."""
    return saved["built"] if "period" in saved.outer else saved["capacity"] + closed(saved) - saved["asset_existing"]


def vintages(saved: Evidence) -> Iterator[tuple[dict[str, int], xr.Variable]]:
    """Yield each period of building, as an index, and in which periods each asset built then stands."""
    if "period" not in saved.outer:
        yield {}, xr.Variable((), True)
        return
    years = saved["period"]
    for position, year in enumerate(years.values):
        end = year + saved["asset_lifetime"].isel(period=position, missing_dims="ignore")
        yield {"period": position}, (end > years) & (years >= year)


def while_standing(saved: Evidence, amount: xr.Variable) -> xr.Variable:
    """Add up, for each period, the `amount` of every vintage that stands in it."""
    parts = [amount.isel(vintage) * stands for vintage, stands in vintages(saved)]
    return sum(parts[1:], parts[0])


def capacity_charges(saved: Evidence) -> tuple[xr.Variable, xr.Variable]:
    """Give the investment, a year or in full, and the yearly fixed cost of a unit of each asset, undiscounted."""
    capex, fixed = saved["asset_capex"], saved["asset_fom"] * saved.operation_counts
    if not saved.annuities:
        return capex, fixed
    rate, years = saved["asset_discount_rate"], saved["asset_lifetime"]
    growth = np.expm1(years * np.log1p(rate))
    return capex * (rate + rate / growth).where(rate != 0, 1 / years), fixed
