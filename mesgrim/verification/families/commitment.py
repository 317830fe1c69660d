"""Commitment, restated."""

from collections.abc import Iterator

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.rated import FLOWS, adjoining, rated_flow, rise
from mesgrim.verification.records import Cost, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check what is online against the capacity, the flow, the starts and the size of a unit."""
    for kind in _in_use(saved):
        committed, online, started = (saved[f"{kind}_{name}"] for name in ("committed", "online", "started"))
        available = saved[f"{kind}_availability"] * saved.of_asset(saved["capacity"], f"{kind}_asset", 0.0)
        yield from saved.within("commitment", "online capacity", online, available * committed)
        flow, unit = rated_flow(saved, kind) * committed, saved[f"{kind}_online_unit"]
        size = abs(flow) + abs(online) + abs(started) + saved.scale
        due = (rise(online) * (adjoining(saved) & (saved[f"{kind}_start_cost"] > 0))).clip(min=0)
        for what, excess in (
            ("flow above what is online", flow - online),
            ("flow below min_load", online * saved[f"{kind}_min_load"] - flow),
            ("a start that is not paid", due - started),
        ):
            yield from saved.measure("commitment", what, excess, size, "MW")
        part = abs(online - (online / unit).round() * unit).where(unit > 0, 0.0)
        yield from saved.measure("commitment", "part of a unit online", part, size + 10 * unit, "MW")


def tied(saved: Evidence) -> Tied:
    """Tie each flow that needs capacity online."""
    return {variable: saved[f"{kind}_committed"] for kind, variable in FLOWS.items()}


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book each start as often as its step comes round in a year."""
    for kind in _in_use(saved):
        yield Cost(f"{kind}_started", saved[f"{kind}_start_cost"] / saved["step_hours"], saved.text(kind), "start")


def _in_use(saved: Evidence) -> list[str]:
    return [kind for kind in FLOWS if saved.uses(f"{kind}_committed")]
