"""Networks, restated."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Exchange, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check what is sent against what is open."""
    is_open = line_availability(saved)
    most = (is_open * saved.of_asset(saved["capacity"], "edge_asset", np.inf)).where(is_open > 0, 0.0)
    return saved.within("line_limits", "flow", saved["flow"], most)


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows these limits."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Take what is sent at the one end, and give what is left of it to the other."""
    ends = np.stack([saved.positions(end, "node").values for end in ("edge_from", "edge_to")], axis=1)
    here, networks = xr.Variable(("edge", "direction"), ends), saved.text("edge_network")
    yield Exchange("flow", -1, networks, "edge_carrier", node=here)
    arriving = by_direction(saved, "edge_efficiency", "edge_back_efficiency")
    yield Exchange("flow", arriving, networks, "edge_carrier", node=here[:, ::-1])


def line_availability(saved: Evidence) -> xr.Variable:
    """Give the share of each edge's capacity that is open, in each direction."""
    share = by_direction(saved, "edge_availability", "edge_back_availability")
    return share * ~(saved["edge_one_way"] & (saved["direction"] == "backward"))


def by_direction(saved: Evidence, forward: str, backward: str) -> xr.Variable:
    """Take the array `backward` for that direction, where it is given."""
    if not saved.uses(backward):
        return saved[forward]
    return saved[forward].where(saved[backward].isnull() | (saved["direction"] == "forward"), saved[backward])
