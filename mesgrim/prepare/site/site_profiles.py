"""The steps that make one hourly series: PV, wind, fast charging, residual demand and smoothed prices."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import check_folder, read_table, write_folder
from mesgrim.files.zones import find_zone
from mesgrim.prepare.demand.etm import on_utc_hours
from mesgrim.prepare.record import Outcome, StepRecord, series_table, write_tables
from mesgrim.prepare.series import read_hourly
from mesgrim.prepare.site.charging import Draw, Station, charging_load, read_day, traffic
from mesgrim.prepare.site.prices import smoothed
from mesgrim.prepare.site.pv_plane import pv_on_plane
from mesgrim.prepare.site.pv_site import Plant, detailed_pv, simple_pv
from mesgrim.prepare.site.residual import read_residual
from mesgrim.prepare.site.site_weather import is_dowa, read_weather, weather_from
from mesgrim.prepare.site.wind_site import air_density, power_from_coefficient, read_curve, speed_at_hub
from mesgrim.prepare.tables import hours_of_year
from mesgrim.prepare.weather.calibration import rounded
from mesgrim.prepare.weather.turbines import read_turbine
from mesgrim.prepare.weather.wind import DEFAULT_TURBINE, Turbine

_SURFACE_M = 2.0  # where the temperature holds in a file with wind at 10 m


def prepare_pv(
    weather: Path,
    out: Path,
    plant: Plant,
    *,
    tilt: float | None,
    detailed: bool,
    lon: float | None,
    lat: float | None,
    year: int | None,
) -> Outcome:
    """Write ``pv.csv``: the capacity factor of one plant. `tilt` is the plant's, if the user chose it."""
    record = _begin("pv", out, asdict(plant), detailed=detailed, year=year)
    if is_dowa(weather):
        problem = "A netCDF file is read as DOWA's, which has no light."
        raise InputError(Fault(str(weather), "", problem, "Give a download from PVGIS, an EPW file or a table."))
    table = read_table(weather)
    lon, lat = table.origin.lon if lon is None else lon, table.origin.lat if lat is None else lat
    if lon is None or lat is None or abs(lat) > 90:
        raise InputError(Fault(str(weather), "", "The file does not state its place.", "Give --lon and --lat."))
    record.settings |= {"lon": lon, "lat": lat}
    record.settings["panel"]["azimuth"] = plant.panel.azimuth_at(lat)
    if table.origin.plane is not None:
        output = pv_on_plane(table, table.origin.plane, plant, record, tilt=tilt, detailed=detailed, year=year)
    else:
        plant.panel.note_direction([lat], record)
        air = ("temperature", "wind_speed") if detailed else ()
        site = weather_from(table, ("ghi", "dni", "dhi", *air), record, year=year)
        output = pd.Series((detailed_pv if detailed else simple_pv)(site.values, plant, lon=lon, lat=lat), site.hours)
    return _finish(out, record, pd.DataFrame({"pv": rounded(output.to_numpy())}, output.index), "kWh/kW")


def prepare_wind(
    weather: Path,
    out: Path,
    *,
    turbine: str | None,
    curves: Path | None,
    hub_height: float | None,
    roughness: float,
    rotor_diameter: float | None,
    year: int | None,
) -> Outcome:
    """Write ``wind.csv``: the capacity factor of one turbine. With a `rotor_diameter` (m), air density counts."""
    record = _begin("wind", out, turbine=turbine, roughness=roughness, rotor_diameter=rotor_diameter, year=year)
    machine, rated_w = _turbine(turbine, curves, hub_height, record)
    air = ("temperature", "pressure") if rotor_diameter else ()
    site = read_weather(weather, ("wind_speed", *air), record, near_height=machine.hub_height, year=year)
    if site.wind_height <= roughness:
        raise InputError(Fault(str(weather), "", "The wind is measured below the roughness length.", "Lower it."))
    values = {name: site.values[name].to_numpy() for name in site.values}
    speed = speed_at_hub(
        values["wind_speed"], height=site.wind_height, hub_height=machine.hub_height, roughness=roughness
    )
    if beyond := int((speed > machine.speeds[-1]).sum()):
        record.note(
            f"The curve ends at {machine.speeds[-1]:g} m/s. In {beyond:,} windier hours the turbine stands still."
        )
    if rotor_diameter is None:
        output = machine.capacity_factor(speed)
    elif curves is None:
        raise InputError(Fault("", "--rotor-diameter", "This needs a curve of cp.", "Give one with --curves."))
    else:
        rise = machine.hub_height - (site.wind_height if site.wind_height > 10 else _SURFACE_M)
        density = air_density(values["temperature"], values["pressure"], rise=rise)
        cp = read_curve(curves, turbine, "cp", record)
        output = power_from_coefficient(speed, density, cp, rotor_diameter=rotor_diameter) / rated_w
    return _finish(out, record, pd.DataFrame({"wind": rounded(output)}, site.hours), "kWh/kW")


def prepare_charging(
    weekday: Path, weekend: Path, out: Path, station: Station, *, year: int, zone: str, draw: Draw, seed: int
) -> Outcome:
    """Write ``charging.csv``: the MW of a fast-charging station. The counts are on the clock of `zone`."""
    record = _begin("charging", out, asdict(station), year=year, zone=zone, draw=draw, seed=seed)
    hours = hours_of_year(year)
    clock = hours.tz_convert(find_zone(zone, place="--zone"))
    vehicles = traffic(clock, weekday=read_day(weekday, record), weekend=read_day(weekend, record))
    load = charging_load(vehicles, station, draw=draw, seed=seed)
    return _finish(out, record, pd.DataFrame({"charging": load.round(6)}, hours), "MWh")


def prepare_residual(etm: Path, out: Path, *, weights: Path | None, year: int, utc_offset: int) -> Outcome:
    """Write ``residual.csv``: the MW of demand that the supply outside the case leaves, and of its surplus."""
    record = _begin("residual", out, year=year, utc_offset=utc_offset)
    megawatts, columns = read_residual(etm, weights, record)
    residual = on_utc_hours(megawatts, year=year, utc_offset=utc_offset).round(6)
    if negative := int((residual < 0).sum()):
        record.note(f"Supply exceeds demand in {negative:,} hours. That is the column surplus; make it a source.")
    series = pd.DataFrame({"demand": residual.clip(lower=0), "surplus": (-residual).clip(lower=0)}) + 0.0
    return _finish(out, record, series, "MWh", {"columns.csv": columns})


def prepare_prices(
    series: str, out: Path, *, window: int, order: int, floor: float | None, year: int | None = None, fill_gaps: int = 0
) -> Outcome:
    """Write ``prices.csv``: each column smoothed, and then raised to the `floor`, in EUR/MWh."""
    record = _begin("prices", out, window=window, order=order, floor=floor, year=year, fill_gaps=fill_gaps)
    raw = read_hourly(series, (-1e5, 1e6), "Give EUR/MWh.", record, unit="EUR/MWh", year=year, fill_gaps=fill_gaps)
    prices = raw.apply(lambda column: smoothed(column.to_numpy(), window=window, order=order))
    return _finish(out, record, prices.clip(lower=floor).round(8) + 0.0, None)


def _turbine(
    name: str | None, curves: Path | None, hub_height: float | None, record: StepRecord
) -> tuple[Turbine, float]:
    """Give the turbine, and its rating in W if a table of curves states it."""
    if curves is None:
        return read_turbine(name or DEFAULT_TURBINE, record, hub_height=hub_height), np.nan
    if hub_height is None:
        raise InputError(Fault("", "--curves", "A table of curves has no hub height.", "Give --hub-height."))
    record.settings["hub_height"] = hub_height
    power = read_curve(curves, name, "power_w", record)
    rated_w = float(power.values.max())
    return Turbine(name or curves.stem, power.speeds, power.values / rated_w, hub_height), rated_w


def _begin(step: str, out: Path, settings: Mapping[str, Any] | None = None, **more: Any) -> StepRecord:
    check_folder(out, kind=step)
    return StepRecord(step, {**(settings or {}), **more})


def _finish(
    out: Path,
    record: StepRecord,
    series: pd.DataFrame,
    unit: str | None,
    more: Mapping[str, pd.DataFrame] | None = None,
) -> Outcome:
    with write_folder(out, kind=record.step) as staging:
        write_tables(staging, {f"{record.step}.csv": series_table(series), **(more or {})}, record)
    summary = series.agg(["min", "mean", "max"]).T.assign(**({unit: series.sum()} if unit else {}))
    return Outcome(summary.rename_axis("column").reset_index(), record.notes)
