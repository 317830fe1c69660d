"""From the weather at sites to the output of all the turbines or panels in each node."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from mesgrim.prepare.country.weather_sites import Sites
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.weather.sites import site_weights
from mesgrim.prepare.weather.solar import Panel, panel_capacity_factor
from mesgrim.prepare.weather.turbines import read_turbine

TURBINES = {"wind_onshore": "Vestas_V112_3MW", "wind_offshore": "NREL_ReferenceTurbine_2016CACost_8MW_offshore"}
SPEED_SPREAD = 1.0  # m/s, the standard deviation among the turbines around a site
WIND_LOSSES = 0.12  # wakes, cables and standstill
PANELS = ((Panel(tilt=30), 0.6), (Panel(tilt=20, azimuth=90), 0.2), (Panel(tilt=20, azimuth=270), 0.2))
_SPEEDS = np.arange(0, 60, 0.1)

# Capacity factors by hour and node, for a factor on the wind speed or on the output of panels.
Fleet = Callable[[float], pd.DataFrame]


@dataclass(frozen=True)
class Districts:
    """`lon`, `lat`, `node` and `weight` of each district."""

    table: pd.DataFrame
    record: StepRecord

    def mean_by_node(self, places: pd.DataFrame) -> Callable[[pd.DataFrame], pd.DataFrame]:
        """Give the function that takes values at sites to nodes. A site counts only in the hours that it has."""
        by_district = pd.DataFrame(site_weights(self.table, places, self.record)).reindex(places.index).fillna(0.0)
        weights = (by_district * self.table["weight"]).T.groupby(self.table["node"], sort=False).sum().T
        return lambda values: (values.fillna(0.0) @ weights) / (values.notna().astype(float) @ weights)


def wind_fleet(technology: str, sites: Sites, districts: Districts) -> Fleet:
    """Give the output of turbines whose power curve is smoothed, as that of many turbines is."""
    turbine = read_turbine(TURBINES[technology], StepRecord("turbine"))
    spread = np.hypot(SPEED_SPREAD, sites.wind_resolution / np.sqrt(12))
    curve = gaussian_filter1d(turbine.capacity_factor(_SPEEDS), spread / _SPEEDS[1]) * (1 - WIND_LOSSES)
    speeds = pd.DataFrame({site: hours["wind"] for site, hours in sites.having("wind").items()})
    to_nodes = districts.mean_by_node(sites.places.loc[speeds.columns])

    def output(factor: float) -> pd.DataFrame:
        return to_nodes(pd.DataFrame(np.interp(factor * speeds, _SPEEDS, curve), speeds.index, speeds.columns))

    return output


def solar_fleet(sites: Sites, districts: Districts) -> Fleet:
    """Give the output of panels that face south, east and west."""
    at_sites = pd.DataFrame(
        {
            site: sum(
                share * panel_capacity_factor(hours["radiation"], hours["temperature"], panel, **sites.places.loc[site])
                for panel, share in PANELS
            )
            for site, hours in sites.having("radiation", "temperature").items()
        },
        next(iter(sites.weather.values())).index,
    )
    return scalable(districts.mean_by_node(sites.places.loc[at_sites.columns])(at_sites))


def scalable(output: pd.DataFrame) -> Fleet:
    """Give a fleet whose output is in proportion to the factor."""
    return lambda factor: (factor * output).clip(upper=1)


def temperatures(sites: Sites, districts: Districts) -> pd.DataFrame:
    """Give degrees Celsius by hour and node."""
    at_sites = pd.DataFrame({site: hours["temperature"] for site, hours in sites.having("temperature").items()})
    return districts.mean_by_node(sites.places.loc[at_sites.columns])(at_sites)
