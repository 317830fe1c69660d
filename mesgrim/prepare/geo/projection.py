"""Coordinate systems: which can be trusted, and how to move between them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require

pyproj = require("pyproj", extra="prepare")
shapely = require("shapely", extra="prepare")

WGS84 = pyproj.CRS.from_epsg(4326)

Move = Callable[[Any, Any], tuple[Any, Any]]


def parse_crs(text: str, *, option: str) -> Any:
    """Read a coordinate system that the user stated."""
    try:
        crs = pyproj.CRS.from_user_input(int(text) if text.isdecimal() else text)
    except pyproj.exceptions.CRSError:
        crs = None
    if not is_usable(crs):
        raise InputError(Fault("", option, f"{text!r} is not a coordinate system.", "Write it as in EPSG:3035."))
    return crs


def is_usable(crs: Any) -> bool:
    """Tell whether a system places its coordinates on the Earth; GIS programs write stand-ins when they have none."""
    return crs is not None and (crs.is_projected or crs.is_geographic) and "undefined" not in crs.name.lower()


def fits(crs: Any, bounds: Any) -> bool:
    """Tell whether coordinates can be in `crs`. A GeoJSON file that names no system claims degrees."""
    west, south, east, north = bounds
    return not crs.is_geographic or (max(abs(west), abs(east)) <= 361 and max(abs(south), abs(north)) <= 91)


def local_system(shape: Any, crs: Any) -> Any:
    """Give an equal-area projection in metres centred on `shape`, where distances are nearly true as well."""
    spans_date_line = crs.is_geographic and shape.bounds[2] - shape.bounds[0] > 180
    point = shape.point_on_surface() if spans_date_line else shape.centroid
    lon, lat = mover(crs, WGS84)(point.x, point.y)
    return pyproj.Proj(proj="laea", lon_0=lon, lat_0=lat, ellps="WGS84")


def mover(source: Any, target: Any) -> Move:
    """Give the function from x and y in one system to x and y in another; either may be a `local_system`."""
    # Finding the way between two systems is slow, so local ones are reached through degrees.
    if isinstance(target, pyproj.Proj):
        return lambda x, y: target(*mover(source, WGS84)(x, y))
    if isinstance(source, pyproj.Proj):
        return lambda x, y: mover(WGS84, target)(*source(x, y, inverse=True))
    return _transformer(source.srs, target.srs).transform


def reproject(shapes: Any, source: Any, target: Any) -> Any:
    """Move shapes to another system. Long straight edges bend on the way, so they get a point each kilometre."""
    crs = source.crs if isinstance(source, pyproj.Proj) else source
    kilometre = 0.01 if crs.is_geographic else 1e3 / crs.axis_info[0].unit_conversion_factor
    move = mover(source, target)
    return shapely.transform(shapely.segmentize(shapes, kilometre), lambda xy: np.column_stack(move(*xy.T)))


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> Any:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
