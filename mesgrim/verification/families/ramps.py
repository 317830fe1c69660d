"""Ramps, restated."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.rated import FLOWS, adjoining, must_run, rated_flow, rise
from mesgrim.verification.records import Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the change of each rated flow, above the least load of what is online, between steps whose rows adjoin."""
    for kind, variable in FLOWS.items():
        if saved.uses(f"{kind}_ramp_up", f"{kind}_ramp_down"):
            yield from _changes(saved.at_sites(tied(saved)[variable]), kind)


def _changes(saved: Evidence, kind: str) -> Iterator[Check]:
    hours = saved["step_hours"].values
    apart = xr.Variable("time", np.append(1.0, np.diff(hours.cumsum() - hours / 2)))  # from middle to middle
    free = rated = rated_flow(saved, kind)
    if saved.uses(f"{kind}_committed"):
        free = rated - saved[f"{kind}_online"] * saved[f"{kind}_min_load"]
    capacity = saved.of_asset(saved["capacity"], f"{kind}_asset", np.inf)
    for what, sign, key in (("rise", 1, "ramp_up"), ("fall", -1, "ramp_down")):
        asked, forced = saved[f"{kind}_{key}"] * apart, sign * rise(must_run(saved, kind))
        most = asked.where(asked > forced, forced) * capacity
        limited = adjoining(saved) & np.isfinite(most)
        size = abs(rated) + abs(rated - rise(rated)) + abs(most).where(limited, 0.0) + saved.scale
        excess = (sign * rise(free) - most).where(limited, 0.0)
        yield from saved.measure("ramps", f"{what} above {key}", excess, size, "MW")


def tied(saved: Evidence) -> Tied:
    """Tie each flow that has a ramp in any step."""
    marks = {}
    for kind, variable in FLOWS.items():
        has_ramp = (saved[f"{kind}_ramp_up"] < np.inf) | (saved[f"{kind}_ramp_down"] < np.inf)
        marks[variable] = has_ramp.any(has_ramp.dims[2:])
    return marks
