"""The exact share of each raster cell that a polygon covers."""

from typing import Any

import numpy as np

from mesgrim.prepare.geo.layers import polygons_only
from mesgrim.prepare.geo.projection import shapely

_NOISE = 1e-9


def coverage(shape: Any, rows: range, columns: range) -> np.ndarray:
    """Give the covered share of each cell, for a shape in (column, row) coordinates that lies within the window.

    The outline is cut at the grid lines. Each piece covers part of its own cell and a strip of every cell to its
    right, counted with the sign of its direction, so a running sum along each row gives the areas.
    """
    height, width = len(rows), len(columns)
    if shape.area >= height * width - _NOISE:
        return np.ones((height, width))
    start, end = _cut_at_grid_lines(*_edges(shape, origin=(columns.start, rows.start)))
    x, y = ((start + end) / 2).T
    drop = start[:, 1] - end[:, 1]
    column, row = np.floor(x).clip(0, width - 1), np.floor(y).clip(0, height - 1)
    cell = (row * (width + 1) + column).astype(np.intp)
    to_left = x - column
    steps = np.bincount(np.r_[cell, cell + 1], np.r_[drop * (1 - to_left), drop * to_left], height * (width + 1))
    share = steps.reshape(height, width + 1)[:, :width].cumsum(axis=1, dtype=float)
    share[share < _NOISE] = 0
    return share


def _edges(shape: Any, origin: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """Give the ends of all edges, with outer rings anticlockwise and holes clockwise."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons_only([shape])[0])))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    same_ring = ring[1:] == ring[:-1]
    return points[:-1][same_ring] - origin, points[1:][same_ring] - origin


def _cut_at_grid_lines(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split edges so that each piece lies in one cell."""
    every = np.arange(len(start))
    edges, positions = [every, every], [np.zeros(len(start)), np.ones(len(start))]
    for one, other in zip(start.T, end.T, strict=True):
        first = np.floor(np.minimum(one, other)) + 1
        crossings = (np.ceil(np.maximum(one, other)) - first).clip(min=0).astype(np.intp)
        edge = np.repeat(every, crossings)
        line = first[edge] + np.arange(len(edge)) - np.repeat(crossings.cumsum() - crossings, crossings)
        edges.append(edge)
        positions.append((line - one[edge]) / (other - one)[edge])
    edge, position = np.concatenate(edges), np.concatenate(positions)
    order = np.lexsort((position, edge))
    edge, position = edge[order], position[order]
    points = start[edge] + position[:, None] * (end - start)[edge]
    same_edge = edge[1:] == edge[:-1]
    return points[:-1][same_edge], points[1:][same_edge]
