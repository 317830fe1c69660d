"""Capacity factors per node from an atlite cutout, weighted by where the land allows them."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.files import limits, read_table
from mesgrim.files.content import missing_file
from mesgrim.files.suggestions import listed
from mesgrim.prepare.geo.projection import reproject, shapely
from mesgrim.prepare.record import POTENTIAL_GRID, StepRecord
from mesgrim.prepare.tables import HOUR, in_year, read_labelled
from mesgrim.prepare.weather.calibration import per_node
from mesgrim.prepare.weather.sites import scale_output
from mesgrim.prepare.weather.solar import Panel
from mesgrim.prepare.weather.wind import Turbine

AREA = "area_km2"
_MOST_OUTSIDE = 0.01
_KELVIN = 273.15
_MONTH = 31 * 24
_VALUES_AT_ONCE = 5_000_000  # the model of a panel holds dozens of arrays of this size

Weights = dict[str, pd.Series]  # by node: the weight of each cell, numbered row by row


@dataclass(frozen=True)
class WeatherGrid:
    """An open cutout. Like every series of mesgrim, its output is the mean of the hour that starts at a stamp."""

    file: str
    cutout: Any
    record: StepRecord

    @property
    def hours(self) -> pd.DatetimeIndex:
        """The stamps, in UTC."""
        return pd.DatetimeIndex(self.cutout.data.indexes["time"]).as_unit("ns").tz_localize("UTC")

    def wind(self, weights: Weights, turbine: Turbine, means: pd.Series | None) -> pd.DataFrame:
        """Give wind capacity factors; `means` scale the speed."""
        extrapolate = require("atlite.wind", extra="prepare").extrapolate_wind_speed
        speed = self._field("wind", lambda: extrapolate(self.cutout.data, to_height=turbine.hub_height))
        cells = _cells(weights)
        limits.check_limit(self.file, len(self.hours) * len(cells), limits.CUTOUT_WIND_SPEEDS, "wind speeds in use")
        speeds = pd.DataFrame(np.vstack(list(self._by_month(speed, cells))), columns=cells, copy=False)

        def output(weight: pd.Series, factor: float) -> np.ndarray:
            return _hour_means(turbine.capacity_factor(factor * speeds[weight.index].to_numpy()) @ weight.to_numpy())

        return per_node({node: partial(output, weight) for node, weight in weights.items()}, means, self.hours)

    def solar(self, weights: Weights, panel: Panel, means: pd.Series | None) -> pd.DataFrame:
        """Give the capacity factors of atlite's crystalline silicon panel."""
        atlite = require("atlite", extra="prepare")
        panel.note_direction(
            self.cutout.data["y"].to_numpy()[_cells(weights) // self.cutout.data.sizes["x"]], self.record
        )

        def orientation(lon: xr.DataArray, lat: xr.DataArray, solar_position: Any) -> dict[str, Any]:
            azimuth = xr.where(lat < 0, panel.azimuth_at(-1), panel.azimuth_at(1))
            return {"slope": np.radians(panel.tilt), "azimuth": np.radians(azimuth)}

        model = atlite.resource.get_solarpanelconfig("CSi")
        output = self._field("influx", lambda: atlite.convert.convert_pv(self.cutout.data, model, orientation, None))
        by_node = self._weighted(output, weights)
        if "sarah" not in np.atleast_1d(self.cutout.module):
            self.record.note(
                f"{self.file}: ERA5 stamps radiation by the end of the hour, so it is moved one hour earlier; "
                "the first hour wraps round to the last."
            )
            by_node[:] = np.roll(by_node.to_numpy(), -1, axis=0)
        return scale_output(by_node, means)

    def temperature(self, weights: Weights) -> pd.DataFrame | None:
        """Give degrees Celsius, if the cutout has them."""
        if "temperature" not in self.cutout.data:
            return None
        return self._weighted(self.cutout.data["temperature"], weights).apply(_hour_means) - _KELVIN

    def _field(self, feature: str, convert: Any) -> xr.DataArray:
        try:
            with warnings.catch_warnings(action="ignore"):
                return convert()
        except (AssertionError, KeyError, RuntimeError, ValueError) as error:
            fix = f"Prepare the cutout with the features {feature} and temperature, or choose a technology with --only."
            raise InputError(Fault(self.file, "", f"The cutout lacks a variable ({error}).", fix)) from None

    def _weighted(self, field: xr.DataArray, weights: Weights) -> pd.DataFrame:
        cells = _cells(weights)
        matrix = sparse.csr_array(pd.DataFrame(weights).reindex(cells).fillna(0).to_numpy())
        months = [month @ matrix for month in self._by_month(field, cells)]
        return pd.DataFrame(np.vstack(months), self.hours, list(weights))

    def _by_month(self, field: xr.DataArray, cells: np.ndarray) -> Iterator[np.ndarray]:
        """Give hours by cells, a month or less at a time so that a continent's cutout need not fit in memory."""
        y, x = np.divmod(cells, field.sizes["x"])
        box = field.isel(y=slice(y.min(), y.max() + 1), x=slice(x.min(), x.max() + 1)).transpose("time", "y", "x")
        at_once = _hours_at_once(field.sizes["x"] * field.sizes["y"])
        for start in range(0, box.sizes["time"], at_once):
            with warnings.catch_warnings(action="ignore"):
                values = box[start : start + at_once].to_numpy()[:, y - y.min(), x - x.min()]
            if np.isnan(values).any():
                place = f"{self.hours[start + np.isnan(values).any(axis=1).argmax()]:%Y-%m-%d %H:%M}"
                problem = "The cutout has a gap here, as when cutouts of different areas or years are joined."
                raise InputError(Fault(self.file, place, problem, "Prepare the cutout again, in one piece."))
            yield values


def open_cutout(path: Path, year: int | None, record: StepRecord) -> WeatherGrid:
    """Open a prepared cutout."""
    atlite = require("atlite", extra="prepare")
    fix = "Give the netCDF file of a prepared, hourly atlite cutout."
    if not path.exists():
        raise missing_file(path, str(path))
    limits.check_netcdf(path)
    try:
        data = xr.open_dataset(path, cache=False)
    except (OSError, ValueError):
        raise InputError(Fault(str(path), "", "This cannot be read as netCDF.", fix)) from None
    if not {"x", "y", "time"} <= set(data.indexes) or "module" not in data.attrs:
        raise InputError(Fault(str(path), "", "This is not an atlite cutout.", fix))
    limits.check_limit(str(path), cells := data.sizes["x"] * data.sizes["y"], limits.CUTOUT_CELLS, "cells")
    if data.indexes["time"].dtype.kind != "M":
        raise InputError(Fault(str(path), "", "The cutout's times are no dates.", fix))
    if unsorted := [name for name in ("x", "y", "time") if not data.indexes[name].is_monotonic_increasing]:
        data = data.sortby(unsorted)
    hours = in_year(pd.DataFrame({"row": range(data.sizes["time"])}, data.indexes["time"]), year, str(path))
    if (np.diff(hours.index) != HOUR).any() or min(data.sizes["x"], data.sizes["y"]) < 2:
        raise InputError(Fault(str(path), "", "A cutout needs consecutive hours and at least 2 by 2 cells.", fix))
    for name in ("x", "y"):
        if not ((steps := np.diff(data.indexes[name])).min() > 0 and np.allclose(steps, steps[0], rtol=0.01, atol=0)):
            problem = f"The cells are not evenly spaced in {name}, as when cutouts of different areas are joined."
            raise InputError(Fault(str(path), "", problem, "Prepare one cutout that spans the whole area."))
    limits.check_limit(str(path), cells * len(hours), limits.CUTOUT_VALUES, "hours times cells")
    record.read(path)
    data = data.isel(time=slice(hours["row"].iloc[0], hours["row"].iloc[-1] + 1))
    data = data.chunk(time=_hours_at_once(cells))
    # If atlite finds a file at the path that it is given, it loads that and ignores `data`. None can lie inside a file.
    return WeatherGrid(str(path), atlite.Cutout(path / "in-memory.nc", data=data), record)


def _hours_at_once(cells: int) -> int:
    return int(np.clip(_VALUES_AT_ONCE // max(cells, 1), 1, _MONTH))


def weights_from_land(grid: WeatherGrid, folder: Path, columns: list[str]) -> dict[str, Weights]:
    """Weigh the cells by each of `columns` of the potentials that `prepare land` wrote to `folder`."""
    if not (folder / POTENTIAL_GRID).is_file():
        fix = "Give the folder that `mesgrim prepare land` wrote."
        raise InputError(Fault(str(folder), "--land", f"There is no {POTENTIAL_GRID} here.", fix))
    nodes = read_labelled(folder / "potentials.csv", "node", {}, grid.record).index
    table = read_table(folder / POTENTIAL_GRID)
    grid.record.read(folder / POTENTIAL_GRID, table.notes)
    blocks = pd.DataFrame({name: table.numbers(name) for name in {AREA, *columns}}).assign(node=table.text("node"))
    if absent := list(nodes.difference(blocks["node"].unique())):
        fix = "Use a raster that covers it, or weigh by area with --regions in place of --land."
        raise InputError(Fault(str(folder), f"node {listed(absent)}", "The land cover did not reach this node.", fix))
    x = _nearest(grid.cutout.data["x"].to_numpy(), table.numbers("lon"))
    y = _nearest(grid.cutout.data["y"].to_numpy(), table.numbers("lat"))
    blocks["cell"] = np.where((x < 0) | (y < 0), -1, y * grid.cutout.data.sizes["x"] + x)
    sums = blocks.groupby(["node", "cell"]).sum()
    weights = {}
    for column in columns:
        if bare := [node for node in nodes if not sums.loc[node, column].any()]:
            grid.record.note(f"No land for {column} in {listed(bare)}: the weather is weighted by area there.")
        weights[column] = _normalised(grid, {node: sums.loc[node, AREA if node in bare else column] for node in nodes})
    return weights


def weights_from_regions(grid: WeatherGrid, regions: Any) -> Weights:
    """Weigh the cells by their area inside each region."""
    cells = grid.cutout.grid
    boxes, narrowing = cells.geometry.to_numpy(), np.cos(np.radians(cells["y"].to_numpy()))
    tree, amounts = shapely.STRtree(boxes), {}
    for node, shape in regions.geometry.items():
        shape = shapely.make_valid(reproject(shape, regions.crs, cells.crs))
        touched = tree.query(shape, predicate="intersects")
        areas = shapely.area(shapely.intersection(boxes[touched], shape))
        outside = max(shape.area - areas.sum(), 0) * np.cos(np.radians(shape.centroid.y))
        amounts[node] = pd.Series([*(areas * narrowing[touched]), outside], [*touched, -1])
    return _normalised(grid, amounts)


def _cells(weights: Weights) -> np.ndarray:
    return np.unique(np.concatenate([weight.index for weight in weights.values()]))


def _nearest(centres: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Give the cell of each point along one axis, or -1."""
    cell = np.rint((points - centres[0]) / (centres[1] - centres[0])).astype(int)
    return np.where((cell >= 0) & (cell < len(centres)), cell, -1)


def _normalised(grid: WeatherGrid, amounts: Weights) -> Weights:
    """Turn amounts into shares; cell -1 holds what lies outside the cutout."""
    west, south, east, north = grid.cutout.bounds
    fix = f"Make a larger cutout; this one spans {west:g} to {east:g} E and {south:g} to {north:g} N."
    weights, faults = {}, []
    for node, amount in amounts.items():
        outside = amount.get(-1, 0.0) / amount.sum()
        if outside > _MOST_OUTSIDE:
            faults.append(Fault(grid.file, f"node {node}", f"{outside:.0%} of it lies outside the cutout.", fix))
        elif outside > 1e-6:
            grid.record.note(f"{node}: {outside:.2%} lies outside the cutout, and is not weighted.")
        inside = amount[(amount.index >= 0) & (amount > 0)]
        weights[node] = inside / inside.sum()
    if faults:
        raise InputError(faults)
    return weights


def _hour_means(instants: Any) -> np.ndarray:
    """Average the values at both ends of each hour; the last hour has only its start."""
    values = np.asarray(instants)
    return (values + np.r_[values[1:], values[-1:]]) / 2
