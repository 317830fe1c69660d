"""From weather at a few sites to a series per node."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.prepare.calibration import at_mean
from mesgrim.prepare.solar import Panel, panel_capacity_factor
from mesgrim.prepare.wind import Turbine

NEAREST_SITES = 4


@dataclass(frozen=True, kw_only=True)
class SiteWeather:
    """Hourly weather without gaps: a column per site that has the quantity, a row per start of a UTC hour."""

    places: pd.DataFrame  # lon and lat by site
    wind_speed: pd.DataFrame  # m/s at hub height
    radiation: pd.DataFrame  # W/m2 on the horizontal; each of these sites has a temperature too
    temperature: pd.DataFrame  # degrees Celsius
    wind_resolution: pd.Series | None = None  # m/s at hub height by site, where speeds were rounded coarsely


def distances_km(nodes: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """Give the WGS84 geodesic from each node (rows) to each site (columns); both have `lon` and `lat`."""
    ends = np.broadcast_arrays(
        nodes[["lon"]].to_numpy(), nodes[["lat"]].to_numpy(), sites["lon"].to_numpy(), sites["lat"].to_numpy()
    )
    metres = require("pyproj", extra="prepare").Geod(ellps="WGS84").inv(*(end.flatten() for end in ends))[2]
    return pd.DataFrame(np.reshape(metres, ends[0].shape) / 1e3, index=nodes.index, columns=sites.index)


def site_weights(nodes: pd.DataFrame, sites: pd.DataFrame) -> dict[str, pd.Series]:
    """Weigh each node's nearest sites by inverse squared distance; a site within 100 m counts as at 100 m."""
    weights = {}
    for node, km in distances_km(nodes, sites.sort_index()).iterrows():
        inverse = km.nsmallest(NEAREST_SITES).clip(lower=0.1) ** -2.0
        weights[str(node)] = inverse / inverse.sum()
    return weights


def interpolate(values: pd.DataFrame, places: pd.DataFrame, nodes: pd.DataFrame) -> pd.DataFrame:
    """Give each node the weighted mean of `values`, which has a column per site."""
    weights = site_weights(nodes, places.loc[values.columns])
    return pd.DataFrame({node: values[weight.index] @ weight for node, weight in weights.items()})


def scale_output(capacity_factors: pd.DataFrame, means: pd.Series | None = None) -> pd.DataFrame:
    """Multiply each node's column by the factor that gives its mean, if means are given, and round it."""
    return _per_node({node: column.to_numpy().__mul__ for node, column in capacity_factors.items()}, means).set_axis(
        capacity_factors.index
    )


def wind_by_node(
    weather: SiteWeather, nodes: pd.DataFrame, turbine: Turbine, means: pd.Series | None = None
) -> pd.DataFrame:
    """Give wind capacity factors per node: the weighted mean output of a turbine at each nearby site.

    With `means`, one factor per node scales the wind speed, so calms and storms stay where they are.
    """

    def output(weight: pd.Series) -> Callable[[float], np.ndarray]:
        speed = weather.wind_speed[weight.index].to_numpy()
        step = 0.0 if weather.wind_resolution is None else weather.wind_resolution[weight.index].to_numpy()
        return lambda factor: turbine.capacity_factor(factor * speed, resolution=factor * step) @ weight.to_numpy()

    weights = site_weights(nodes, weather.places.loc[weather.wind_speed.columns])
    table = _per_node({node: output(weight) for node, weight in weights.items()}, means)
    return table.set_axis(weather.wind_speed.index)


def solar_by_node(
    weather: SiteWeather, nodes: pd.DataFrame, panel: Panel, means: pd.Series | None = None
) -> pd.DataFrame:
    """Give solar capacity factors per node: the weighted mean output of a panel at each nearby site."""
    at_sites = {
        site: panel_capacity_factor(radiation, weather.temperature[site], panel, **weather.places.loc[site])
        for site, radiation in weather.radiation.items()
    }
    return scale_output(interpolate(pd.DataFrame(at_sites, weather.radiation.index), weather.places, nodes), means)


def _per_node(series: dict[str, Callable[[float], np.ndarray]], means: pd.Series | None) -> pd.DataFrame:
    return pd.DataFrame(
        {node: at_mean(scaled, None if means is None else means[node], node=node) for node, scaled in series.items()}
    )
