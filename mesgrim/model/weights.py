"""What one MW in one step counts for."""

import xarray as xr

from mesgrim.model.terms import Data


def expected_hours(data: Data) -> xr.Variable:
    """Give the factor from MW to the MWh a year that are expected over the draws."""
    return data["step_weight"] * data["draw_probability"]


def discounted_hours(data: Data) -> xr.Variable:
    """Give the factor from EUR/h to EUR in the objective. It has every dimension of operation."""
    return data["period_weight"] * data["draw_probability"] * data["step_weight"]
