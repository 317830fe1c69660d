"""Converters, restated."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Cost, Exchange, Tied


def checks(saved: Evidence) -> Iterator[Check]:
    """Check the rated flow against what is available."""
    yield from saved.within_capacity("converter", "rated flow", saved["conversion"] * saved["converter_rating"])
    # A rating of 0 would hide the input from the check above.
    anywhere = xr.Variable((), np.inf).where(saved["converter_at"], 0.0)
    yield from saved.within("converter_limits", "input", saved["conversion"], anywhere)


def tied(_: Evidence) -> Tied:
    """Tie nothing: the check of prices knows these limits."""
    return {}


def exchanges(saved: Evidence) -> Iterator[Exchange]:
    """Take the input, and give the outputs."""
    yield Exchange("conversion", -1, saved.text("converter"), "converter_input")
    yield outputs(saved)


def costs(saved: Evidence) -> Iterator[Cost]:
    """Book the cost of the rated flow."""
    eur_per_input = saved["converter_rating"] * saved["converter_variable_cost"]
    yield Cost("conversion", eur_per_input, saved.text("converter"), "variable")


def outputs(saved: Evidence) -> Exchange:
    """Give the outputs of all converters."""
    names, owner = saved.text("output_converter"), saved.positions("output_converter", "converter")
    return Exchange("conversion", saved["output_efficiency"], names, "output_carrier", owner=owner)
