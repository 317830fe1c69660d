"""Draw where each technology may be built."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.extras import require
from mesgrim.prepare.geo.projection import shapely
from mesgrim.prepare.land.corine import LandCover
from mesgrim.prepare.land.land_rules import LandRule

_MOST_PIXELS = 800
_MOST_LABELS = 40
_UNKNOWN_COLOUR = "#8e6bb0"
_USABLE_COLOURS = ("#fbf8c8", "#a9d98e", "#2f9650")
_CLOSED_COLOUR = "#c8c8c8"


def draw_land(
    blocks: pd.DataFrame, block: int, outlines: dict[str, Any], rules: dict[str, LandRule], cover: LandCover, path: Path
) -> None:
    """Save a map per technology of the usable share of the land; `outlines` are in cells of the raster."""
    figures = require("matplotlib.figure", extra="prepare")
    colours = require("matplotlib.colors", extra="prepare")
    patches = require("matplotlib.patches", extra="prepare")
    x, y, images = _images(blocks, block, cover)
    aspect = 1 / np.cos(np.radians(y.mean())) if cover.crs.is_geographic else 1.0
    height = np.clip(6 * aspect * np.ptp(y) / np.ptp(x), 2.5, 9)
    figure = figures.Figure(figsize=(6 * len(rules) + 1, height + 1), layout="constrained")
    panels = figure.subplots(1, len(rules), squeeze=False)[0]
    greens = colours.LinearSegmentedColormap.from_list("usable", _USABLE_COLOURS).with_extremes(under=_CLOSED_COLOUR)
    unknown = np.where(images["unknown_km2"] > images["area_km2"] / 2, 1.0, np.nan)
    for panel, (technology, rule) in zip(panels, rules.items(), strict=True):
        percent = 100 * images[technology] / (rule.density or 1) / images["area_km2"]
        mesh = panel.pcolormesh(x, y, percent, cmap=greens, vmin=1e-6, vmax=100)
        panel.pcolormesh(x, y, unknown, cmap=colours.ListedColormap([_UNKNOWN_COLOUR]))
        _draw_outlines(panel, outlines, cover)
        panel.set_title(f"{technology}: {blocks[technology].sum():,.0f} MW", parse_math=False)
        panel.set_aspect(aspect)
        panel.set_axis_off()
    figure.colorbar(mesh, ax=panels, shrink=0.7, label="Usable share of the land (%)")
    key = [
        patches.Patch(color=_CLOSED_COLOUR, label="Not eligible"),
        patches.Patch(color=_UNKNOWN_COLOUR, label="No data (land off the raster is not drawn)"),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=130)


def _images(blocks: pd.DataFrame, block: int, cover: LandCover) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
    """Give the corners of the pixels, and each column of `blocks` summed per pixel."""
    places = blocks[["row", "column"]].to_numpy()
    corner = places.min(axis=0)
    pixel = block * int(np.ceil((np.ptp(places, axis=0).max() / block + 1) / _MOST_PIXELS))
    row, column = ((places - corner) // pixel).T
    shape = (row.max() + 1, column.max() + 1)
    images = {
        str(name): np.bincount(row * shape[1] + column, values, shape[0] * shape[1]).reshape(shape)
        for name, values in blocks.drop(columns=["node", "row", "column"]).items()
    }
    images["area_km2"][images["area_km2"] == 0] = np.nan
    rows, columns = np.mgrid[: shape[0] + 1, : shape[1] + 1] * pixel
    x, y = cover.coordinates(columns + corner[1], rows + corner[0])
    return x, y, images


def _draw_outlines(panel: Any, outlines: dict[str, Any], cover: LandCover) -> None:
    collections = require("matplotlib.collections", extra="prepare")
    rings = shapely.get_rings(shapely.get_parts(list(outlines.values())))
    lines = [np.column_stack(cover.coordinates(*shapely.get_coordinates(ring).T)) for ring in rings]
    panel.add_collection(collections.LineCollection(lines, colors="#333333", linewidths=0.6))
    for node, shape in outlines.items() if len(outlines) <= _MOST_LABELS else ():
        if shape.area:
            point = cover.coordinates(*shape.point_on_surface().coords[0])
            backing = {"facecolor": "white", "alpha": 0.5, "edgecolor": "none", "pad": 1}
            label = textwrap.fill(node, 12, break_long_words=False)
            panel.text(*point, label, fontsize=5, ha="center", va="center", bbox=backing, parse_math=False)
