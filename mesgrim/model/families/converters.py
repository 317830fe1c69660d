"""Converters: one carrier in, and one or more out in fixed proportions."""

from collections.abc import Iterator

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.records import Charge, Port
from mesgrim.model.terms import Data


def add_rows(builder: Builder, capacities: Capacities) -> None:
    """Add ``conversion``, in MW of input, and ``conversion_limit``."""
    data = builder.data
    add_limited(
        builder,
        "conversion",
        ("converter", "node"),
        where=data["converter_at"],
        capacity=capacities.of(data["converter_asset"]),
        per_capacity=input_per_capacity(data),
    )


def ports(data: Data) -> Iterator[Port]:
    """Use the input, and supply each output at its efficiency."""
    yield Port("conversion", "use", data["converter"], data["converter_input"])
    owner, efficiency = data["output_converter"], data["output_efficiency"]
    yield Port("conversion", "supply", owner, data["output_carrier"], per_mw=efficiency, of={"converter": owner})


def charges(data: Data) -> Iterator[Charge]:
    """Pay for the rated flow."""
    yield Charge(
        "conversion", data["converter"], "variable", data["converter_variable_cost"] * data["converter_rating"]
    )


def input_per_capacity(data: Data) -> xr.Variable:
    """Give the input that one MW of capacity allows. A converter is off while its rated output is 0."""
    rating = data["converter_rating"]
    return (data["converter_availability"] / rating.where(rating > 0, 1)).where(rating > 0, 0)
