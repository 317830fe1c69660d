"""Layers of land where nothing may be built."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.prepare.geo.layers import Layer, read_layer, repaired
from mesgrim.prepare.geo.projection import reproject, shapely
from mesgrim.prepare.record import StepRecord

_WIDEST_BUFFER_M = 100_000
_SEARCH_MARGIN_M = 1000
_SEGMENTS_PER_QUARTER = 32


@dataclass(frozen=True)
class Exclusion:
    """The shapes of one file in their own system, and the distance (m) to keep from them."""

    file: str
    shapes: Any
    buffer: float

    def near(self, region: Any, local: Any, target: Any) -> np.ndarray:
        """Give, in the system `target`, the excluded areas near a region that is given in its `local` system."""
        crs = self.shapes.crs
        reach = reproject(region.convex_hull.buffer(1.1 * self.buffer + _SEARCH_MARGIN_M), local, crs).convex_hull
        nearby = self.shapes.to_numpy()[self.shapes.sindex.query(reach, predicate="intersects")]
        shapes = shapely.intersection(nearby, reach)
        if self.buffer:
            metric = reproject(shapes, crs, local)
            shapes, crs = shapely.buffer(metric, self.buffer, quad_segs=_SEGMENTS_PER_QUARTER), local
        return shapely.make_valid(reproject(shapes[shapely.area(shapes) > 0], crs, target))


def split_buffer(text: str) -> tuple[Path, float]:
    """Split ``FILE[:BUFFER_M]``; a colon elsewhere, as in ``C:/maps/parks.shp``, is part of the path."""
    file, colon, tail = text.rpartition(":")
    if not colon or Path(text).exists() or not (Path(file.partition("#")[0]).exists() or tail[:1].isdecimal()):
        return Path(text), 0.0
    match = re.fullmatch(r"\s*([0-9]+(?:\.[0-9]*)?(?:e[0-9])?)\s*(m|km)?\s*", tail)
    metres = float(match[1]) * (1000 if match[2] == "km" else 1) if match else np.inf
    if metres > _WIDEST_BUFFER_M:
        fix = f"Write metres, from 0 to {_WIDEST_BUFFER_M}, as in {file}:500."
        raise InputError(Fault(file, "--exclude", f"{tail!r} is not a buffer.", fix))
    return Path(file), metres


def read_exclusion(text: str, stated_crs: str | None, regions: Any, record: StepRecord) -> Exclusion:
    """Read ``FILE[:BUFFER_M]``, and refuse a layer that can exclude nothing from `regions`."""
    path, buffer = split_buffer(text)
    layer = Layer(path, stated_crs, "--exclude-crs")
    shapes = read_layer(layer, record, stated_wins=False).geometry
    shapes = shapes[~(shapes.isna() | shapes.is_empty)].copy()
    shapes[:] = repaired(shapes.to_numpy(), str(path), record)
    flat = shapely.area(shapes.to_numpy()) == 0
    if flat.any() and not buffer:
        fix = f"Give a buffer in metres, as in {path}:500."
        if flat.all():
            raise layer.refuse("The layer holds only points or lines, which have no area.", fix)
        record.note(f"{path}: {flat.sum()} points or lines exclude nothing. {fix}")
    _check_overlap(layer, shapes, regions, buffer)
    return Exclusion(str(path), shapes, buffer)


def _check_overlap(layer: Layer, shapes: Any, regions: Any, buffer: float) -> None:
    # A degree of longitude is over 20 km long wherever people live.
    margin = buffer / 20e3 if shapes.crs.is_geographic else 2 * buffer / shapes.crs.axis_info[0].unit_conversion_factor
    outline = reproject(shapely.box(*regions.total_bounds), regions.crs, shapes.crs)
    if not shapely.box(*outline.bounds).distance(shapely.box(*shapes.total_bounds)) <= margin:
        fix = "Check that it is the right file, and that both files name their true coordinate system."
        raise layer.refuse("The layer does not overlap the regions at all.", fix)
