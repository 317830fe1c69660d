"""Which carriers are energy."""

import xarray as xr

from mesgrim.model.terms import Data, position
from mesgrim.schema.carriers import ENERGY


def unit_of(data: Data, carriers: str = "carrier") -> xr.Variable:
    """Give the unit of each carrier that the array `carriers` names, such as ``source_carrier``."""
    at = position(data, "carrier", data[carriers])
    return xr.Variable(at.dims, data["carrier_unit"].values[at.values])


def is_energy(data: Data, carriers: str = "carrier") -> xr.Variable:
    """Mark those of them that are energy."""
    return unit_of(data, carriers) == ENERGY
