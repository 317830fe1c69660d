"""Fetch the weather of a country at a few sites on land and at sea."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.bundled import DATA
from mesgrim.files.suggestions import listed
from mesgrim.prepare.country.places import inner_points
from mesgrim.prepare.country.step import Step
from mesgrim.prepare.sources.source import NoDataError, Source
from mesgrim.prepare.sources.weather import knmi_station, open_meteo
from mesgrim.prepare.weather.wind import speed_ratio_from_gusts, speed_ratio_from_roughness

HUB_HEIGHT = 100.0  # m
_LAND_STATIONS = tuple(map(str, (235, 240, 260, 269, 270, 275, 279, 280, 290, 310, 344, 350, 356, 370, 375, 380)))
_SEA_MASTS = ("209", "285", "313")
_FEWEST_STATIONS = 8
_ROUGHNESS_OF_GRASS, _ROUGHNESS_OF_SEA = 0.03, 0.0002  # m
_SEA_MAST_FACTOR = 0.86  # a fit to the offshore output of 2024; it stands for the masts' true height, and for wakes
_MOST_SITES = {"land": 40, "sea": 15}  # a year of 55 sites is a twentieth of what Open-Meteo allows in a day
_CLOSEST_SITES_KM = 50
_CELL = 0.25  # degrees


@dataclass(frozen=True)
class Sites:
    """Hourly weather with NaN in its gaps, by site: `wind` (m/s at the hub), `radiation` and `temperature`."""

    places: pd.DataFrame
    weather: dict[str, pd.DataFrame]
    wind_resolution: float = 0.0  # m/s at the hub, where speeds were rounded

    def having(self, *quantities: str) -> dict[str, pd.DataFrame]:
        """Give the weather of the sites that measure all of `quantities`."""
        return {site: hours for site, hours in self.weather.items() if set(quantities) <= set(hours)}


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first; the sites of ERA5 are not yet known, so these stand for the most."""
    if step.country.code == "NL":
        return [knmi_station(station, step.year) for station in (*_LAND_STATIONS, *_SEA_MASTS)]
    return [open_meteo(step.year, lon=site, lat=0, at_sea=False) for site in range(sum(_MOST_SITES.values()))]


def from_knmi(step: Step) -> tuple[Sites, Sites]:
    """Give the Dutch stations on land, and the masts in the sea."""
    places = pd.read_csv(DATA / "knmi/stations.csv", dtype={"station": str}).set_index("station")[["lon", "lat"]]
    measured, reasons = {}, {}
    for station in (*_LAND_STATIONS, *_SEA_MASTS):
        try:
            measured[station] = step.store.get(knmi_station(station, step.year))[1]
        except NoDataError as error:
            reasons[station] = str(error)
    lacking = f"Station weather (KNMI), station {listed(list(reasons))}: {next(iter(reasons.values()), '')}."
    complete = [hours for hours in measured.values() if {"wind", "radiation", "temperature"} <= set(hours)]
    if len(complete) < _FEWEST_STATIONS:
        raise NoDataError(lacking)
    if reasons:
        step.gap(f"{lacking} The other stations are used.")

    def sites(stations: tuple[str, ...], at_sea: bool) -> Sites:
        own = {station: measured[station] for station in stations if "wind" in measured.get(station, ())}
        ratios = {station: _speed_ratio(hours, at_sea) for station, hours in own.items()}
        weather = {station: _at_the_hub(hours, ratios[station]) for station, hours in own.items()}
        return Sites(places.loc[list(own)], weather, float(np.mean(list(ratios.values()) or 0)))

    step.record.note(
        f"KNMI's wind is raised from 10 to {HUB_HEIGHT:g} m on a logarithmic profile, with the roughness that each "
        f"station's gusts show. Wind at sea is that of masts near the shore, times {_SEA_MAST_FACTOR}, a fit to 2024."
    )
    return sites(_LAND_STATIONS, at_sea=False), sites(_SEA_MASTS, at_sea=True)


def _speed_ratio(hours: pd.DataFrame, at_sea: bool) -> float:
    if at_sea:
        return _SEA_MAST_FACTOR * speed_ratio_from_roughness(_ROUGHNESS_OF_SEA, height=HUB_HEIGHT)
    if "gust" in hours:
        ratio = speed_ratio_from_gusts(hours["wind"].to_numpy(), hours["gust"].to_numpy(), height=HUB_HEIGHT)
        if ratio is not None:
            return ratio
    return speed_ratio_from_roughness(_ROUGHNESS_OF_GRASS, height=HUB_HEIGHT)


def _at_the_hub(hours: pd.DataFrame, ratio: float) -> pd.DataFrame:
    hours = hours.assign(wind=hours["wind"] * ratio)
    if "temperature" in hours:  # read at the end of the hour
        hours["temperature"] = hours["temperature"].rolling(2, min_periods=1).mean()
    return hours


def from_open_meteo(step: Step) -> tuple[Sites, Sites]:
    """Give ERA5 at sites that are spread over the land and over the sea."""

    def sites(shapes: str, surface: str) -> Sites:
        places = _spread_out(step, shapes, _MOST_SITES[surface])
        weather = {}
        for site, (lon, lat) in places.iterrows():
            source = open_meteo(step.year, lon=lon, lat=lat, at_sea=surface == "sea")
            try:
                weather[str(site)] = step.store.get(source)
            except NoDataError as error:
                raise NoDataError(f"{source}: {error}.") from None
        return Sites(places, weather)

    land, sea = sites("districts", "land"), sites("seas", "sea")
    step.record.note(f"The weather is ERA5's at {len(land.places)} sites on land and {len(sea.places)} at sea.")
    return land, sea


def _spread_out(step: Step, name: str, most: int) -> pd.DataFrame:
    """Choose among the districts, each time the one farthest from those chosen, and give the cell of ERA5 there."""
    shapes = step.shapes(name)
    if shapes.empty:
        return pd.DataFrame(columns=["lon", "lat"])
    points = shapes.representative_point()
    chosen = [int(shapes.area.argmax())]
    metres = points.distance(points.iloc[chosen[0]])
    while len(chosen) < most and metres.max() > _CLOSEST_SITES_KM * 1e3:
        chosen.append(int(metres.argmax()))
        metres = np.minimum(metres, points.distance(points.iloc[chosen[-1]]))
    cells = ((inner_points(shapes.iloc[chosen]) / _CELL).round() * _CELL + 0.0).drop_duplicates()
    return cells.set_axis([f"{lat:.2f}, {lon:.2f}" for lon, lat in cells.to_numpy()])
