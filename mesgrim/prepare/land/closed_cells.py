"""Land where nothing may be built, from a raster. As shapes, the sites of a large country would be far too many."""

from pathlib import Path

import numpy as np

from mesgrim.extras import require
from mesgrim.prepare.land.corine import LandCover, rasterio

warp = require("rasterio.warp", extra="prepare")


def closed_share(raster: Path, cover: LandCover, rows: range, columns: range) -> np.ndarray:
    """Give the share of each cell of `cover` in a window on which `raster` is above 0. Beyond its edge all is open."""
    share = np.zeros((len(rows), len(columns)), "float32")
    target = cover.dataset.window_transform(rasterio.windows.Window(columns.start, rows.start, len(columns), len(rows)))
    x, y = cover.coordinates(*np.meshgrid([columns.start, columns.stop], [rows.start, rows.stop]))
    with rasterio.open(raster) as dataset:
        crs = dataset.crs or cover.crs
        west, south, east, north = warp.transform_bounds(cover.crs, crs, x.min(), y.min(), x.max(), y.max())
        down, across = rasterio.transform.rowcol(dataset.transform, [west, east] * 2, [south, south, north, north])
        window = rasterio.windows.Window(min(across) - 1, min(down) - 1, np.ptp(across) + 3, np.ptp(down) + 3)
        cells = dataset.read(1, window=window, boundless=True, masked=True).filled(0) > 0
        origin = dataset.window_transform(window)
    if cells.any():
        grids = {"src_transform": origin, "src_crs": crs, "dst_transform": target, "dst_crs": cover.crs}
        warp.reproject(cells.astype("float32"), share, resampling=warp.Resampling.average, **grids)
    return share
