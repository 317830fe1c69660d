"""Write made-up maps and weather into raw/, to practise on: three provinces, and two days in March."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr

raw = Path("raw")
raw.mkdir(exist_ok=True)
crs, west, north = "EPSG:3035", 4_321_000, 3_210_000  # 10 degrees east, 52 north

# Three squares of 10 km in a row, with a nature reserve in the first.
squares = [shapely.box(west + x, north - 10_000, west + x + 10_000, north) for x in (0, 10_000, 20_000)]
columns = {"name": ["West", "Middle", "East"], "population": [20_000, 150_000, 30_000]}
geopandas.GeoDataFrame(columns, geometry=squares, crs=crs).to_file(raw / "provinces.gpkg")
geopandas.GeoDataFrame(geometry=[squares[0].centroid.buffer(2000)], crs=crs).to_file(raw / "reserves.gpkg")

# CORINE classes in cells of 100 m: pasture, with a city in the middle and arable land in the east.
cover = np.full((100, 300), 231, "uint16")
cover[10:90, 110:190] = 111
cover[:, 200:] = 211
corner = rasterio.Affine(100, 0, west, 0, -100, north)
with rasterio.open(raw / "corine.tif", "w", "GTiff", 300, 100, 1, crs, corner, cover.dtype) as raster:
    raster.write(cover, 1)

# The variables of an ERA5 cutout. The wind drops on the second day, and is strongest in the west.
x, y = [10.0, 10.25, 10.5], [51.75, 52.0]
time = pd.date_range("2019-03-20", periods=48, freq="h")
hour = np.arange(48.0)[:, None, None] * np.ones((len(y), len(x)))
angle = (hour % 24 - 11.8) * np.pi / 12
sun = np.cos(np.radians(52)) * np.cos(angle)  # the sine of its altitude
light = sun.clip(0)
fields = {
    "wnd100m": (8 + 4 * np.sin(hour * np.pi / 24)) * [1.1, 1.0, 0.9],
    "roughness": np.full_like(hour, 0.1),
    "temperature": 279 + 4 * np.cos(angle),
    "influx_toa": 1360 * light,
    "influx_direct": 450 * light,
    "influx_diffuse": 200 * light,
    "albedo": np.full_like(hour, 0.2),
    "solar_altitude": np.arcsin(sun),
    "solar_azimuth": np.pi + angle,
}
xr.Dataset(
    {name: (("time", "y", "x"), values) for name, values in fields.items()},
    {"time": time, "y": y, "x": x, "lon": ("x", x), "lat": ("y", y)},
    {"module": "era5", "prepared_features": ["wind", "influx", "temperature"]},
).to_netcdf(raw / "cutout.nc")
