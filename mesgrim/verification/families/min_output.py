"""Least output, restated."""

from collections.abc import Iterator

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.rated import FLOWS, must_run, rated_flow
from mesgrim.verification.records import Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check each rated flow against the share of its capacity that must run."""
    for kind in (kind for kind in FLOWS if saved.uses(f"{kind}_min_output")):
        flow = rated_flow(saved, kind)
        least = must_run(saved, kind) * saved.of_asset(saved["capacity"], f"{kind}_asset", 0.0)
        size = abs(flow) + abs(least) + saved.scale
        yield from saved.measure("min_output", "flow below min_output", -flow + least, size, "MW")


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows these limits."""
    return {}
