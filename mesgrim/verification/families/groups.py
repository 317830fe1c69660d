"""Groups, restated."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.families.cohorts import converter_input
from mesgrim.verification.records import Tied

_FLOWS = {"group_sources": "supply", "group_sinks": "intake", "group_converters": "conversion", "group_edges": "flow"}


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the sum of each group's flows against its limit."""
    steps = (*saved.outer, "time")
    flows = {flow: saved[flow] for flow in _FLOWS.values()} | {"conversion": converter_input(saved)}
    for index, name in enumerate(saved.text("group")):
        parts = [flows[flow].values[saved[members].values[index]] for members, flow in _FLOWS.items()]
        together = xr.Variable(steps, sum(part.sum(axis=tuple(range(part.ndim - len(steps)))) for part in parts))
        yield from saved.within("group_limits", f"the flow of {name}", together, saved["group_max_flow"][index])


def tied(saved: Evidence) -> Tied:
    """Tie the members of every group."""
    return {flow: saved[members].any("group") for members, flow in _FLOWS.items()}
