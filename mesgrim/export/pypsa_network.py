"""A case as a PyPSA network that a plain ``optimize()`` solves to the same total cost."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.export.names import misread
from mesgrim.export.pypsa_limits import refuse_what_is_lost
from mesgrim.export.pypsa_translation import Translation
from mesgrim.extras import require
from mesgrim.files import write_file, write_folder


def write_pypsa(case: Case, path: Path) -> tuple[str, ...]:
    """Write a netCDF file, or a folder of CSV files if `path` has no suffix."""
    refuse_what_is_lost(case)
    translation = Translation(case)
    with _quiet():
        network = _network(case, translation)
        if path.suffix:
            with write_file(path) as staging:
                network.export_to_netcdf(staging)
        else:
            _refuse_names_that_csv_changes(case, translation, path)
            with write_folder(path, kind="PyPSA network") as staging:
                network.export_to_csv_folder(staging)
    return (
        "The network is the problem, unsolved. After n.optimize(), n.objective is the total cost in EUR.",
        *translation.notes,
    )


def _network(case: Case, translation: Translation) -> Any:
    network = require("pypsa", extra="pypsa").Network(name=case.label)
    network.set_snapshots(pd.DatetimeIndex(case.data["time"].values))
    weights = {"objective": "step_weight", "generators": "step_weight", "stores": "step_hours"}
    for column, variable in weights.items():
        network.snapshot_weightings[column] = case.data[variable].values
    translation.parts.fill(network)
    network.meta = {"made_by": "mesgrim", "inputs_hash": case.hash, "notes": list(translation.notes)}
    return network


def _refuse_names_that_csv_changes(case: Case, translation: Translation, path: Path) -> None:
    for name in (case.label, *(name for rows in translation.parts.rows.values() for name in rows)):
        if misread(name):
            problem = f"The name {name!r} would not stay text in PyPSA's CSV files."
            raise InputError(Fault(str(path), "", problem, f"Write {path.name}.nc instead."))


@contextmanager
def _quiet() -> Iterator[None]:
    """Keep PyPSA's routine log lines and its notices of future changes out of the terminal."""
    logger = logging.getLogger("pypsa")
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FutureWarning)
            yield
    finally:
        logger.setLevel(level)
