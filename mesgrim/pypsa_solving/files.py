"""Read and write PyPSA networks, as netCDF files or folders of CSV files."""

import os
from pathlib import Path
from typing import Any

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.files import check_file, check_folder, write_file, write_folder
from mesgrim.files.limits import check_limit, check_netcdf
from mesgrim.schema.limits import MAX_VALUES

_MOST_BYTES = 8_000_000_000
_KIND = "network"
_EXPECTED = "Give a .nc file or a folder of CSV files that PyPSA exported. For a case of mesgrim, use mesgrim run."


def read_network(path: Path) -> Any:
    """Open a network, without PyPSA's look on the internet for a newer version of itself."""
    pypsa = require("pypsa", extra="pypsa")
    if not path.exists():
        raise InputError(Fault(str(path), "", "There is no such file or folder.", _EXPECTED))
    _check_size(path)
    network = pypsa.Network()
    read = network.import_from_csv_folder if path.is_dir() else network.import_from_netcdf
    try:
        with pypsa.option_context("general.allow_network_requests", False):
            read(path.absolute())
    except MemoryError:
        raise
    except Exception as error:  # whatever pandas, xarray or netCDF4 make of the content
        said = str(error).partition("\n")[0]
        raise InputError(Fault(str(path), "", f"PyPSA cannot read this: {said}", _EXPECTED)) from error
    if network.buses.empty:
        raise InputError(Fault(str(path), "", "This is no PyPSA network, or one without buses.", _EXPECTED))
    return network


def _check_size(path: Path) -> None:
    """Refuse a network that is too large before PyPSA unpacks it, and a device, which may never end."""
    files = sorted(path.glob("*.csv")) if path.is_dir() else [path]
    for file in (file for file in files if not file.is_file()):
        raise InputError(Fault(str(file), "", "This is no ordinary file.", _EXPECTED))
    check_limit(str(path), sum(file.stat().st_size for file in files), _MOST_BYTES, "bytes")
    if not path.is_dir():
        check_netcdf(path, values=MAX_VALUES, in_all=_MOST_BYTES // 8)


def check_target(target: Path, source: Path, *, overwrite: bool) -> None:
    """Refuse, before the solve, a place that cannot be written, or that holds the input unless `overwrite` allows."""
    if target.suffix != ".nc" and target.suffix and not target.is_dir():
        problem = f"A network cannot be saved as {target.suffix}."
        raise InputError(Fault(str(target), "", problem, "End the name in .nc, or name a folder for CSV files."))
    if target.suffix == ".nc":
        check_file(target)
    else:
        check_folder(target, kind=_KIND)
    place = Path(os.path.expanduser(target))  # noqa: PTH111 - never raises
    if not overwrite and place.exists() and source.exists() and place.samefile(source):
        fix = "Choose another --out, or add --overwrite to replace the input with its solved self."
        raise InputError(Fault(str(target), "", "This is the input.", fix))


def write_network(network: Any, target: Path) -> None:
    """Save a network in full or not at all."""
    if target.suffix == ".nc":
        with write_file(target) as path:
            network.export_to_netcdf(path)
    else:
        with write_folder(target, kind=_KIND) as folder:
            network.export_to_csv_folder(folder)
