"""Write a workflow that runs as it stands, on made-up regions and weather."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.catalogue import require_empty
from mesgrim.files import write_folder

STARTER = Path(__file__).parent / "starter"
_PEOPLE = {"West": 20_000, "Middle": 150_000, "East": 30_000}
_WEST, _SOUTH, _SIDE = 10.0, 51.5, 0.25  # degrees


def write_example(folder: Path) -> None:
    """Write the Snakefile, its settings, a template and the raw files into a new or empty folder."""
    require_empty(folder)
    with write_folder(folder, kind="workflow") as staging:
        for name in ("Snakefile", "workflow.yaml", "template.yaml"):
            shutil.copyfile(STARTER / name, staging / name)
        (staging / "raw").mkdir()
        (staging / "raw/regions.geojson").write_text(json.dumps(_regions()), "utf-8")
        _cutout().to_netcdf(staging / "raw/cutout.nc")


def _regions() -> dict[str, object]:
    """Make three squares in a row."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) * _SIDE
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "population": people},
            "geometry": {"type": "Polygon", "coordinates": [np.add(square, (_WEST + at * _SIDE, _SOUTH)).tolist()]},
        }
        for at, (name, people) in enumerate(_PEOPLE.items())
    ]
    return {"type": "FeatureCollection", "features": features}


def _cutout() -> xr.Dataset:
    """Make ERA5's variables for two days at the equinox. The wind drops on the second, and is strongest in the west."""
    x, y = _WEST + _SIDE * np.arange(4), _SOUTH + _SIDE * np.arange(2)
    time = pd.date_range("2019-03-20", periods=48, freq="h")
    hour = np.arange(48.0)[:, None, None] * np.ones((len(y), len(x)))
    angle = (hour % 24 - 11.8) * np.pi / 12
    sun = np.cos(np.radians(_SOUTH)) * np.cos(angle)  # the sine of its altitude
    light = sun.clip(0)
    fields = {
        "wnd100m": (8 + 4 * np.sin(hour * np.pi / 24)) * np.linspace(1.1, 0.9, len(x)),
        "roughness": np.full_like(hour, 0.1),
        "temperature": 279 + 4 * np.cos(angle),
        "influx_toa": 1360 * light,
        "influx_direct": 450 * light,
        "influx_diffuse": 200 * light,
        "albedo": np.full_like(hour, 0.2),
        "solar_altitude": np.arcsin(sun),
        "solar_azimuth": np.pi + angle,
    }
    return xr.Dataset(
        {name: (("time", "y", "x"), values) for name, values in fields.items()},
        {"time": time, "y": y, "x": x, "lon": ("x", x), "lat": ("y", y)},
        {"module": "era5", "prepared_features": ["wind", "influx", "temperature"]},
    )
