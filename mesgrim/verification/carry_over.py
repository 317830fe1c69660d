"""The books of stores with ``carry_over``: the flows of all years, against the stock from first to last."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.verification.building import vintages
from mesgrim.verification.check import SOLVER_TOLERANCE, Check, broken
from mesgrim.verification.evidence import Evidence

_HOURS_A_YEAR = 8760
_NAME = "store_books"
_EARLIER_RULE = (
    "This result is from mesgrim 0.1.0, in which a store with carry_over moved by one year's flows in a period, while "
    "those flows counted for every year of it. It is verified under that rule. Run the case again."
)


def earlier_rule_warnings(case: Case, data: xr.Dataset) -> tuple[str, ...]:
    """Warn of a solution that carries levels over and has no ``opening_level``, as those of the first release do."""
    earlier = case.uses("store_carries_over") and "level" in data and "opening_level" not in data
    return (_EARLIER_RULE,) if earlier else ()


def check_carry_over(saved: Evidence, energy: xr.Variable, stated: dict[str, Any]) -> Iterator[Check]:
    """Follow each stock through the horizon. `energy` is its capacity, and `stated` the summary's ``by_period``."""
    carries = saved["store_carries_over"] & saved["store_at"]
    opening, hours = saved["opening_level"], saved["step_hours"]
    gained = saved["charge"] * saved["store_charge_efficiency"] * hours
    if "inflow" in saved:
        gained = gained + saved["inflow"] * hours
    highest = saved["store_max_level"].max(saved["store_max_level"].dims[2:])
    taken = saved["discharge"] / saved["store_discharge_efficiency"] * hours
    left_by_the_end = _kept(saved, hours.sum() - hours.cumsum("time"))
    net, gross = ((each * left_by_the_end).sum("time", skipna=False) for each in (gained - taken, gained + taken))
    repeats = saved["period_span"] * saved.hours / hours.sum()

    def after(count: xr.Variable, yearly: xr.Variable) -> xr.Variable:
        """Give the stock once the steps have run `count` times, each adding `yearly`."""
        rate = np.log1p(-saved["store_standing_loss"]) * hours.sum()
        times = (np.expm1(rate * count) / np.expm1(rate)).where(rate < 0, count)
        return opening * _kept(saved, hours.sum() * count) + yearly * times

    def measure(what: str, excess: xr.Variable, size: xr.Variable) -> Iterator[Check]:
        return saved.measure(_NAME, what, (excess + 0 * size).where(carries, 0.0), size, "MWh")

    closing, size = after(repeats, net), abs(after(repeats, gross + saved.scale * hours.sum())) + saved.scale
    most, least = _of(highest, energy), _of(saved["store_min_level"], energy)
    shift = after((repeats - 1).clip(min=0), net) - opening
    last_round = saved["level"] + shift * _kept(saved, hours.cumsum("time"))
    of_step = size + abs(saved["level"])
    yield from measure("level in the last year above its limit", last_round - most, of_step)
    yield from measure("level in the last year below its floor", least - last_round, of_step)
    yield from measure("opening level above the capacity", opening - most, size)

    years = saved["period"]
    later = years > years[0]
    idle = (years - (years + saved["period_span"]).roll(period=1)) * later
    arriving = (closing.roll(period=1) * _kept(saved, _HOURS_A_YEAR * idle)).where(
        later, _of(saved["store_start_level"], energy)
    )
    lost, size = arriving - opening, size + size.roll(period=1) * later
    yield from measure("opening level above what was handed on", -lost, size)
    yield from measure("more lost than retired", lost - highest * _retired(saved) * later, size)
    yield from _figures(saved, stated, {"opening_mwh": opening, "closing_mwh": closing, "lost_mwh": lost}, size)


def _kept(saved: Evidence, hours: xr.Variable) -> xr.Variable:
    return (1 - saved["store_standing_loss"]) ** hours


def _of(share: xr.Variable, capacity: xr.Variable) -> xr.Variable:
    return (share * capacity).where(share > 0, 0.0)


def _retired(saved: Evidence) -> xr.Variable:
    """Give the MWh of each store that stood in the period before, and no longer do."""
    existing = xr.zeros_like(saved["built"]) + saved["asset_existing"]
    gone = (existing.roll(period=1) - existing).clip(min=0)
    for vintage, stands in vintages(saved):
        gone = gone + saved["built"].isel(vintage) * (stands.roll(period=1) & ~stands)
    return saved.of_asset(gone, "store_energy_asset", 0.0)


def _figures(
    saved: Evidence, stated: dict[str, Any], amounts: dict[str, xr.Variable], size: xr.Variable
) -> Iterator[Check]:
    def by_store(mwh: xr.Variable) -> np.ndarray:
        return saved.expected(mwh.where(saved["store_at"], 0.0).sum("node")).transpose("store", "period").values

    sizes = by_store(size)
    for key, mwh in amounts.items():
        for (store, period), expected in np.ndenumerate(by_store(mwh)):
            if not saved["store_carries_over"].values[store].any():
                continue
            name, year = saved.text("store")[store], str(saved.text("period")[period])
            place = f"{key} of {name} in {year}"
            figure = stated.get(year, {}).get("carried_over", {}).get(name, {}).get(key)
            if figure is None:
                yield broken("summary", f"{place} is missing")
            else:
                miss, of = abs(figure - float(expected)), float(sizes[store, period])
                yield Check(_NAME, miss, of, "MWh", place, SOLVER_TOLERANCE)
