"""Existing capacity that may close, and the sums between a capacity and its cohorts."""

import numpy as np
import xarray as xr

from mesgrim.model.terms import Data


def of_cohorts(data: Data, by_asset: xr.Variable) -> xr.Variable:
    """Give each cohort the value of its asset."""
    return by_asset.isel(asset=data["cohort_asset"].to_base_variable())


def by_asset(data: Data, by_cohort: xr.Variable) -> xr.Variable:
    """Add up the cohorts of each asset."""
    by_cohort = by_cohort.transpose("cohort", ...)
    total = np.zeros((data["asset_sized"].size, *by_cohort.shape[1:]))
    np.add.at(total, data["cohort_asset"].values, by_cohort.values)
    return xr.Variable(("asset", *by_cohort.dims[1:]), total)


def may_close(data: Data) -> xr.Variable:
    """Mark the cohorts that may close."""
    return of_cohorts(data, data["asset_may_retire"]) & ~data["cohort_new"]


def closable(data: Data) -> xr.Variable:
    """Give what may close of each asset. In a myopic period that leaves out what the earlier ones built."""
    return by_asset(data, data["cohort_existing"] * may_close(data))


def additions(data: Data) -> xr.Variable:
    """Give what comes into each existing cohort as a period opens; in the first, all that it has."""
    return _rises(data, data["cohort_existing"])


def still_open(data: Data, kept: xr.Variable) -> xr.Variable:
    """Give the most that each existing cohort can have in a period, after what was `kept` in the one before."""
    return left_open(data, data["cohort_existing"], kept)


def left_open(data: Data, existing: xr.Variable, kept: xr.Variable) -> xr.Variable:
    """Give the same for any `existing` capacity, such as that of whole assets."""
    return (_before(kept) + _rises(data, existing)).clip(max=existing)


def retired(data: Data, kept: xr.Variable) -> xr.Variable:
    """Give what closes of each asset, ahead of its time, as each period opens."""
    return by_asset(data, (still_open(data, kept) - kept) * may_close(data))


def _rises(data: Data, existing: xr.Variable) -> xr.Variable:
    existing = existing * xr.ones_like(data["period_span"])
    return (existing - _before(existing)).clip(min=0)


def _before(array: xr.Variable) -> xr.Variable:
    return array.shift(period=1, fill_value=0) if "period" in array.dims else 0 * array
