"""A raster of closed land on another grid than the land cover's."""

import numpy as np
import pytest
import rasterio

from mesgrim.prepare.land.closed_cells import closed_share
from mesgrim.prepare.land.corine import open_land_cover
from mesgrim.prepare.record import StepRecord
from tests.prepare.samples import ARABLE, write_raster


@pytest.mark.parametrize("seed", range(3))
def test_each_cell_gets_the_share_of_its_area_that_is_closed(tmp_path, seed):
    """Cells of 100 m, which start 200 m inside those of 250 m, are both made of squares of 50 m."""
    closed = np.random.default_rng(seed).integers(0, 2, (11, 13), "uint8")
    write_raster(tmp_path / "closed.tif", closed, transform=rasterio.Affine(100, 0, 4_000_200, 0, -100, 2_999_800))
    corner = rasterio.Affine(250, 0, 4e6, 0, -250, 3e6)
    write_raster(tmp_path / "cover.tif", np.full((8, 8), ARABLE, "uint8"), transform=corner)
    squares = np.zeros((40, 40))
    squares[4:26, 4:30] = closed.repeat(2, 0).repeat(2, 1)
    expected = squares.reshape(8, 5, 8, 5).mean((1, 3))
    with open_land_cover(tmp_path / "cover.tif", None, StepRecord("")) as cover:
        for rows, columns in ((range(8), range(8)), (range(2, 5), range(1, 7)), (range(7, 8), range(7, 8))):
            share = closed_share(tmp_path / "closed.tif", cover, rows, columns)
            assert share == pytest.approx(expected[np.ix_(rows, columns)], abs=1e-6)
