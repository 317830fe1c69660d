"""The classes of CORINE Land Cover, and the raster that holds them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.files.content import missing_file
from mesgrim.prepare.geo.projection import fits, is_usable, parse_crs, pyproj
from mesgrim.prepare.record import StepRecord

rasterio = require("rasterio", extra="prepare")

# The three-digit code of each grid code; grid code 0 stands for unknown land.
CLC_CODES = (
    *(0, 111, 112, 121, 122, 123, 124, 131, 132, 133, 141, 142),
    *(211, 212, 213, 221, 222, 223, 231, 241, 242, 243, 244),
    *(311, 312, 313, 321, 322, 323, 324, 331, 332, 333, 334, 335),
    *(411, 412, 421, 422, 423, 511, 512, 521, 522, 523),
)
UNKNOWN = 0
GRID_CODE = {code: grid for grid, clc in enumerate(CLC_CODES) if grid != UNKNOWN for code in (grid, clc)}
# The legend's own codes for no data, and the fill values of common cell types; so is all beyond both ends.
_NO_DATA = (0, 48, 49, 50, 127, 128, 255, 990, 995, 999, 9999, 32767, 65535)
_NOT_A_CODE = 255
_CACHE_BYTES = 256 * 2**20

_LOOKUP = np.full(2**16, _NOT_A_CODE, np.uint8)
_LOOKUP[list(GRID_CODE)] = list(GRID_CODE.values())
_LOOKUP[list(_NO_DATA)] = UNKNOWN


@dataclass(frozen=True)
class LandCover:
    """An open CORINE raster, which is read by windows."""

    file: str
    dataset: Any
    crs: Any

    def coordinates(self, column: Any, row: Any) -> tuple[Any, Any]:
        """Give x and y of positions counted in cells from the raster's first corner."""
        return _apply(self.dataset.transform, column, row)

    def position(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Give column and row, with their fractions, of coordinates."""
        return _apply(~self.dataset.transform, x, y)

    def grid_codes(self, rows: range, columns: range) -> np.ndarray:
        """Give the grid code of each cell in a window; no data, and what lies off the raster, is `UNKNOWN`."""
        codes = np.full((len(rows), len(columns)), UNKNOWN, np.uint8)
        top, bottom = max(rows.start, 0), min(rows.stop, self.dataset.height)
        left, right = max(columns.start, 0), min(columns.stop, self.dataset.width)
        if top < bottom and left < right:
            try:
                values = self.dataset.read(1, window=((top, bottom), (left, right)), masked=True).filled(0)
            except rasterio.errors.RasterioError:
                fault = Fault(self.file, f"row {top}", "The raster is damaged or cut short.", "Download it again.")
                raise InputError(fault) from None
            inside = np.s_[top - rows.start : bottom - rows.start, left - columns.start : right - columns.start]
            codes[inside] = self._decode(values, top, left)
        return codes

    def _decode(self, values: np.ndarray, top: int, left: int) -> np.ndarray:
        if values.dtype in (np.uint8, np.uint16):
            codes = _LOOKUP[values]
        else:
            numbers = np.nan_to_num(values.astype(float)).clip(0, len(_LOOKUP) - 1)
            codes = np.where(numbers % 1 == 0, _LOOKUP[numbers.astype(np.uint16)], _NOT_A_CODE)
        if (codes == _NOT_A_CODE).any():
            row, column = np.argwhere(codes == _NOT_A_CODE)[0]
            raise InputError(
                Fault(
                    self.file,
                    f"row {top + row}, column {left + column}",
                    f"The value {values[row, column]:g} is not a CORINE code (1 to 44, or 111 to 523).",
                    "Give a CORINE raster; if it was resampled, use the nearest neighbour. "
                    "If this value means no data, declare it as the raster's no-data value.",
                )
            )
        return codes


def _apply(affine: Any, x: Any, y: Any) -> tuple[Any, Any]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f


@contextmanager
def open_land_cover(path: Path, stated_crs: str | None, record: StepRecord) -> Iterator[LandCover]:
    """Open a raster of CORINE codes, with a bounded cache."""

    def refuse(problem: str, fix: str) -> InputError:
        return InputError(Fault(str(path), "", problem, fix))

    if not path.exists():
        raise missing_file(path, str(path))
    try:
        with warnings.catch_warnings(action="ignore"):
            dataset = rasterio.open(path)
    except rasterio.errors.RasterioError:
        raise refuse("This cannot be read as a raster.", "Give the GeoTIFF (.tif) of CORINE, unzipped.") from None
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), dataset:
        if dataset.count != 1:
            raise refuse(f"The raster has {dataset.count} bands.", "Give one band of class codes, not a picture.")
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise refuse("The raster does not say where its cells lie.", "Export it again as a GeoTIFF.")
        crs = pyproj.CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
        if stated_crs is not None:
            crs = parse_crs(stated_crs, option="--land-cover-crs")
            record.note(f"{path}: read as {stated_crs}, as stated.")
        if not is_usable(crs) or not fits(crs, dataset.bounds):
            fix = "State it with --land-cover-crs; CORINE is published in EPSG:3035."
            raise refuse("The raster names no coordinate system that fits its coordinates.", fix)
        record.read(path)
        yield LandCover(str(path), dataset, crs)
