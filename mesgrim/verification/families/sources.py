"""Sources, restated."""

from collections.abc import Iterator

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Cost, Exchange, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the supply against what is available."""
    return saved.within_capacity("source", "supply", saved["supply"])


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows these limits."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Give the supply to the source's carrier."""
    yield Exchange("supply", 1, saved.text("source"), "source_carrier")


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book the cost of supply."""
    yield Cost("supply", saved["source_variable_cost"], saved.text("source"), "variable")
