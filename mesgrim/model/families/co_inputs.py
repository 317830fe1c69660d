"""Further inputs of converters, in fixed proportion to the first."""

from collections.abc import Iterator

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.records import Port
from mesgrim.model.terms import Data


def add_rows(_builder: Builder, _capacities: Capacities) -> None:
    """Add nothing: a further input is a term of a balance."""


def ports(data: Data) -> Iterator[Port]:
    """Use each further input at its ratio."""
    if (owner := data["co_input_converter"]).size:
        ratio = data["co_input_ratio"]
        yield Port("conversion", "use", owner, data["co_input_carrier"], per_mw=ratio, of={"converter": owner})
