"""Shiftable demand, restated."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.schema.families.shifting import SHIFTED
from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.rated import rise
from mesgrim.verification.records import Cost, Exchange, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the moves, their running sum, and that only demand that is there goes unserved."""
    if not saved.uses("demand_shiftable"):
        return
    up, down, level = (saved[f"shift_{name}"] for name in ("up", "down", "level"))
    load, hours = saved["demand_load"], saved["step_hours"]
    most = (load * saved["demand_shift_share"]).clip(min=0)
    yield from saved.within("shifting", "demand moved in", up, most)
    yield from saved.within("shifting", "demand moved out", down, most)
    reach = (most * (hours / hours.sum())).sum("time") * saved["demand_shift_hours"]
    size = abs(level) + reach + (abs(up) + abs(down) + saved.scale) * hours
    at_the_end = xr.Variable("time", np.arange(hours.size) == hours.size - 1)
    for what, excess in (
        ("the sum of the moves", abs(rise(level) - (up - down) * hours)),
        ("demand moved too far", abs(level) - reach),
        ("demand that is not made up", abs(level) * at_the_end),
    ):
        yield from saved.measure("shifting", what, excess, size, "MWh")
    beyond = (saved["unserved"] - (load + up - down)) * ((most > 0) & ~saved["demand_unserved_unbounded"])
    yield from saved.measure("shifting", "unserved above the shifted demand", beyond, abs(load) + saved.scale, "MW")


def tied(saved: Evidence) -> Tied:
    """Tie what goes unserved of a demand that may move."""
    return {"unserved": saved["demand_shiftable"]}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Give what is moved out of a step, and take what is moved into it."""
    if saved.uses("demand_shiftable"):
        yield Exchange("shift_down", 1, SHIFTED, "carrier")
        yield Exchange("shift_up", -1, SHIFTED, "carrier")


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book the cost of moving, and move the revenue with the demand."""
    if saved.uses("demand_shiftable"):
        yield Cost("shift_down", saved["demand_shift_cost"], SHIFTED, "variable")
        yield Cost("shift_down", saved["demand_revenue"], "demand", "revenue")
        yield Cost("shift_up", -saved["demand_revenue"], "demand", "revenue")
