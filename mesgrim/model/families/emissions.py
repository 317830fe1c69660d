"""What sources, sinks and converters emit, and what that costs."""

from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.records import Charge
from mesgrim.model.terms import Data


class Emitter(NamedTuple):
    """The technologies along the dimension `kind` emit `t_per_mwh` for each MWh of their `variable`."""

    kind: str
    variable: str
    t_per_mwh: xr.Variable


def emitters(data: Data) -> Iterator[Emitter]:
    """Give the emissions of the sources, and those of sinks and converters if any has some."""
    yield Emitter("source", "supply", data["source_emissions"])
    if data["sink_emissions"].values.any():
        yield Emitter("sink", "intake", data["sink_emissions"])
    if data["converter_emissions"].values.any():
        yield Emitter("converter", "conversion", data["converter_emissions"] * data["converter_rating"])


def add_rows(_builder: Builder, _capacities: Capacities) -> None:
    """Add nothing: emissions are terms of targets and of the objective."""


def charges(data: Data) -> Iterator[Charge]:
    """Pay the price on emissions, and earn it on removals."""
    if (price := data["co2_price"]).values.any():
        for kind, variable, t_per_mwh in emitters(data):
            yield Charge(variable, data[kind], "carbon", t_per_mwh * price)
