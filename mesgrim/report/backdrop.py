"""What lies under a map: countries from Natural Earth, and the user's own outlines."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mesgrim.bundled import DATA

COUNTRIES = DATA / "natural_earth" / "countries.npz"
_KM_PER_DEGREE = 111.2
_MOST_POINTS = 40_000
# Closer in than this, the countries' outlines are too coarse to help.
_LEAST_KM_FOR_COUNTRIES = 40


@dataclass(frozen=True)
class Projection:
    """An equirectangular projection about (`lon`, `lat`), in degrees. What is to be seen lies within about -1 to 1."""

    lon: float
    lat: float
    degrees: float

    @classmethod
    def around(cls, points: np.ndarray) -> "Projection":
        """Fit it to rows of (lon, lat), which may lie on both sides of the 180th meridian."""
        lon = points[0, 0] + _wrapped(points[:, 0] - points[0, 0])
        middle = (lon.min() + lon.max()) / 2, (points[:, 1].min() + points[:, 1].max()) / 2
        reach = np.abs(cls(*middle, 1.0).project(points)).max()
        return cls(*middle, reach if reach > 1e-7 else 1.0)

    def project(self, points: np.ndarray, *, ring: bool = False) -> np.ndarray:
        """Turn rows of (lon, lat) into (x, y). A `ring` is kept in one piece."""
        east = _wrapped(points[:, 0] - self.lon)
        if ring:
            east = np.unwrap(east, period=360)
            east -= 360 * np.round((east.min() + east.max()) / 720)
        squeeze = max(np.cos(np.radians(self.lat)), 0.05)
        return np.column_stack([east * squeeze, points[:, 1] - self.lat]) / self.degrees


def countries(projection: Projection, *, reach: float = 4.0) -> list[np.ndarray]:
    """Give the projected rings of the land within `reach` of the middle."""
    if 2 * projection.degrees * _KM_PER_DEGREE < _LEAST_KM_FOR_COUNTRIES:
        return []
    rings, middles, radii = _world()
    near = np.abs(projection.project(middles)).max(axis=1) < reach + radii / projection.degrees
    projected = (projection.project(rings[index], ring=True) for index in np.flatnonzero(near))
    return thinned([ring.clip(-reach, reach) for ring in projected], most=_MOST_POINTS * 3 // 4)


def outlines(geojson: str) -> list[tuple[str, np.ndarray]]:
    """Give the node and the (lon, lat) rows of each outer ring. Raise ValueError unless they are such polygons."""
    try:
        rings = [
            (str((feature.get("properties") or {}).get("node")), np.array([point[:2] for point in ring], float))
            for feature in json.loads(geojson)["features"]
            for ring in _outer_rings(feature["geometry"])
        ]
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError) as error:
        raise ValueError("they are not valid GeoJSON") from error
    rings = [(node, ring) for node, ring in rings if len(ring) >= 3 and ring.shape[1:] == (2,)]
    if not rings:
        raise ValueError("they hold no polygon")
    if not all((np.abs(ring) <= (360, 90)).all() for _, ring in rings):
        raise ValueError("their coordinates are not degrees (WGS 84)")
    return sorted(rings, key=lambda each: -np.ptp(each[1], axis=0).prod())


def centroid(ring: np.ndarray) -> np.ndarray:
    """Give the centre of the area inside `ring`."""
    here = ring - ring[0]
    ahead = np.roll(here, -1, axis=0)
    cross = here[:, 0] * ahead[:, 1] - ahead[:, 0] * here[:, 1]
    return ring[0] + (cross @ (here + ahead) / (3 * cross.sum()) if cross.sum() else here.mean(axis=0))


def thinned(rings: Sequence[np.ndarray], *, most: int = _MOST_POINTS) -> list[np.ndarray]:
    """Give those of the `snapped` rings that are left."""
    return [ring for ring in snapped(rings, most=most) if len(ring)]


def snapped(rings: Sequence[np.ndarray], *, most: int = _MOST_POINTS) -> list[np.ndarray]:
    """Snap the points to a grid too fine to see, or as coarse as leaves at most `most`. Shared borders stay shared.

    A ring that collapses loses all its points.
    """
    cell = 0.002
    while True:
        on_grid = (np.round(ring / cell) * cell for ring in rings)
        kept = [ring[np.diff(ring, axis=0, prepend=np.inf).any(axis=1)] for ring in on_grid]
        kept = [ring if len(ring) >= 3 and np.ptp(ring, axis=0).all() else ring[:0] for ring in kept]
        if sum(map(len, kept)) <= most:
            return kept
        cell *= 1.5


def _outer_rings(geometry: Any) -> Iterator[Any]:
    kind = geometry and geometry["type"]
    if kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _outer_rings(part)
    elif kind in ("Polygon", "MultiPolygon"):
        polygons = [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]
        yield from (polygon[0] for polygon in polygons if polygon)


def _wrapped(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180


@cache
def _world() -> tuple[list[np.ndarray], np.ndarray, np.ndarray]:
    """Give each ring in degrees, the middle of its bounds, and half their longer side."""
    with np.load(COUNTRIES) as file:
        points = file["steps"].cumsum(axis=1).T * file["scale"] + file["translate"]
        starts = np.cumsum(file["lengths"]) - file["lengths"]
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    return np.split(points, starts[1:]), (low + high) / 2, (high - low).max(axis=1) / 2
