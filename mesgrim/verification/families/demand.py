"""Unserved demand and dumped surplus, restated."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Cost, Exchange, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check that both happen only where they may."""
    yield from saved.within("unserved_limits", "unserved demand", saved["unserved"], may_go_unserved(saved))
    if saved.uses("carrier_may_dump"):
        anything = xr.Variable((), np.inf).where(saved["carrier_may_dump"], 0.0)
        yield from saved.within("dump_limits", "dumped surplus", saved["dumped"], anything)


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows these limits."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Give what goes unserved, and take what is dumped."""
    yield Exchange("unserved", 1, "unserved", "carrier")
    if saved.uses("carrier_may_dump"):
        yield Exchange("dumped", -1, "dumped", "carrier")


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book the penalty on what goes unserved, and the revenue on the rest."""
    yield Cost("unserved", saved["demand_unserved_cost"], "unserved", "variable")
    yield Cost("unserved", saved["demand_revenue"], "demand", "revenue")
    yield Cost("demand_load", -saved["demand_revenue"], "demand", "revenue")


def may_go_unserved(saved: Evidence) -> xr.Variable:
    """Give the most MW that may go unserved."""
    load = saved["demand_load"] * (1 + saved["demand_shift_share"])
    load = load.where(~saved["demand_unserved_unbounded"], np.inf)
    return load.where((load > 0) & saved["demand_may_go_unserved"], 0.0)
