"""A turbine at one site from wind at one height, after van Wieringen (2021), chapter 5 and appendix B."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean, read_table
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.tables import numbers_within
from mesgrim.prepare.weather.wind import speed_ratio_from_roughness

_GAS_CONSTANT = 287.06  # J/(kg K), dry air
_KELVIN_PER_M, _PASCAL_PER_M = 0.0065, 12.5
_BETZ_LIMIT = 16 / 27
_LIMITS = {"power_w": (0.0, 1e8), "cp": (0.0, _BETZ_LIMIT)}


@dataclass(frozen=True)
class Curve:
    """A turbine's `values` at rising `speeds` (m/s)."""

    speeds: np.ndarray
    values: np.ndarray


def speed_at_hub(speed: np.ndarray, *, height: float, hub_height: float, roughness: float) -> np.ndarray:
    """Move a speed from `height` to `hub_height` along the logarithmic profile; all lengths are in m."""
    at_hub, at_height = (speed_ratio_from_roughness(roughness, height=each) for each in (hub_height, height))
    return speed * at_hub / at_height


def air_density(celsius: np.ndarray, pascal: np.ndarray, *, rise: float) -> np.ndarray:
    """Give the density in kg/m3, `rise` metres above where the temperature and the pressure hold."""
    return (pascal - _PASCAL_PER_M * rise) / (_GAS_CONSTANT * (celsius + 273.15 - _KELVIN_PER_M * rise))


def power_from_coefficient(speed: np.ndarray, density: np.ndarray, cp: Curve, *, rotor_diameter: float) -> np.ndarray:
    """Give the W that a rotor takes from the wind; nothing outside its curve."""
    area = np.pi * rotor_diameter**2 / 4
    return 0.5 * density * area * speed**3 * np.interp(speed, cp.speeds, cp.values, 0, 0)


def read_curve(path: Path, turbine: str | None, column: str, record: StepRecord) -> Curve:
    """Read ``power_w`` or ``cp`` against ``wind_speed_m_s``; a column ``turbine`` tells several turbines apart."""
    table = read_table(path, expect=("wind_speed_m_s",))
    speed_header, header = table.require("wind_speed_m_s", column)
    speeds = numbers_within(table, speed_header, (0, 100), "Give m/s.")
    values = numbers_within(table, header, _LIMITS[column], "Give power in W, and cp as a fraction.", allow_blank=True)
    chosen = ~np.isnan(values)
    if names := table.find("turbine"):
        listed = np.array(table.text(names))
        known = list(dict.fromkeys(listed.tolist()))
        if turbine not in known and (turbine is not None or len(known) != 1):
            fix = f"Name one with --turbine. {did_you_mean(turbine or '', known)}"
            raise InputError(Fault(table.file, "", f"The table has the turbines {', '.join(known)}.", fix))
        chosen &= listed == (turbine or known[0])
    if chosen.sum() < 2 or (np.diff(speeds[chosen]) <= 0).any() or not values[chosen].any():
        raise InputError(table.fault(None, header, "This is not a curve.", "List rising speeds, with a value at each."))
    record.read(path, table.notes)
    return Curve(speeds[chosen], values[chosen])
