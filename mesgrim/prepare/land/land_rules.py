"""Rule sets: which land each technology may use, and how much capacity fits on it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mesgrim.bundled import CONFIG
from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean
from mesgrim.prepare.land.corine import CLC_CODES, GRID_CODE, UNKNOWN
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.rule_file import Keys, RuleFile

_LONGEST_SETBACK_M = 20_000
_TAKEN_NAMES = {"node", "lon", "lat", "row", "column", "area_km2", "unknown_km2", "eligible_km2"}


@dataclass(frozen=True)
class Setback:
    """Keep `distance` (m) from the cells of some classes, given as grid codes."""

    classes: tuple[int, ...]
    distance: float


@dataclass(frozen=True)
class LandRule:
    """One technology: `density` in MW/km2, and the usable share of the land by grid code."""

    density: float
    suitability: np.ndarray
    setbacks: tuple[Setback, ...]


def read_land_rules(rules: str, record: StepRecord) -> dict[str, LandRule]:
    """Read a bundled rule set by name, or a YAML file."""
    bundled = {path.stem: path for path in sorted((CONFIG / "land").glob("*.yaml"))}
    path = bundled.get(rules, Path(rules))
    if not path.is_file():
        fix = f"{did_you_mean(rules, bundled)} Or give the path of a YAML file."
        raise InputError(Fault("", "--rules", f"There is no rule set or file {rules!r}.", fix))
    file = RuleFile(path, record)
    file.mapping((), required=("technologies",), optional=("format",))
    found = {name: _rule(file, ("technologies", name)) for name in file.names(("technologies",))}
    for name in _TAKEN_NAMES.intersection(found):
        file.refuse(("technologies", name), f"{name!r} is the name of another column.", "Rename the technology.")
    record.settings["technologies"] = file.checked().get("technologies")
    return found


def _rule(file: RuleFile, keys: Keys) -> LandRule:
    given = file.mapping(keys, required=("density", "suitability"), optional=("setbacks",))
    density = file.quantity((*keys, "density"), "MW/km^2", highest=1000) if "density" in given else 0.0
    suitability = _suitability(file, (*keys, "suitability")) if "suitability" in given else np.zeros(len(CLC_CODES))
    setbacks = _each(file, (*keys, "setbacks"), _setback) if "setbacks" in given else ()
    return LandRule(density, suitability, setbacks)


def _suitability(file: RuleFile, keys: Keys) -> np.ndarray:
    shares = np.zeros(len(CLC_CODES))
    if file.value(keys) == "all":
        shares[:] = 1
    else:
        seen: set[int] = set()
        for name in file.names(keys):
            code = _grid_code(file, (*keys, name), name)
            if code in seen - {UNKNOWN}:
                file.refuse((*keys, name), f"The class {CLC_CODES[code]} is listed twice.", "Keep one.")
            seen.add(code)
            shares[code] = file.quantity((*keys, name), "", highest=1)
    shares[UNKNOWN] = 0
    return shares


def _setback(file: RuleFile, keys: Keys) -> Setback:
    if not {"classes", "distance"} <= set(file.mapping(keys, required=("classes", "distance"))):
        return Setback((), 0.0)
    classes = _each(file, (*keys, "classes"), lambda file, at: _grid_code(file, at, as_text(file.value(at))))
    # Elsewhere a bare distance is in km and here metres are usual, so the unit must be written.
    return Setback(classes, file.quantity((*keys, "distance"), "m", highest=_LONGEST_SETBACK_M, require_unit=True))


def _each(file: RuleFile, keys: Keys, read: Callable[[RuleFile, Keys], Any]) -> tuple[Any, ...]:
    return tuple(read(file, (*keys, position)) for position in range(len(file.sequence(keys))))


def _grid_code(file: RuleFile, keys: Keys, text: str) -> int:
    code = {str(code): grid for code, grid in GRID_CODE.items()}.get(text, UNKNOWN)
    if code == UNKNOWN:
        fix = "Use a three-digit code (111 to 523) or a grid code (1 to 44)."
        file.refuse(keys, f"{text!r} is not a CORINE class.", fix)
    return code
