"""Sinks, restated."""

from collections.abc import Iterator

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Cost, Exchange, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the intake against what is available."""
    return saved.within_capacity("sink", "intake", saved["intake"])


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows these limits."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Take the intake from the sink's carrier."""
    yield Exchange("intake", -1, saved.text("sink"), "sink_carrier")


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book what the intake earns."""
    yield Cost("intake", -saved["sink_price"], saved.text("sink"), "revenue")
