"""Write and read the files of a result folder."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import psutil
import pydantic
import xarray as xr

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.files import read_table
from mesgrim.results import by_node, duals, markets
from mesgrim.results.outputs import FORMAT, OUTPUTS, outputs_of, with_outputs
from mesgrim.results.summary_keys import Summary
from mesgrim.results.tables import COLUMNS, OPTIONAL_COLUMNS, frame
from mesgrim.schema.variables import DIRECTIONS

SUMMARY = "summary.json"
DATA = "results.nc"
TABLES = COLUMNS | {markets.NAME: markets.COLUMNS}
# The tables by node are derived anew on opening, so a result is whole without them.
WRITTEN = TABLES | by_node.COLUMNS
# Known only once results.nc is written, so its copy of the summary cannot hold them.
MEASURED_LAST = ("seconds", "peak_memory_mb", "data_hash")
_FURTHER_COLUMNS: dict[str, type] = OPTIONAL_COLUMNS | {"period": str, "draw": str}
_MAY_BE_BLANK = ("new_units", "market_value_eur_per_mwh", *by_node.MAY_BE_BLANK)
_LARGEST_SUMMARY_BYTES = 100_000_000
_RESTORE = "Copy the folder again from where it came, or run the case again."


class _Period(pydantic.BaseModel, strict=True, allow_inf_nan=False):
    """What a reader relies on for each period in summary.json."""

    cost_eur: float | None
    supply_mwh_per_year: float | None
    demand_mwh_per_year: float | None
    unserved_mwh_per_year: float | None
    emissions_t_per_year: float | None
    target_prices: dict[str, float | None]
    carried_over: dict[str, dict[str, float | None]] = {}


class _SummaryCheck(pydantic.BaseModel, strict=True, allow_inf_nan=False):
    """What a reader relies on in summary.json."""

    status: Literal["optimal", "infeasible", "unbounded", "time_limit", "failed"]
    reason: str | None
    partial: bool
    total_cost_eur: float | None
    cost_basis: str
    lower_bound_eur: float | None
    gap: float | None
    average_cost_eur_per_mwh: float | None
    cost_eur_per_mwh_demand: float | None
    supply_mwh_per_year: float | None
    demand_mwh_per_year: float | None
    unserved_mwh_per_year: float | None
    emissions_t_per_year: float | None
    dumped_mwh_per_year: float | None = None
    steps: int
    seconds: dict[str, float | None]
    peak_memory_mb: float | None
    checks: dict[str, float | None]
    warnings: list[str]
    additions: list[str]
    additions_on_design: list[str] = []
    target_prices: dict[str, float | None]
    by_period: dict[str, _Period] = {}
    inputs_hash: str
    data_hash: str


@dataclass(frozen=True)
class Contents:
    """What summary.json and results.nc hold."""

    case: Case
    data: xr.Dataset
    summary: Summary
    summary_copy: dict[str, Any]
    data_hash: str

    def alterations(self) -> dict[str, str]:
        """Say, by file, what differs from the record that the other file keeps of it."""
        found = {}
        if self.data_hash != self.summary["data_hash"]:
            found[DATA] = f"its values are not those that {SUMMARY} was written with"
        if keys := [key for key, value in self.summary_copy.items() if self.summary.get(key, ...) != value]:
            found[SUMMARY] = f"it differs from the copy in {DATA} at {', '.join(keys)}"
        return found


def write_data(path: Path, case: Case, data: xr.Dataset, summary: Summary) -> str:
    """Write results.nc, and return the hash of its values."""
    outputs = outputs_of(case, data)
    dataset = case.to_dataset().assign({name: data[name] for name in outputs if name in data})
    dataset = dataset.assign(duals.stored_in(data)).copy()
    for name, variable in dataset.data_vars.items():
        variable.attrs = {"units" if key == "unit" else key: value for key, value in variable.attrs.items()}
        if name in outputs and variable.size > 1000:
            variable.encoding = {"zlib": True, "complevel": 1, "shuffle": True}
    copy = {key: value for key, value in summary.items() if key not in MEASURED_LAST}
    dataset.attrs |= {"format": FORMAT, "status": summary["status"], "summary": json.dumps(copy)}
    try:
        dataset.to_netcdf(path, engine="netcdf4")
    except RuntimeError as error:  # how netCDF reports a full disk
        raise OSError(f"{DATA} could not be written, perhaps because the disk is full ({error})") from error
    return data_hash(dataset)


def write_summary(path: Path, summary: Summary) -> None:
    """Write summary.json."""
    path.write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")


def data_hash(dataset: xr.Dataset) -> str:
    """Give the SHA-256 of the values in results.nc, whatever its compression or the machine."""
    digest = hashlib.sha256(str(dataset.attrs.get("case")).encode())
    for name in sorted(map(str, dataset.variables)):
        variable = dataset.variables[name]
        values = variable.values
        digest.update(json.dumps([name, variable.dims, variable.shape]).encode())
        if values.dtype.kind == "M":
            values = values.astype("datetime64[ns]")
        if not values.size:
            continue
        if values.dtype.kind == "f":
            digest.update(np.where(np.isnan(values), np.nan, values + 0.0).astype("<f8", order="C", copy=False).data)
        elif values.dtype.kind in "biuM":
            digest.update(values.astype("<i8").tobytes())
        else:
            digest.update(json.dumps(values.tolist(), default=str).encode())
    return digest.hexdigest()


def read(folder: Path) -> Contents:
    """Read summary.json and results.nc. Neither format can hold code."""
    summary = read_summary(folder)
    path = folder / DATA
    dataset = _read_dataset(path)
    case = Case.from_dataset(dataset)
    try:
        copy = dict(json.loads(dataset.attrs["summary"]))
        data = case.data
        if any(name in dataset for name in OUTPUTS) or summary["total_cost_eur"] is not None:
            data = with_outputs(case, {name: dataset[name] for name in outputs_of(case, dataset)})
            data = data.assign(duals.stored_in(dataset))
            if data.sizes["direction"] != len(DIRECTIONS) or data.sizes["time"] == 0:
                raise ValueError("a dimension has the wrong length")
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(path, f"it is incomplete ({_brief(error)})") from error
    return Contents(case, data, summary, copy, data_hash(dataset))


def read_csv(folder: Path, name: str) -> pd.DataFrame:
    """Read one of the `WRITTEN` tables, with its names and periods as text."""
    path = folder / f"{name}.csv"
    if not path.is_file():
        raise damaged(path, "it is missing")
    with path.open("rb") as file:
        header, more = file.readline(1000).strip().split(b","), file.read(1000).strip()
    columns = WRITTEN[name] | {key: kind for key, kind in _FURTHER_COLUMNS.items() if key.encode() in header}
    if not more and header == [key.encode() for key in columns]:
        return frame(columns)
    table = read_table(path)
    columns |= {key: kind for key, kind in _FURTHER_COLUMNS.items() if key in table.columns}
    table.require(*columns)
    cells = [
        table.numbers(key, allow_blank=key in _MAY_BE_BLANK) if kind is float else table.text(key, allow_blank=True)
        for key, kind in columns.items()
    ]
    return frame(columns, zip(*cells, strict=True))


def damaged(path: Path, problem: str) -> InputError:
    """Make the error for a file of a result that cannot be used."""
    return InputError(Fault(str(path), "", f"This result is damaged: {problem}.", _RESTORE))


def read_summary(folder: Path) -> Summary:
    """Read summary.json, and check what a reader relies on."""
    path = folder / SUMMARY
    if not path.is_file():
        if (folder / DATA).is_file():
            raise damaged(path, "it is missing")
        problem = f"This is not a result: it holds no {SUMMARY}." if folder.is_dir() else "There is no such folder."
        raise InputError(Fault(str(folder), "", problem, "Name a folder that 'mesgrim run' wrote."))
    if path.stat().st_size > _LARGEST_SUMMARY_BYTES:
        raise damaged(path, "it is far larger than a summary can be")
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise damaged(path, f"it cannot be read as JSON ({_brief(error)})") from error
    saved = summary.get("format") if isinstance(summary, dict) else None
    if not isinstance(saved, int) or saved < 1:
        raise damaged(path, "it does not state its format")
    if saved > FORMAT:
        problem = f"This result has format {saved}, from a newer mesgrim; this version reads up to format {FORMAT}."
        raise InputError(Fault(str(path), "format", problem, "Upgrade mesgrim."))
    try:
        _SummaryCheck.model_validate(summary)
    except pydantic.ValidationError as error:
        problems = "; ".join(f"{'.'.join(map(str, each['loc']))}: {each['msg'].lower()}" for each in error.errors()[:5])
        raise damaged(path, problems) from error
    return summary


def _read_dataset(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise damaged(path, "it is missing")
    try:
        with xr.open_dataset(path.resolve(), engine="netcdf4", decode_timedelta=False) as dataset:
            if dataset.nbytes > psutil.virtual_memory().total:
                problem = f"It holds {dataset.nbytes / 1e9:,.0f} GB of values, more than this machine's memory."
                raise InputError(Fault(str(path), "", problem, "Read parts of it with xarray.open_dataset."))
            return dataset.load()
    except (OSError, RuntimeError, ValueError, KeyError, AttributeError, OverflowError) as error:
        raise damaged(path, f"it cannot be read as netCDF ({_brief(error)})") from error


def _brief(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).split(". ")[0].strip('"')[:200]
