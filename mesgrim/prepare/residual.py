"""Residual demand from an hourly export of the Energy Transition Model, after van Wieringen (2021), section 5.6.1."""

from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import InputError
from mesgrim.files import Table, convert, did_you_mean, read_table, stamp_columns
from mesgrim.prepare.etm import name_and_unit, row_order
from mesgrim.prepare.record import Record
from mesgrim.prepare.tables import read_labelled

# The first pattern that a column's name matches gives its weight. What a case decides itself weighs 0.
_WEIGHTS = {
    "*_exported_*": 0.0,
    "*_imported_*": 0.0,
    "*_solar_radiation.output": 0.0,
    "*_wind_turbine_*.output": 0.0,
    "*.input": 1.0,
    "deficit": 1.0,
    "*.output": -1.0,
}


def read_residual(path: Path, weights_file: Path | None, record: Record) -> tuple[np.ndarray, pd.DataFrame]:
    """Give the MW of each hour on the export's own clock, and the weight and TWh of each column.

    `weights_file` has ``column`` and ``weight_in_residual``, and replaces the default weights.
    """
    table = read_table(path)
    order = row_order(table)
    headers = [header for header in table.columns if header not in stamp_columns(table)]
    weights = _weights(table, headers, weights_file, record)
    total, rows = np.zeros(len(table)), []
    for header in headers:
        name, unit = name_and_unit(header)
        megawatts = table.numbers(header) * convert(f"1 {unit}", "MW", file=table.file, place=table.place(None, header))
        total += weights[header] * megawatts
        rows.append((name, weights[header], megawatts.sum() / 1e6))
    record.read(path, table.notes)
    return total[order], pd.DataFrame(rows, columns=["column", "weight", "twh"])


def _weights(table: Table, headers: list[str], file: Path | None, record: Record) -> dict[str, float]:
    patterns = _WEIGHTS
    if file is not None:
        listed = read_labelled(file, "column", {"weight_in_residual": (-10, 10)}, record)["weight_in_residual"]
        patterns = {name_and_unit(str(name))[0]: weight for name, weight in listed.items()}
    weights, faults = {}, []
    for header in headers:
        name = name_and_unit(header)[0]
        if (pattern := next((each for each in patterns if fnmatchcase(name, each)), None)) is not None:
            weights[header] = patterns[pattern]
        else:
            fix = f"Add it to {file}. {did_you_mean(name, patterns)}" if file else "Give its weight with --weights."
            faults.append(table.fault(None, header, "It is not known whether this is demand or supply.", fix))
    if faults or not any(weight > 0 for weight in weights.values()):
        raise InputError(faults or table.fault(None, None, "No column is demand.", "Give the electricity curves."))
    return weights
