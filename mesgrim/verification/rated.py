"""The rated flows of sources, sinks and converters, and which steps adjoin."""

import numpy as np
import xarray as xr

from mesgrim.verification.evidence import Evidence

FLOWS = {"source": "supply", "sink": "intake", "converter": "conversion"}


def rated_flow(saved: Evidence, kind: str) -> xr.Variable:
    """Give the MW that the capacity refers to."""
    return saved[FLOWS[kind]] * (saved["converter_rating"] if kind == "converter" else 1)


def must_run(saved: Evidence, kind: str) -> xr.Variable:
    """Give the least rated flow, as a share of the capacity."""
    asked, available = saved[f"{kind}_min_output"], saved[f"{kind}_availability"]
    return asked.where(asked < available, available) if saved.uses(f"{kind}_min_output") else asked


def adjoining(saved: Evidence) -> xr.Variable:
    """Mark the steps whose rows come right after those of the step before."""
    gaps = np.diff(saved["step_first_row"].values) - saved["step_rows"].values[:-1]
    return xr.Variable("time", np.append(False, gaps == 0))


def rise(values: xr.Variable) -> xr.Variable:
    """Give the change from the step before. That of the first step means nothing."""
    return values - values.shift(time=1, fill_value=0) if "time" in values.dims else 0 * values
