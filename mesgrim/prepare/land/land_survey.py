"""Measure the land of one region, a window of the raster at a time, in the raster's own cells."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import ndimage

from mesgrim.errors import Fault, InputError
from mesgrim.prepare.geo.layers import polygons_only
from mesgrim.prepare.geo.projection import local_system, mover, reproject, shapely
from mesgrim.prepare.land.closed_cells import closed_share
from mesgrim.prepare.land.corine import CLC_CODES, UNKNOWN, LandCover
from mesgrim.prepare.land.coverage import coverage
from mesgrim.prepare.land.exclusions import Exclusion
from mesgrim.prepare.land.land_rules import LandRule, Setback

WINDOW_CELLS = 1024
_WIDEST_MARGIN_CELLS = 2000
_AREA_SAMPLES = 17


@dataclass(frozen=True)
class Window:
    """A rectangle of cells, and the part of a region that lies in it."""

    rows: range
    columns: range
    shape: Any


@dataclass(frozen=True)
class Measurement:
    """What a window holds: km2 by grid code before exclusions, and areas and MW by block of cells."""

    class_km2: np.ndarray
    blocks: pd.DataFrame


def in_cells(shapes: Any, cover: LandCover) -> Any:
    """Move shapes from the raster's coordinate system to (column, row)."""
    return shapely.transform(shapes, lambda xy: np.column_stack(cover.position(*xy.T)))


class RegionSurvey:
    """One region laid over the raster. A cell counts by the share of it that is inside."""

    def __init__(self, shape: Any, crs: Any, cover: LandCover, closed_cells: Path | None = None) -> None:
        self._cover, self._closed_cells = cover, closed_cells
        self._local = local_system(shape, crs)
        self._to_local = mover(cover.crs, self._local)
        self.in_metres = reproject(shape, crs, self._local)
        cells = in_cells(reproject(shape, crs, cover.crs), cover)
        placed = np.isfinite(shapely.get_coordinates(cells)).all()
        whole = polygons_only([shapely.make_valid(cells)])[0] if placed else shapely.MultiPolygon()
        raster = shapely.box(0, 0, cover.dataset.width, cover.dataset.height)
        self._on_raster = raster.covers(whole)
        self.cells = whole if self._on_raster else polygons_only([whole.intersection(raster)])[0]

    @cached_property
    def off_raster_km2(self) -> float:
        """The area of the region that the raster does not reach."""
        if self._on_raster:
            return 0.0
        inside = shapely.transform(self.cells, lambda xy: np.column_stack(self._cover.coordinates(*xy.T)))
        return max(self.in_metres.area - reproject(inside, self._cover.crs, self._local).area, 0.0) / 1e6

    def excluded_by(self, exclusion: Exclusion) -> np.ndarray:
        """Give the excluded shapes that touch the region, in cells."""
        shapes = in_cells(exclusion.near(self.in_metres, self._local, self._cover.crs), self._cover)
        shapely.prepare(self.cells)
        return shapely.make_valid(shapes[shapely.intersects(self.cells, shapes)])

    def windows(self, block: int) -> Iterator[Window]:
        """Cut the region into windows whose sides are whole blocks of `block` cells."""
        if not self.cells.area:
            return
        side = max(WINDOW_CELLS // block, 1) * block
        left, top, right, bottom = np.divide(self.cells.bounds, block)
        left, top, right, bottom = (int(edge) * block for edge in (left, top, np.ceil(right), np.ceil(bottom)))
        for row in range(top, bottom, side):
            rows = range(row, min(row + side, bottom))
            strip = shapely.intersection(self.cells, shapely.box(left, rows.start, right, rows.stop))
            for column in range(left, right, side):
                columns = range(column, min(column + side, right))
                part = shapely.intersection(strip, shapely.box(columns.start, rows.start, columns.stop, rows.stop))
                if part.area:
                    yield Window(rows, columns, polygons_only([part])[0])

    def measure(self, window: Window, excluded: Any, rules: dict[str, LandRule], block: int) -> Measurement:
        """Measure a window; `excluded` is an STRtree of shapes in cells."""
        rows, columns = window.rows, window.columns
        codes = self._cover.grid_codes(rows, columns)
        cell_km2 = self._cell_km2(rows, columns)
        inside_km2 = open_km2 = coverage(window.shape, rows, columns) * cell_km2
        closed = excluded.geometries[excluded.query(window.shape)]
        if len(closed):
            closed = shapely.union_all(polygons_only(shapely.intersection(closed, window.shape.envelope)))
            open_km2 = coverage(window.shape.difference(closed), rows, columns) * cell_km2
        if self._closed_cells:
            open_km2 = open_km2 * (1 - closed_share(self._closed_cells, self._cover, rows, columns))
        totals = {
            "area_km2": _by_block(inside_km2, block),
            "unknown_km2": _by_block(inside_km2 * (codes == UNKNOWN), block),
        }
        eligible = np.zeros(codes.shape, bool)
        for technology, rule in rules.items():
            usable = rule.suitability[codes]
            for setback in rule.setbacks:
                usable[self._too_close(window, setback)] = 0
            eligible |= usable > 0
            totals[technology] = _by_block(open_km2 * usable, block) * rule.density
        totals["eligible_km2"] = _by_block(open_km2 * eligible, block)
        row, column = np.meshgrid(rows[::block], columns[::block], indexing="ij")
        blocks = pd.DataFrame({"row": row.ravel(), "column": column.ravel(), **totals})
        class_km2 = np.bincount(codes.ravel(), inside_km2.ravel(), len(CLC_CODES))
        return Measurement(class_km2, blocks[blocks["area_km2"] > 0])

    def _cell_sides(self, row: Any, column: Any) -> tuple[np.ndarray, np.ndarray]:
        """Give the vectors (m) along the row and down the column of some cells."""

        def metres(across: float, down: float) -> np.ndarray:
            return np.array(self._to_local(*self._cover.coordinates(column + across, row + down)))

        return metres(1, 0.5) - metres(0, 0.5), metres(0.5, 1) - metres(0.5, 0)

    def _cell_km2(self, rows: range, columns: range) -> np.ndarray:
        """Give the true area of each cell. It varies smoothly, so it is interpolated between samples."""
        dataset = self._cover.dataset
        (row, by_row), (column, by_column) = _samples(rows, dataset.height), _samples(columns, dataset.width)
        along, down = self._cell_sides(*np.meshgrid(row, column, indexing="ij"))
        return by_row @ (np.abs(along[0] * down[1] - along[1] * down[0]) / 1e6) @ by_column.T

    def _too_close(self, window: Window, setback: Setback) -> np.ndarray:
        """Mark the cells whose centre is within the setback of a cell of its classes, across the border too."""
        rows, columns = window.rows, window.columns
        along, down = self._cell_sides((rows.start + rows.stop) / 2, (columns.start + columns.stop) / 2)
        steps = np.hypot(*down), np.hypot(*along)
        margin = int(setback.distance / min(steps)) + 2
        if margin > _WIDEST_MARGIN_CELLS:
            problem = f"A setback of {setback.distance:g} m spans over {_WIDEST_MARGIN_CELLS} cells."
            raise InputError(Fault(self._cover.file, "", problem, "Use a coarser raster, or a shorter setback."))
        wider = (range(side.start - margin, side.stop + margin) for side in (rows, columns))
        avoided = np.isin(self._cover.grid_codes(*wider), setback.classes)
        if not avoided.any():
            return np.zeros((len(rows), len(columns)), bool)
        centre_to_centre = ndimage.distance_transform_edt(~avoided, sampling=steps)[margin:-margin, margin:-margin]
        return centre_to_centre <= setback.distance + min(steps) / 2


def _samples(cells: range, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Give sample positions on the raster, and the matrix that interpolates from them to every cell."""
    samples = np.unique(np.linspace(cells.start, min(cells.stop, size) - 1, _AREA_SAMPLES))
    return samples, np.column_stack([np.interp(cells, samples, unit) for unit in np.eye(len(samples))])


def _by_block(values: np.ndarray, block: int) -> np.ndarray:
    height, width = values.shape
    return values.reshape(height // block, block, width).sum(axis=1).reshape(-1, block).sum(axis=1)
