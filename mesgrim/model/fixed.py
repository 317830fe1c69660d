"""A design as the model takes it."""

from dataclasses import dataclass

import xarray as xr


@dataclass(frozen=True, eq=False)
class Fixed:
    """All that a design has decided, laid out on the assets and cohorts of one case.

    Attributes
    ----------
    size
        The capacity of each asset or, with periods, what is built of it in each.
    closed
        What has closed of what exists.
    kept
        What stands of each cohort that may close; NaN where that follows from `closed`, or is left to decide.
    myopic
        Whether each period was planned on what the earlier ones had left.
    """

    size: xr.Variable
    closed: xr.Variable
    kept: xr.Variable
    myopic: bool
