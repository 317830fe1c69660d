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
from mesgrim.export.pypsa_translation import translate
from mesgrim.export.pypsa_translation.filling import add_components, add_solution
from mesgrim.export.pypsa_translation.notes import notes_on
from mesgrim.export.pypsa_translation.parts import Parts
from mesgrim.extras import require
from mesgrim.files import write_file, write_folder
from mesgrim.results import ResultData

_PERIODS = (
    "Solve it with n.optimize(multi_investment_periods=True). Each period has components of its own. The weighting "
    "'years' is 1, as the constraints over all periods hold the years in their factors."
)


def write_pypsa(case: Case, path: Path, result: ResultData | None = None) -> tuple[str, ...]:
    """Write a netCDF file, or a folder of CSV files if `path` has no suffix, with the solution of a `result`."""
    refuse_what_is_lost(case)
    parts = translate(case, case.data if result is None else result.data)
    notes = (_contents(result), *([_PERIODS] if case.periods else []), *notes_on(parts))
    with _quiet():
        network = _network(case, parts)
        network.meta = {"made_by": "mesgrim", "inputs_hash": case.hash, "notes": list(notes)}
        if result is not None:
            add_solution(network, parts, result.summary["total_cost_eur"])
        if path.suffix:
            with write_file(path) as staging:
                network.export_to_netcdf(staging)
        else:
            _refuse_names_that_csv_changes(case, parts, path)
            with write_folder(path, kind="PyPSA network") as staging:
                network.export_to_csv_folder(staging)
    return notes


def _contents(result: ResultData | None) -> str:
    if result is None:
        return "The network is the problem, unsolved. After n.optimize(), n.objective is the total cost in EUR."
    partial = "" if result.status == "optimal" else f", not a proven optimum: the run ended '{result.status}'"
    return (
        f"The network holds the problem and its solution{partial}. n.objective is the total cost in EUR. "
        "The buses of stores and of equations have a price of 0, as a result keeps none for them."
    )


def _network(case: Case, parts: Parts) -> Any:
    network = require("pypsa", extra="pypsa").Network(name=case.label)
    network.set_snapshots(pd.DatetimeIndex(case.data["time"].values))
    weights = {"objective": "step_weight", "generators": "step_weight", "stores": "step_hours"}
    for column, variable in weights.items():
        network.snapshot_weightings[column] = case.data[variable].values
    if case.periods:
        network.set_investment_periods(list(case.periods))
        network.investment_period_weightings["objective"] = case.data["period_weight"].values
        network.investment_period_weightings["years"] = 1.0
    add_components(network, parts)
    return network


def _refuse_names_that_csv_changes(case: Case, parts: Parts, path: Path) -> None:
    for name in (case.label, *(name for members in parts.of_kind.values() for name in members)):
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
