r"""Make a raster of the size of Europe's CORINE, and 30 regions that fill it, to measure `mesgrim prepare land` on.

    python scripts/build_large_raster.py DIR
    /usr/bin/time -v mesgrim prepare land --regions DIR/regions.gpkg --name-column name \
        --land-cover DIR/cover.tif --rules strict --out DIR/land

The file is sparse: a band across it holds random classes, and the rest is no-data, which costs as much to measure.
"""

import sys
from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely

WIDTH, HEIGHT, CELL_M = 65_000, 46_000, 100
WEST, NORTH = 900_000, 5_500_000
TILE = 512


def main(folder: Path) -> None:
    """Write cover.tif and regions.gpkg."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(0)
    layout = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "compress": "lzw", "sparse_ok": True}
    transform = rasterio.Affine(CELL_M, 0, WEST, 0, -CELL_M, NORTH)
    with rasterio.open(
        folder / "cover.tif", "w", "GTiff", WIDTH, HEIGHT, 1, "EPSG:3035", transform, "int8", -128, **layout
    ) as raster:
        for top in range(40 * TILE, 50 * TILE, TILE):
            patches = random.integers(1, 45, (TILE // 8, WIDTH // 8), dtype="int8")
            raster.write(patches.repeat(8, 0).repeat(8, 1), 1, window=((top, top + TILE), (0, WIDTH)))
    extent = shapely.box(WEST, NORTH - HEIGHT * CELL_M, WEST + WIDTH * CELL_M, NORTH)
    centres = shapely.multipoints(random.uniform(extent.bounds[:2], extent.bounds[2:], (30, 2)))
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(centres, extend_to=extent)), extent)
    names = [f"R{number}" for number in range(len(shapes))]
    geopandas.GeoDataFrame({"name": names}, geometry=shapes, crs="EPSG:3035").to_file(folder / "regions.gpkg")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
