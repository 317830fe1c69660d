"""The step `weather`: hourly wind, solar, temperature and water in each node."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from mesgrim.errors import Fault
from mesgrim.prepare.country import fleets, weather_sites
from mesgrim.prepare.country.fleets import Districts, Fleet
from mesgrim.prepare.country.places import inner_points
from mesgrim.prepare.country.plants import WEATHER_DRIVEN
from mesgrim.prepare.country.rivers import water
from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.country.weather_sites import Sites
from mesgrim.prepare.record import series_table
from mesgrim.prepare.sources import cbs, dispa_set, eurostat
from mesgrim.prepare.sources.source import NoDataError, Source
from mesgrim.prepare.sources.store import SourceError
from mesgrim.prepare.weather.calibration import rounded

_FACTORS = (0.6, 1.6)  # beyond these, the capacity or the reported output is wrong, and not the weather
_WEIGHT_OF_EMPTY_LAND = 1e-3  # MW per km2, so that a node without plants has the weather of its whole area


def sources(step: Step) -> list[Source]:
    """Give the files that are tried first."""
    return [*weather_sites.sources(step), *_reported_output(step)[:1]]


def make(step: Step) -> Tables:
    """Give each technology's capacity factors, and in ``*_today.csv`` the same for a fleet that grows in the year."""
    nodes = step.by_node("regions/nodes.csv").index
    megawatts = step.table("plants/districts.csv").set_index("code")
    by_node = megawatts.groupby(step.shapes("districts").set_index("code")["node"]).sum()
    found, temperature = _fleets(megawatts, nodes, step)
    standing = _shares_standing(step)

    def twh(technology: str, factor: float) -> float:
        output = found[technology](factor).mul(by_node[technology]).sum(axis=1)
        return float(output @ standing[technology]) / 1e6

    modelled = pd.Series({technology: twh(technology, 1.0) for technology in found})
    totals = pd.DataFrame({"modelled_twh": modelled, "reported_twh": _reported(modelled, step), "factor": 1.0})
    series = {}
    for technology, reported in totals["reported_twh"].items():
        name = str(technology)
        if reported > 0 and twh(name, _FACTORS[0]) < reported < twh(name, _FACTORS[1]):
            totals.loc[name, "factor"] = brentq(lambda x, n=name, r=reported: twh(n, x) - r, *_FACTORS, xtol=1e-5)
        elif reported > 0:
            step.gap(
                f"{name}: {modelled[name]:.2f} TWh is too far from the reported {reported:.2f}, and is not scaled."
            )
        output = step.filled(found[name](totals.loc[name, "factor"]), name).reindex(columns=nodes, fill_value=0.0)
        series[name], series[f"{name}_today"] = output, output.mul(standing[name], axis=0)
    tables = {f"{name}.csv": series_table(frame.apply(rounded)) for name, frame in series.items()}
    if temperature is not None:
        tables["temperature.csv"] = series_table(step.filled(temperature, "Temperature")[nodes].round(1))
    return tables | water(step) | {"totals.csv": totals.round(3).rename_axis("technology").reset_index()}


def _fleets(megawatts: pd.DataFrame, nodes: pd.Index, step: Step) -> tuple[dict[str, Fleet], pd.DataFrame | None]:
    reasons = []
    for fetch in (weather_sites.from_knmi, weather_sites.from_open_meteo)[step.country.code != "NL" :]:
        try:
            land, sea = fetch(step)
        except NoDataError as error:
            reasons.append(str(error))
            continue
        if reasons:
            step.gap(" ".join([*reasons, "Used instead: ERA5."]))
        return _from_sites(land, sea, megawatts, step)
    national = dispa_set.availability(step.country, step.year)
    if (factors := step.store.optional(*national, instead="")) is None:
        fix = "Let it download the weather, without --from-folder and --without, or choose a year that the copies have."
        raise SourceError(str(Fault("", "", " ".join([f"There is no weather of {step.year}.", *reasons]), fix)))
    step.gap(" ".join([*reasons, f"Used instead, in every region alike: {national[0]}."]))
    if "wind_offshore" not in factors and "wind_onshore" in factors:
        step.gap(f"{national[0]}: there are none at sea. Any turbines there have those of the land.")
        factors["wind_offshore"] = factors["wind_onshore"]
    if lacking := [name for name in WEATHER_DRIVEN if name not in factors]:
        step.gap(f"{national[0]}: there are none for {' and '.join(lacking)}, which makes nothing.")
    alike = {name: pd.DataFrame(dict.fromkeys(nodes, factors.get(name, 0.0)), step.hours) for name in WEATHER_DRIVEN}
    return {name: fleets.scalable(output) for name, output in alike.items()}, None


def _from_sites(land: Sites, sea: Sites, megawatts: pd.DataFrame, step: Step) -> tuple[dict[str, Fleet], pd.DataFrame]:
    shapes = step.shapes("districts").set_index("code")
    on_land, km2 = inner_points(shapes).assign(node=shapes["node"]), shapes.area / 1e6
    at_sea, sea_km2, seas = on_land, km2 * 0, step.shapes("seas")
    if not seas.empty:
        seas = seas.set_index("code")
        at_sea, sea_km2 = inner_points(seas).combine_first(on_land), (seas.area / 1e6).combine_first(sea_km2)
    if not sea.weather and (not seas.empty or megawatts["wind_offshore"].any()):
        step.gap("There is no weather at sea. Turbines there have the wind of the coast.")

    def weighted(places: pd.DataFrame, technology: str, area: pd.Series) -> Districts:
        table = places.assign(weight=megawatts[technology] + _WEIGHT_OF_EMPTY_LAND * area)
        return Districts(table[table["weight"] > 0] if table["weight"].any() else table.assign(weight=1), step.record)

    offshore = weighted(at_sea, "wind_offshore", sea_km2)
    found = {
        "wind_onshore": fleets.wind_fleet("wind_onshore", land, weighted(on_land, "wind_onshore", km2)),
        "wind_offshore": fleets.wind_fleet("wind_offshore", sea if sea.weather else land, offshore),
        "solar": fleets.solar_fleet(land, weighted(on_land, "solar", km2)),
    }
    step.record.note(
        f"Turbines are the {' and the '.join(fleets.TURBINES.values())} at {weather_sites.HUB_HEIGHT:g} m, with speeds "
        f"that spread by {fleets.SPEED_SPREAD:g} m/s and {fleets.WIND_LOSSES:.0%} of losses. Of the panels, 60% face "
        "south at 30 degrees, and the rest east and west at 20. A node has the weather of where its plants stand."
    )
    return found, fleets.temperatures(land, Districts(on_land.assign(weight=shapes["people"] + 1), step.record))


def _shares_standing(step: Step) -> dict[str, np.ndarray]:
    """Give, by hour, the share of the capacity at the year's end that stands; it grows evenly through the year."""
    totals = step.table("plants/totals.csv").set_index("kind").loc[list(WEATHER_DRIVEN)]
    at_start = (totals["national_mw_a_year_before"] / totals["national_mw"]).fillna(1.0).clip(upper=1)
    if (at_start < 1).any():
        step.record.note("In `today`, wind and solar grow evenly between their totals at the two ends of the year.")
    elapsed = (np.arange(len(step.hours)) + 0.5) / len(step.hours)
    return {str(name): share + (1 - share) * elapsed for name, share in at_start.items()}


def _reported_output(step: Step) -> list[Source[pd.Series]]:
    dutch = [cbs.output(step.year)] if step.country.code == "NL" else []
    return [*dutch, eurostat.output(step.country, step.year)] if step.settings.observed else []


def _reported(modelled: pd.Series, step: Step) -> pd.Series:
    """Give the reported TWh, or NaN. One figure for all wind is split as the modelled output is."""
    reported = None
    if candidates := _reported_output(step):
        reported = step.store.optional(*candidates, instead="Wind and solar are not scaled to reported output.")
    if reported is None:
        return modelled * np.nan
    step.record.note("One factor on the wind speed, or on the output of panels, gives each the reported yearly output.")
    wind = modelled[["wind_onshore", "wind_offshore"]]
    return reported.reindex(modelled.index).fillna(reported.get("wind", np.nan) * wind / wind.sum())
