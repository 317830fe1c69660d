"""Existing capacity that has closed, restated."""

import numpy as np
import xarray as xr

from mesgrim.verification.evidence import Evidence


def closed(saved: Evidence) -> xr.Variable:
    """Give the existing capacity of each asset that stands closed."""
    return saved["closed"] if "closed" in saved else xr.zeros_like(saved["capacity"])


def of_asset(saved: Evidence, values: xr.Variable) -> xr.Variable:
    """Take `values` at the asset of each cohort."""
    return values.isel(asset=saved["cohort_asset"])


def summed(saved: Evidence, values: xr.Variable) -> xr.Variable:
    """Add up `values` over the cohorts of each asset."""
    total = xr.zeros_like(saved["capacity"])
    np.add.at(total.values, saved["cohort_asset"].values, values.transpose("cohort", ...).values)
    return total


def most_kept(saved: Evidence) -> xr.Variable:
    """Give what exists of each cohort, less what was closed in the period before and would not have ended anyway."""
    kept = saved["cohort_capacity"]
    existing = xr.zeros_like(kept) + saved["cohort_existing"]
    if "period" not in saved.outer:
        return existing
    before, shut = (each.shift(period=1, fill_value=0) for each in (existing, existing - kept))
    return existing - (shut - (before - existing).clip(min=0)).clip(min=0)


def retired(saved: Evidence) -> xr.Variable:
    """Give what closes of each asset as each period opens."""
    closes = of_asset(saved, saved["asset_may_retire"]) & ~saved["cohort_new"]
    return summed(saved, (most_kept(saved) - saved["cohort_capacity"]) * closes)
