"""Read a turbine's power curve: one of atlite's by name, or a YAML file in their format."""

from pathlib import Path

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.extras import require
from mesgrim.files import Document, did_you_mean, read_yaml
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.weather.wind import Turbine

_LOWEST_HUB, _HIGHEST_HUB = 10.0, 300.0


def turbine_file(turbine: str) -> Path:
    """Give the file of a turbine that is given as a path or by its name in atlite."""
    if Path(turbine).is_file():
        return Path(turbine)
    known = require("atlite", extra="prepare").windturbines
    if turbine not in known:
        fix = f"{did_you_mean(turbine, list(known))} Or give a YAML file with V, POW and HUB_HEIGHT."
        raise InputError(Fault("", "--turbine", f"There is no turbine or file {turbine!r}.", fix))
    return Path(known[turbine])


def read_turbine(turbine: str, record: StepRecord, *, hub_height: float | None = None) -> Turbine:
    """Read a power curve; `hub_height` (m) replaces the turbine's own."""
    document = read_yaml(path := turbine_file(turbine))
    if Path(turbine) == path:
        record.read(path, document.notes)
    speeds, power = _numbers(document, "V"), _numbers(document, "POW")
    if speeds.shape != power.shape or speeds.size < 2 or (np.diff(speeds) < 0).any() or power.max() == 0:
        fix = "List rising speeds in m/s under V, and the power at each under POW."
        raise InputError(document.fault(("V",), "V and POW do not form a power curve.", fix))
    height = float(_numbers(document, "HUB_HEIGHT")[0]) if hub_height is None else hub_height
    if not _LOWEST_HUB <= height <= _HIGHEST_HUB:
        fix = f"Give it in metres, from {_LOWEST_HUB:g} to {_HIGHEST_HUB:g}."
        raise InputError(Fault("", "--hub-height", f"A hub height of {height:g} m is not plausible.", fix))
    record.settings["hub_height"] = height
    return Turbine(turbine, speeds, power / power.max(), height)


def _numbers(document: Document, key: str) -> np.ndarray:
    try:
        values = np.array(document.data[key], dtype=float, ndmin=1)
    except (KeyError, TypeError, ValueError):
        values = np.array([np.nan])
    if values.ndim != 1 or not values.size or not (np.isfinite(values) & (values >= 0)).all():
        fix = "A turbine has V (speeds, m/s), POW (power at each speed) and HUB_HEIGHT (m)."
        raise InputError(document.fault((key,), f"{key} is missing, negative or not numbers.", fix))
    return values
