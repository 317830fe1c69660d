"""Converters: one carrier in, and one or more out in fixed proportions."""

import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.limits import add_limited
from mesgrim.model.terms import Data, Term


def add_converters(builder: Builder, capacities: Capacities) -> list[Term]:
    """Add ``conversion``, in MW of input, and ``conversion_limit``, and return their part in the balance."""
    data = builder.data
    conversion = add_limited(
        builder,
        "conversion",
        ("converter", "node"),
        where=data["converter_at"],
        capacity=capacities.of(data["converter_asset"]),
        per_capacity=input_per_capacity(data),
    )
    by_output = conversion.isel(converter=builder.position("converter", data["output_converter"]))
    return [
        Term(-1, conversion, into={"carrier": builder.position("carrier", data["converter_input"])}),
        Term(
            data["output_efficiency"], by_output, into={"carrier": builder.position("carrier", data["output_carrier"])}
        ),
    ]


def input_per_capacity(data: Data) -> xr.Variable:
    """Give the input that one MW of capacity allows. A converter is off while its rated output is 0."""
    rating = data["converter_rating"]
    return (data["converter_availability"] / rating.where(rating > 0, 1)).where(rating > 0, 0)
