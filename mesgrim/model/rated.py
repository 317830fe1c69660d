"""The rated flows of sources, sinks and converters, and how steps follow on each other."""

import xarray as xr

from mesgrim.model.terms import Data, lesser

FLOWS = {"source": "supply", "sink": "intake", "converter": "conversion"}


def rating(data: Data, kind: str) -> xr.Variable:
    """Give the rated flow for each MW of the variable."""
    return data["converter_rating"] if kind == "converter" else xr.Variable((), 1.0)


def least_share(data: Data, kind: str) -> xr.Variable:
    """Give the share of the capacity that must run."""
    least = data[f"{kind}_min_output"]
    return lesser(least, data[f"{kind}_availability"]) if least.values.any() else least


def before(array: xr.Variable) -> xr.Variable:
    """Give each step the value of the one before."""
    return array.roll(time=1) if "time" in array.dims else array


def follows(data: Data) -> xr.Variable:
    """Mark the steps that do not begin a range of rows."""
    first = data["step_first_row"]
    return first == before(first + data["step_rows"])
