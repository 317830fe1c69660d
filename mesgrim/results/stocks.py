"""What stores that are not cyclic open and close with, what they lose between periods, and what they get for free."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from mesgrim.model.carry_over import closing_level, kept_while_idle, rounds
from mesgrim.results.arrays import Arrays
from mesgrim.results.indicators import trace_mwh
from mesgrim.results.wording import energy


def carried_over(arrays: Arrays) -> dict[str, dict[str, np.ndarray]]:
    """Give the MWh that each store with ``carry_over`` opens and closes each period with, and loses as it opens."""
    if "opening_level" not in arrays:
        return {}
    opening = arrays.opening_level
    closing = closing_level(arrays.variables, opening, arrays.level)
    later = arrays.period > arrays.period[0]
    lost = ((closing.roll(period=1) * kept_while_idle(arrays.variables) - opening) * later).clip(min=0)
    parts = {"opening_mwh": opening, "closing_mwh": closing, "lost_mwh": lost}
    sums = {key: _by_store(arrays, mwh) for key, mwh in parts.items()}
    return {
        name: {key: mwh[index] for key, mwh in sums.items()}
        for index, name in enumerate(arrays.names("store"))
        if arrays.store_carries_over.values[index].any()
    }


def warnings(arrays: Arrays) -> Iterator[str]:
    """Name the stores whose content comes from nowhere, or goes nowhere."""
    least = trace_mwh(arrays)
    for name, mwh in carried_over(arrays).items():
        unit = arrays.unit_of(name)
        if (first := mwh["opening_mwh"][0]) > least:
            yield (
                f"{name} opens the first period with {energy(first, unit)} that it gets for nothing, from "
                "its start_level or min_level. That energy has no cost and no emissions, and is in no share of supply."
            )
        losses = zip(arrays.names("period"), mwh["lost_mwh"], strict=True)
        if when := [f"{energy(lost, unit)} as {year} opens" for year, lost in losses if lost > least]:
            yield f"{name} loses {', '.join(when)}, with the capacity that retires."
    if not arrays.store_cyclic.values.all():
        yield from _of_open_ends(arrays, least)


def _of_open_ends(arrays: Arrays, least: float) -> Iterator[str]:
    """Look at stores that are neither cyclic nor carried over: each round of the steps finds them at their start."""
    start = (arrays.store_start_level * arrays.capacity_at(arrays.store_energy_asset)).fillna(0.0)
    last, goes_on = arrays.level.isel(time=-1), arrays.store_carries_over | arrays.store_joins_periods
    rise = (last - start - arrays.store_initial_level).where(~arrays.store_cyclic & ~goes_on & arrays.store_at, 0.0)
    a_year = rounds(arrays.variables) / arrays.period_span
    gained, shed = (_by_store(arrays, (sign * rise).clip(min=0) * a_year) for sign in (-1, 1))
    repeats = rounds(arrays.variables).values.sum() > 1
    fix = "Make it cyclic" + (", or set carry_over: true" if "period" in arrays else "")
    for name, free, gone in zip(arrays.names("store"), gained, shed, strict=True):
        unit = arrays.unit_of(name)
        if np.max(free) > least:
            yield (
                f"{name} gets {_a_year(free, unit)} for nothing: it is not cyclic, and ends below the level that it "
                f"starts at. That energy has no cost and no emissions. {fix}."
            )
        if np.max(gone) > least and repeats:
            yield (
                f"{name} is rid of {_a_year(gone, unit)} for nothing: it is not cyclic, so what it ends with is "
                f"gone when its steps begin again. {fix}."
            )


def _a_year(by_period: np.ndarray, unit: str) -> str:
    return f"{'' if np.allclose(by_period, np.max(by_period)) else 'up to '}{energy(np.max(by_period), unit)} a year"


def _by_store(arrays: Arrays, mwh: xr.Variable) -> Any:
    """Add up the nodes and take the mean over the draws. Periods stay."""
    weighted = mwh * arrays.draw_probability
    return weighted.sum([dim for dim in weighted.dims if dim not in ("store", "period")]).transpose("store", ...).values
