"""PV from an hourly series of PVGIS, whose light is that on a plane which was chosen with the download."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mesgrim.errors import InputError
from mesgrim.files import Table
from mesgrim.files.origin import Plane
from mesgrim.files.publishers.pvgis import POWER
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.site.pv_site import Plant, detailed_output, detailed_pv, incidence_on, simple_output, simple_pv
from mesgrim.prepare.site.site_weather import weather_from
from mesgrim.prepare.weather.solar import Panel

_PARTS = ("direct_on_plane", "sky_on_plane", "ground_on_plane")
_LOWEST_SUN = 2.0  # degrees; below this, the beam cannot be told from the light on the ground


def pv_on_plane(
    table: Table,
    plane: Plane,
    plant: Plant,
    record: StepRecord,
    *,
    tilt: float | None,
    detailed: bool,
    year: int | None,
) -> pd.Series:
    """Give the capacity factor by hour. `tilt` is the one that the user asked for, if any.

    PVGIS's own output is used where the file has it and the user has set nothing of our model.
    """
    in_parts, air = table.find("Gb(i)") is not None, ("temperature", "wind_speed") if detailed else ()
    where = {"lon": record.settings["lon"], "lat": record.settings["lat"]}
    azimuth = plant.panel.azimuth
    if tilt not in (None, plane.tilt) or (azimuth is not None and azimuth % 360 != plane.azimuth and plane.tilt != 0):
        if plane.tilt != 0 or not in_parts:
            problem = f"The light in this file is that on {_described(plane)}, and cannot be turned to another."
            fix = "Leave out --tilt and --azimuth, or download the series with a slope of 0 and radiation components."
            raise InputError(table.fault(None, None, problem, fix))
        site = weather_from(table, (*_PARTS, "sun_height", *air), record, year=year)
        return pd.Series((detailed_pv if detailed else simple_pv)(_horizontal(site.values), plant, **where), site.hours)
    record.settings["panel"] = {"tilt": plane.tilt, "azimuth": plane.azimuth}
    record.note(f"{table.file}: the panel is that of the download: {_described(plane)}.")
    own = table.origin.outputs.get(POWER)
    if own and own.capacity and detailed and replace(plant, panel=Panel()) == Plant(panel=Panel()):
        site = weather_from(table, ("power",), record, year=year)
        record.note(f"{table.file}: the output is PVGIS's own, P over {own.capacity / 1000:g} kWp, with its losses.")
        output = site.values["power"].to_numpy() / own.capacity
        if above := int((output > 1).sum()):
            record.note(f"In {above:,} hours P exceeds the peak power; the capacity factor is 1 there.")
        return pd.Series(output.clip(max=1), site.hours)
    site = weather_from(table, (*(_PARTS if in_parts else ("on_plane",)), *air), record, year=year)
    light = site.values[list(_PARTS)].sum(axis=1) if in_parts else site.values["on_plane"]
    if not detailed:
        return pd.Series(simple_output(light, plant), site.hours)
    if in_parts and plane.tilt is not None:
        direct = site.values["direct_on_plane"]
        incidence = incidence_on(Panel(tilt=plane.tilt, azimuth=plane.azimuth), site.values.index, **where)
    else:
        direct, incidence = 0 * light, 0 * light
        record.note(f"{table.file}: without the direct light on a fixed plane, no loss by reflection is counted.")
    return pd.Series(detailed_output(direct, light - direct, incidence, site.values, plant), site.hours)


def _described(plane: Plane) -> str:
    if plane.tilt is None:
        return "a plane that tracks the sun, or is not stated"
    return f"a plane with a tilt of {plane.tilt:g} and an azimuth of {plane.azimuth:g} degrees"


def _horizontal(values: pd.DataFrame) -> pd.DataFrame:
    """Add ghi, dni and dhi to the light on a level plane."""
    ghi, high = values[list(_PARTS)].sum(axis=1), values["sun_height"] >= _LOWEST_SUN
    direct = values["direct_on_plane"].where(high, 0.0)
    dni = direct / np.sin(np.radians(values["sun_height"].clip(lower=_LOWEST_SUN)))
    return values.assign(ghi=ghi, dni=dni, dhi=ghi - direct)
