"""Ramps, restated."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Tied

_FLOWS = {"source": "supply", "sink": "intake", "converter": "conversion"}


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the change of each rated flow between steps whose rows adjoin."""
    starts, hours = saved["step_first_row"].values, saved["step_hours"].values
    adjoins = xr.Variable("time", np.append(False, np.diff(starts) == saved["step_rows"].values[:-1]))
    apart = xr.Variable("time", np.append(1.0, np.diff(hours.cumsum() - hours / 2)))  # from middle to middle
    for kind, variable in _FLOWS.items():
        if not saved.uses(f"{kind}_ramp_up", f"{kind}_ramp_down"):
            continue
        rated = saved[variable] * (saved["converter_rating"] if kind == "converter" else 1)
        before, capacity = rated.shift(time=1, fill_value=0), saved.of_asset(saved["capacity"], f"{kind}_asset", np.inf)
        for what, change, key in (("rise", rated - before, "ramp_up"), ("fall", before - rated, "ramp_down")):
            most = saved[f"{kind}_{key}"] * apart * capacity
            limited = adjoins & np.isfinite(most)
            size = abs(rated) + abs(before) + abs(most).where(limited, 0.0) + saved.scale
            yield from saved.measure("ramps", f"{what} above {key}", (change - most).where(limited, 0.0), size, "MW")


def tied(saved: Evidence) -> Tied:
    """Tie each flow that has a ramp in any step."""
    marks = {}
    for kind, variable in _FLOWS.items():
        has_ramp = (saved[f"{kind}_ramp_up"] < np.inf) | (saved[f"{kind}_ramp_down"] < np.inf)
        marks[variable] = has_ramp.any(has_ramp.dims[2:])
    return marks
