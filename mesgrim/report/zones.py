"""Lines that part the land between nodes which have no outlines."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree, Voronoi

_FEWEST, _MOST = 8, 150
_SAMPLE = 0.012
# No line runs further from its nodes than so many times the usual distance between neighbours.
_REACH = 2.2
_FAR_CORNERS = 8.0 * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


def midlines(places: np.ndarray, land: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Give the lines halfway between neighbours, as far as they run over rings of `land` that hold a node."""
    places = np.unique(places, axis=0)
    if not _FEWEST <= len(places) <= _MOST:
        return []
    cells, tree = Voronoi(np.vstack([places, _FAR_CORNERS])), KDTree(places)
    reach = _REACH * np.median(tree.query(places, k=2)[0][:, 1])
    ridges = [
        cells.vertices[ends]
        for ends, pair in zip(cells.ridge_vertices, cells.ridge_points, strict=True)
        if pair.max() < len(places)
    ]
    samples = [np.linspace(one, other, 2 + int(np.hypot(*(other - one)) / _SAMPLE)) for one, other in ridges]
    points = np.concatenate(samples)
    near = tree.query(points)[0] < reach
    kept = np.zeros(len(points), bool)
    for ring in land:
        if _inside(places, ring).any():
            kept[near] |= _inside(points[near], ring)
    lines = []
    for sample, own in zip(samples, np.split(kept, np.cumsum([len(each) for each in samples])), strict=False):
        runs = np.flatnonzero(np.diff(own, prepend=False, append=False)).reshape(-1, 2)
        lines += [sample[[start, stop - 1]] for start, stop in runs if stop - start > 1]
    return lines


def _inside(points: np.ndarray, ring: np.ndarray) -> np.ndarray:
    """Tell for each point whether a ray to the east crosses the ring an odd number of times."""
    (x, y), (next_x, next_y) = ring.T, np.roll(ring, -1, axis=0).T
    point, side = np.nonzero((y > points[:, 1:]) != (next_y > points[:, 1:]))
    crossing = x[side] + (points[point, 1] - y[side]) * (next_x - x)[side] / (next_y - y)[side]
    return np.bincount(point[crossing > points[point, 0]], minlength=len(points)) % 2 == 1
