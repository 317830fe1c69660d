"""PV at one site from measured direct and diffuse light, after van Wieringen (2021), chapter 5 and appendix B."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.prepare.weather.solar import Panel

_OPEN_RACK = {"a": -3.47, "b": -0.0594, "deltaT": 3}  # Sandia's cell temperature, glass on both sides
_POWER_PER_KELVIN = -0.0037
_REFLECTION = 0.05  # b0 of the ASHRAE model
_INVERTER_EFFICIENCY = 0.96


@dataclass(frozen=True, kw_only=True)
class Plant:
    """A PV plant.

    Attributes
    ----------
    system_efficiency
        Simple model: all losses together.
    losses
        Detailed model: soiling, mismatch, wiring and downtime. The default is that of PVWatts.
    dc_ac_ratio
        Detailed model: peak power of the panels over that of the inverter. The default is 384 x 350 W on 100 kW.
    """

    panel: Panel
    albedo: float = 0.25
    system_efficiency: float = 0.8
    losses: float = 0.14
    dc_ac_ratio: float = 1.344


def simple_pv(weather: pd.DataFrame, plant: Plant, *, lon: float, lat: float) -> np.ndarray:
    """Give the output per unit of peak power under an even sky, with one constant efficiency.

    `weather` has ``ghi``, ``dni`` and ``dhi`` in W/m2 at the instants of its UTC index.
    """
    light, _ = _on_panel(weather, plant, "isotropic", lon=lon, lat=lat)
    return simple_output(light["poa_global"], plant)


def simple_output(light: pd.Series, plant: Plant) -> np.ndarray:
    """Give the output of the simple model from the W/m2 on the panel."""
    return np.clip(plant.system_efficiency * light.to_numpy() / 1000, 0, 1)


def detailed_pv(weather: pd.DataFrame, plant: Plant, *, lon: float, lat: float) -> np.ndarray:
    """Give the output per unit of peak power with the sky of Perez, reflection, cell temperature and an inverter.

    `weather` also has ``temperature`` in degrees Celsius and ``wind_speed`` in m/s.
    """
    light, incidence = _on_panel(weather, plant, "perez", lon=lon, lat=lat)
    return detailed_output(light["poa_direct"], light["poa_diffuse"], incidence, weather, plant)


def detailed_output(
    direct: pd.Series, diffuse: pd.Series, incidence: pd.Series, weather: pd.DataFrame, plant: Plant
) -> np.ndarray:
    """Give the output of the detailed model from the W/m2 on the panel, and the angle of the direct light."""
    pvlib = require("pvlib", extra="prepare")
    effective = direct * pvlib.iam.ashrae(incidence, _REFLECTION) + diffuse
    cell = pvlib.temperature.sapm_cell(effective, weather["temperature"], weather["wind_speed"], **_OPEN_RACK)
    direct_current = pvlib.pvsystem.pvwatts_dc(effective, cell, 1.0, _POWER_PER_KELVIN) * (1 - plant.losses)
    most_input = 1 / plant.dc_ac_ratio / _INVERTER_EFFICIENCY
    return np.clip(pvlib.inverter.pvwatts(direct_current, most_input, _INVERTER_EFFICIENCY).to_numpy(), 0, 1)


def incidence_on(panel: Panel, instants: pd.Index, *, lon: float, lat: float) -> pd.Series:
    """Give the angle in degrees between the sun and the normal of a panel."""
    pvlib = require("pvlib", extra="prepare")
    sun = pvlib.solarposition.ephemeris(instants, lat, lon)
    return pvlib.irradiance.aoi(panel.tilt, panel.azimuth_at(lat), sun["apparent_zenith"], sun["azimuth"])


def _on_panel(
    weather: pd.DataFrame, plant: Plant, sky: str, *, lon: float, lat: float
) -> tuple[pd.DataFrame, pd.Series]:
    """Give the light on the panel by its origin, in W/m2, and the angle of incidence."""
    pvlib = require("pvlib", extra="prepare")
    sun = pvlib.solarposition.ephemeris(weather.index, lat, lon)
    angles = (plant.panel.tilt, plant.panel.azimuth_at(lat), sun["apparent_zenith"], sun["azimuth"])
    light = pvlib.irradiance.get_total_irradiance(
        *angles,
        dni=weather["dni"],
        ghi=weather["ghi"],
        dhi=weather["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(weather.index),
        albedo=plant.albedo,
        model=sky,
    )
    # Perez divides by the diffuse light, so its sky is undefined where there is none.
    diffuse = light["poa_sky_diffuse"].where(weather["dhi"] > 0, 0.0) + light["poa_ground_diffuse"]
    light = light.assign(poa_diffuse=diffuse, poa_global=light["poa_direct"] + diffuse)
    return light, pvlib.irradiance.aoi(*angles)
