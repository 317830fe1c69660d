"""From global radiation to the capacity factor of a solar panel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.extras import require

_ALBEDO = 0.2
_POWER_PER_KELVIN = -0.004
_SYSTEM_LOSS = 0.14
_WIND_AT_PANEL = 1.0  # m/s


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A fixed panel: `tilt` in degrees from the horizontal, `azimuth` in degrees clockwise from north."""

    tilt: float = 35.0
    azimuth: float = 180.0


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
        panel.azimuth,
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
