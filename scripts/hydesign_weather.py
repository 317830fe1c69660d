"""The weather of four sites in hydesign's wheel, and the command line of the scripts that build tables from it."""

import argparse
import hashlib
import subprocess
import sys
import tempfile
import venv
import zipfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from mesgrim.files import read_stamps, read_table
from mesgrim.prepare.weather.sites import SiteWeather
from mesgrim.prepare.weather.wind import speed_between_heights

RELEASE = "hydesign==1.7.0"
WHEEL_SHA256 = "2092eec66f8e569503b47d07070df1d4a7fffe69c88987e3c85aaf4a86045100"
SITES = pd.DataFrame.from_dict(
    {
        "Workum_NLR": (5.446472, 52.978829),
        "Bruges_BE": (3.217964, 51.272441),
        "Munster_DENW": (7.575760, 51.968385),
        "Germany_good_wind": (7.873535, 53.287111),
    },
    orient="index",
    columns=["lon", "lat"],
)
# This site's radiation peaks half an hour after solar noon: it is the mean of the hour before the stamp.
HOUR_ENDING_RADIATION = {"Germany_good_wind"}
HEIGHTS = (50, 100, 150, 200)


def main(build: Callable[[Path, Path], None], *, description: str | None, out: Path) -> None:
    """Call ``build(wheel, folder)`` with a checked wheel; `out` is the default folder."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wheel", type=Path, help=f"the wheel of {RELEASE}, if you have it")
    parser.add_argument("--out", type=Path, default=out)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        wheel = arguments.wheel or _download_wheel(Path(scratch))
        if hashlib.sha256(wheel.read_bytes()).hexdigest() != WHEEL_SHA256:
            sys.exit(f"{wheel} is not the wheel of {RELEASE}: its SHA-256 differs.")
        arguments.out.mkdir(parents=True, exist_ok=True)
        build(wheel, arguments.out)
    print(f"Wrote the tables to {arguments.out}")


def read_weather(wheel: Path, *, hub_height: float) -> SiteWeather:
    """Give the weather of all sites, with the wind at `hub_height` (m)."""
    with tempfile.TemporaryDirectory() as scratch:
        each = {site: _read_site(wheel, site, Path(scratch), hub_height=hub_height) for site in SITES.index}
    sites = pd.concat(each, axis=1).swaplevel(axis=1)
    return SiteWeather(
        places=SITES, wind_speed=sites["wind_speed"], radiation=sites["radiation"], temperature=sites["temperature"]
    )


def _download_wheel(folder: Path) -> Path:
    """Fetch hydesign's wheel without installing it."""
    python = sys.executable
    if find_spec("pip") is None:  # as in an environment made by uv
        builder = venv.EnvBuilder(with_pip=True)
        builder.create(folder / "pip")
        python = builder.ensure_directories(folder / "pip").env_exe
    pip = [python, "-m", "pip", "download", "--no-deps", "--only-binary=:all:", "--dest", str(folder), RELEASE]
    if subprocess.run(pip, check=False).returncode:
        sys.exit(f"pip could not download {RELEASE}. Fetch its wheel from PyPI and pass it with --wheel.")
    return next(folder.glob("hydesign-*.whl"))


def _read_site(wheel: Path, site: str, folder: Path, *, hub_height: float) -> pd.DataFrame:
    """Give a site's weather as means of the hour that starts at each stamp; the file holds instants."""
    with zipfile.ZipFile(wheel) as archive:
        table = read_table(archive.extract(f"hydesign/examples/Europe/GWA2/input_ts_{site}.csv", folder))
    stamps = read_stamps(table, table.columns[0])
    speeds = {float(height): table.numbers(f"WS_{height}") for height in HEIGHTS}
    at_start = pd.DataFrame(
        {
            "wind_speed": speed_between_heights(speeds, height=hub_height),
            "radiation": table.numbers("ghi"),
            "temperature": table.numbers("temp_air_1") - 273.15,
        }
    ).iloc[stamps.order]
    at_end = at_start.shift(-1).ffill()
    means = (at_start + at_end) / 2
    if site in HOUR_ENDING_RADIATION:
        means["radiation"] = at_end["radiation"]
    return means.set_axis(stamps.index.tz_localize("UTC"))
