"""From global radiation to the capacity factor of a solar panel."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.prepare.record import StepRecord

NORTH, SOUTH = 0.0, 180.0
_ALBEDO = 0.2
_POWER_PER_KELVIN = -0.004
_SYSTEM_LOSS = 0.14
_WIND_AT_PANEL = 1.0  # m/s


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A fixed panel: `tilt` in degrees from the horizontal, `azimuth` in degrees clockwise from north.

    Without an azimuth, it faces the equator.
    """

    tilt: float = 35.0
    azimuth: float | None = None

    def azimuth_at(self, lat: float) -> float:
        """Give the azimuth at a latitude."""
        if self.azimuth is not None:
            return self.azimuth
        return NORTH if lat < 0 else SOUTH

    def note_direction(self, latitudes: Iterable[float], record: StepRecord) -> None:
        """Say where panels face north unasked, and where they were asked to face the pole."""
        sides = {lat < 0 for lat in latitudes}
        if self.azimuth is None:
            if True in sides:
                record.note("South of the equator, the panels face north.")
        elif self.tilt and any(np.cos(np.radians(self.azimuth)) * (-1 if south else 1) > 0.5 for south in sides):
            record.note(f"At --azimuth {self.azimuth:g}, panels face away from the equator; 0 is north and 180 south.")


def panel_capacity_factor(
    radiation: pd.Series, temperature: pd.Series, panel: Panel, *, lon: float, lat: float
) -> np.ndarray:
    """Give the hourly output per unit of peak power.

    The models are pvlib's: the split of Erbs, the transposition of Hay and Davies, Faiman's cell temperature
    and PVWatts.

    Parameters
    ----------
    radiation
        Global horizontal radiation in W/m2, the mean of the hour that starts at each UTC stamp.
    temperature
        Air temperature in degrees Celsius.
    panel
        The orientation.
    lon, lat
        The place, in degrees.
    """
    pvlib = require("pvlib", extra="prepare")
    mid_hour = pd.DatetimeIndex(radiation.index) + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.ephemeris(mid_hour, lat, lon)
    horizontal = radiation.set_axis(mid_hour)
    split = pvlib.irradiance.erbs(horizontal, sun["zenith"], mid_hour)
    on_panel = pvlib.irradiance.get_total_irradiance(
        panel.tilt,
        panel.azimuth_at(lat),
        sun["apparent_zenith"],
        sun["azimuth"],
        dni=split["dni"],
        ghi=horizontal,
        dhi=split["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(mid_hour),
        albedo=_ALBEDO,
        model="haydavies",
    )["poa_global"].to_numpy()
    cell = pvlib.temperature.faiman(on_panel, temperature.to_numpy(), _WIND_AT_PANEL)
    direct_current = pvlib.pvsystem.pvwatts_dc(on_panel, cell, 1.0, _POWER_PER_KELVIN)
    return np.clip(direct_current * (1 - _SYSTEM_LOSS), 0, 1)
