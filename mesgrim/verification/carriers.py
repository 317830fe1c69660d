"""The units of carriers, restated."""

import xarray as xr

from mesgrim.verification.evidence import Evidence


def units(saved: Evidence, carriers: str = "carrier") -> xr.Variable:
    """Give the unit of each carrier that the array `carriers` names."""
    return saved["carrier_unit"][saved.positions(carriers, "carrier")]


def is_energy(saved: Evidence, carriers: str = "carrier") -> xr.Variable:
    """Mark those that are counted in MWh."""
    return units(saved, carriers) == "MWh"
