"""From wind speed to the capacity factor of a turbine."""

from dataclasses import dataclass

import numpy as np

DEFAULT_TURBINE = "Vestas_V90_3MW"
# Spread a rounded speed evenly over the interval that it stands for.
_ROUNDING_OFFSETS = (-0.4, -0.2, 0.0, 0.2, 0.4)


@dataclass(frozen=True)
class Turbine:
    """A power curve: `output` (0 to 1) at each of `speeds` (m/s), with the hub at `hub_height` (m)."""

    name: str
    speeds: np.ndarray
    output: np.ndarray
    hub_height: float

    def capacity_factor(self, speed: np.ndarray, *, resolution: float | np.ndarray = 0.0) -> np.ndarray:
        """Give the output at hub-height speeds (m/s) that were rounded to multiples of `resolution` (m/s).

        The turbine stands still outside its curve. There are no wake or availability losses.
        """
        offsets = _ROUNDING_OFFSETS if np.any(resolution) else (0.0,)
        outputs = [np.interp(speed + offset * resolution, self.speeds, self.output, 0, 0) for offset in offsets]
        return np.mean(outputs, axis=0)


def speed_between_heights(speeds: dict[float, np.ndarray], *, height: float) -> np.ndarray:
    """Give the speed at `height` (m) on the logarithmic profile through the two nearest known heights."""
    one, other = sorted(speeds, key=lambda known: abs(np.log(known / height)))[:2]
    position = np.log(height / one) / np.log(other / one)
    return np.maximum(speeds[one] + position * (speeds[other] - speeds[one]), 0)


def speed_ratio_from_gusts(mean: np.ndarray, gust: np.ndarray, *, height: float) -> float | None:
    """Give the speed at `height` (m) over the speed at 10 m, or None if no hour is windy enough to tell.

    Rough ground makes wind gusty. With a neutral logarithmic profile the gust factor G is about
    1 + 2.7 / ln(10 m / z0), which gives the roughness z0. Only hours of 5 m/s or more are near neutral.
    """
    windy = (mean >= 5) & (gust >= mean)
    if not windy.any():
        return None
    gust_factor = float(np.mean(gust[windy] / mean[windy]))
    return 1 + np.log(height / 10) * (gust_factor - 1) / 2.7


def speed_ratio_from_roughness(roughness: float, *, height: float) -> float:
    """Give the speed at `height` (m) over the speed at 10 m, for a roughness length in m."""
    return float(np.log(height / roughness) / np.log(10 / roughness))
