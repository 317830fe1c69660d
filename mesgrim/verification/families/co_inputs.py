"""Further inputs of converters, restated."""

from collections.abc import Iterator

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Exchange, Tied


def checks(_: Evidence) -> Iterator[Check]:
    """Check nothing of their own: the balances hold them."""
    return iter(())


def tied(_: Evidence) -> Tied:
    """Tie nothing: the prices of the balances are saved."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Take each further input, in proportion to the first."""
    if names := saved.text("co_input_converter"):
        owner = saved.positions("co_input_converter", "converter")
        yield Exchange("conversion", -saved["co_input_ratio"], names, "co_input_carrier", owner=owner)
