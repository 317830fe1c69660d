"""Residual demand from an hourly export of the Energy Transition Model, after van Wieringen (2021), section 5.6.1."""

from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import InputError
from mesgrim.files import Table, did_you_mean, read_table
from mesgrim.prepare.demand import etm
from mesgrim.prepare.demand.etm import name_and_unit
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.tables import read_labelled

# The first pattern that a column's name matches gives its weight. What a case decides itself weighs 0.
_WEIGHTS = {
    "*_exported_*": 0.0,
    "*_imported_*": 0.0,
    "*_solar_radiation.output": 0.0,
    "*_solar_pv*.output": 0.0,
    "*_wind_turbine_*.output": 0.0,
    "*_curtailment_*": 0.0,
    "*_curtailed_*": 0.0,
    "energy_battery_*": 0.0,  # wind and solar parks with a battery of their own
    "energy_flexibility_wind_batteries_*": 0.0,
    "energy_flexibility_solar_batteries_*": 0.0,
    "energy_power_hybrid_*_offshore_network_*": 0.0,  # the cables of offshore hubs
    "*.input": 1.0,
    "deficit": 1.0,
    "*.output": -1.0,
}
_KNOWN_SUPPLY = ("energy_power_*", "*_chp_*", "*_flexibility_*", "*_load_shifting_*", "energy_hydrogen_*")


def read_residual(path: Path, weights_file: Path | None, record: StepRecord) -> tuple[np.ndarray, pd.DataFrame]:
    """Give the MW of each hour on the export's own clock, and the weight and TWh of each column.

    `weights_file` has ``column`` and ``weight_in_residual``, and replaces the default weights.
    """
    table = read_table(path)
    rules = etm.read_etm_rules(etm.ETM_RULES, StepRecord("bundled"))
    if weights_file is None:
        etm.check_kind(table, "electricity", rules)
    order, headers = etm.row_order(table), etm.value_headers(table)
    weights = _weights(table, headers, weights_file, record)
    total, twh = np.zeros(len(table)), {}
    for header in headers:
        megawatts = etm.column_mw(table, header)
        total += weights[header] * megawatts
        twh[header] = megawatts.sum() / 1e6
    unknown = {each: twh[each] for each in headers if weights[each] and not _is_known(each, rules["electricity"])}
    if unknown and weights_file is None:
        table.note(
            f"these columns are not known, so an input was taken as demand and an output as supply: "
            f"{etm.with_totals(unknown)}. Give other weights with --weights."
        )
    record.read(path, table.notes)
    rows = [(name_and_unit(header)[0], weights[header], twh[header]) for header in headers]
    return total[order], pd.DataFrame(rows, columns=["column", "weight", "twh"])


def _is_known(header: str, rule: etm.EtmRule) -> bool:
    name = name_and_unit(header)[0]
    if name.endswith(".output"):
        return etm.matches(name, _KNOWN_SUPPLY)
    return name == "deficit" or rule.counts(name) or rule.reason_to_leave_out(name) is not None


def _weights(table: Table, headers: list[str], file: Path | None, record: StepRecord) -> dict[str, float]:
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
            twh = etm.column_mw(table, header).sum() / 1e6
            problem = f"It is not known whether this is demand or supply; it holds {twh:.4g} TWh."
            faults.append(table.fault(None, header, problem, fix))
    if faults or not any(weight > 0 for weight in weights.values()):
        raise InputError(faults or table.fault(None, None, "No column is demand.", "Give the electricity curves."))
    return weights
