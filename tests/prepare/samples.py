"""Small generated maps and weather files, and a way to run `mesgrim prepare` in this process."""

import json

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely
import xarray as xr
from typer.testing import CliRunner

from mesgrim.cli.prepare_profiles import app

# The origin of EPSG:3035, at 10 E and 52 N, where its distances are true.
WEST, NORTH = 4_321_000, 3_210_000
URBAN, INDUSTRY, ARABLE, PASTURE, WATER = 2, 3, 12, 18, 41


def prepare(step, out, **options):
    """Run a step; a list repeats its option. Refusals are raised."""
    arguments = [step, "--out", str(out)]
    for name, values in options.items():
        for value in values if isinstance(values, list) else [values]:
            arguments += ["--" + name.replace("_", "-"), str(value)]
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return out


def table(path):
    return pd.read_csv(path, keep_default_na=False, index_col=0, converters={0: str})


def notes(folder):
    return "\n".join(json.loads((folder / "record.json").read_text("utf-8"))["notes"])


def cells(left, top, right, bottom):
    """A box in EPSG:3035, given in cells of 100 m from the raster's corner."""
    return shapely.box(WEST + 100 * left, NORTH - 100 * bottom, WEST + 100 * right, NORTH - 100 * top)


def write_raster(path, values, *, crs="EPSG:3035", transform=None, nodata=None):
    values = np.asarray(values)
    transform = transform or rasterio.Affine(100, 0, WEST, 0, -100, NORTH)
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, crs, transform, values.dtype, nodata) as raster:
        raster.write(values, 1)
    return path


def write_shapes(path, shapes, *, crs="EPSG:3035", to_crs=None, layer=None, **columns):
    pairs = shapes.items() if isinstance(shapes, dict) else shapes
    names, geometry = zip(*pairs, strict=True)
    frame = geopandas.GeoDataFrame({"name": names, **columns}, geometry=list(geometry), crs=crs)
    (frame.to_crs(to_crs) if to_crs else frame).to_file(path, layer=layer)
    return path


def knmi_text(rows, *, columns="HH,   FH,    T,    Q", stations=()):
    """Rows are (station, date, hour, values...), with None for a gap."""
    head = ["SOURCE: a made-up file in the layout of KNMI", 'Comment: text, with commas, and a " quote', ""]
    if stations:
        head += ["# STN         LON(east)   LAT(north)  ALT(m)      NAME"]
        head += [
            f"# {number}         {lon:.3f}       {lat:.3f}      1.90        A place" for number, lon, lat in stations
        ]
    body = [",".join(f"{'' if cell is None else cell:>5}" for cell in row) for row in rows]
    return "\r\n".join([*head, f"# STN,YYYYMMDD,   {columns}", "", *body, ""])


def write_cutout(path, wind, *, x=(10.0, 10.25), y=(51.75, 52.0), start="2019-06-01", sunny_hour=None):
    """An ERA5-like cutout; `wind` is the speed at 100 m by hour, y and x."""
    wind = np.asarray(wind, float)
    dims, ones = ("time", "y", "x"), np.ones_like(wind)
    hours = pd.date_range(start, periods=len(wind), freq="h")
    sun = (
        ones * (np.isin(hours.hour, sunny_hour) if sunny_hour is not None else 0 * hours.hour.to_numpy())[:, None, None]
    )
    fields = {
        "wnd100m": wind,
        "roughness": 0.1 * ones,
        "temperature": 283.15 * ones,
        "influx_toa": 1100 * sun,
        "influx_direct": 500 * sun,
        "influx_diffuse": 100 * sun,
        "albedo": 0.2 * ones,
        "solar_altitude": sun * 1.2 - 0.2,
        "solar_azimuth": np.pi * ones,
    }
    coordinates = {"time": hours, "y": list(y), "x": list(x), "lon": ("x", list(x)), "lat": ("y", list(y))}
    attributes = {"module": "era5", "prepared_features": ["wind", "influx", "temperature"]}
    xr.Dataset({name: (dims, values) for name, values in fields.items()}, coordinates, attributes).to_netcdf(path)
    return path
