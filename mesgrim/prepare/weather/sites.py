"""From weather at a few sites to a series per node."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.files.suggestions import listed
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.weather.calibration import per_node
from mesgrim.prepare.weather.solar import Panel, panel_capacity_factor
from mesgrim.prepare.weather.wind import Turbine

NEAREST_SITES = 4
_FAR_KM = 150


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


def site_weights(nodes: pd.DataFrame, sites: pd.DataFrame, record: StepRecord) -> dict[str, pd.Series]:
    """Weigh each node's nearest sites by inverse squared distance; a site within 100 m counts as at 100 m."""
    distances, weights = distances_km(nodes, sites.sort_index()), {}
    nearest = distances.min(axis=1)
    if far := [f"{node} ({km:,.0f} km)" for node, km in nearest[nearest > _FAR_KM].items()]:
        record.note(f"Far from any weather site: {listed(far)}.")
    for node, km in distances.iterrows():
        inverse = km.nsmallest(NEAREST_SITES).clip(lower=0.1) ** -2.0
        weights[str(node)] = inverse / inverse.sum()
    return weights


def interpolate(values: pd.DataFrame, places: pd.DataFrame, nodes: pd.DataFrame, record: StepRecord) -> pd.DataFrame:
    """Give each node the weighted mean of `values`, which has a column per site."""
    weights = site_weights(nodes, places.loc[values.columns], record)
    return pd.DataFrame({node: values[weight.index] @ weight for node, weight in weights.items()})


def scale_output(capacity_factors: pd.DataFrame, means: pd.Series | None) -> pd.DataFrame:
    """Multiply each node's column by the factor that gives its mean, if means are given, and round it."""
    scaled = {str(node): partial(np.multiply, column.to_numpy()) for node, column in capacity_factors.items()}
    return per_node(scaled, means, capacity_factors.index)


def wind_by_node(
    weather: SiteWeather, nodes: pd.DataFrame, turbine: Turbine, means: pd.Series | None, record: StepRecord
) -> pd.DataFrame:
    """Give wind capacity factors per node: the weighted mean output of a turbine at each nearby site.

    With `means`, one factor per node scales the wind speed, so calms and storms stay where they are.
    """

    def output(weight: pd.Series) -> Callable[[float], np.ndarray]:
        speed = weather.wind_speed[weight.index].to_numpy()
        step = 0.0 if weather.wind_resolution is None else weather.wind_resolution[weight.index].to_numpy()
        return lambda factor: turbine.capacity_factor(factor * speed, resolution=factor * step) @ weight.to_numpy()

    weights = site_weights(nodes, weather.places.loc[weather.wind_speed.columns], record)
    return per_node({node: output(weight) for node, weight in weights.items()}, means, weather.wind_speed.index)


def solar_by_node(
    weather: SiteWeather, nodes: pd.DataFrame, panel: Panel, means: pd.Series | None, record: StepRecord
) -> pd.DataFrame:
    """Give solar capacity factors per node: the weighted mean output of a panel at each nearby site."""
    panel.note_direction(weather.places.loc[weather.radiation.columns, "lat"], record)
    at_sites = {
        site: panel_capacity_factor(radiation, weather.temperature[site], panel, **weather.places.loc[site])
        for site, radiation in weather.radiation.items()
    }
    at_nodes = interpolate(pd.DataFrame(at_sites, weather.radiation.index), weather.places, nodes, record)
    return scale_output(at_nodes, means)
