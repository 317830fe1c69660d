"""Split a capacity into cohorts, where its plants or vintages differ or it may retire."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from mesgrim.case.sections.assets import NO_CAPACITY, is_limited
from mesgrim.case.sections.plants import Standing, output_of_plants
from mesgrim.case.values.carrier_units import ratio_between
from mesgrim.case.values.cubes import cube, joined
from mesgrim.case.values.fields import Fields, GatheredArrays, enabled
from mesgrim.case.values.forms import read_value
from mesgrim.case.values.reading import Reading
from mesgrim.schema.families.converters import EFFICIENCY, Converter

_COST = ("variable_cost",)
_OF_THE_FLEET = ("commitment", "ramp_up", "ramp_down")
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Cohort:
    """`existing` is by period, and `period` the position of the one whose ``by_vintage`` values it has."""

    words: str
    existing: np.ndarray
    period: int = 0
    efficiency: float | None = None
    new: bool = False
    vintage: float = math.nan


def add_cohorts(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the cohorts. The technologies must have been added."""
    rows, periods = arrays.rows, reading.labels["period"]
    existing = joined(arrays.blocks["asset_existing"])[:, :, 0, 0] * np.ones(max(len(periods), 1))
    technologies = {
        name: _Technology(Fields.of(reading, (section, name), spec))
        for section in ("sources", "converters")
        for name, spec in enabled(getattr(reading.spec, section))
        if name in reading.plants or any(keys[:2] == (section, name) for keys in reading.by_vintage)
    }
    outputs = {pair: at for at, pair in enumerate(zip(rows["output_converter"], rows["output_carrier"], strict=True))}
    repeats = Counter[str]()
    for asset, (name, node) in enumerate(zip(rows["asset_technology"], rows["asset_node"], strict=True)):
        technology, plants, retires = technologies.get(name), rows["plants"][asset], rows["asset_may_retire"][asset]
        by_vintage = bool(technology and technology.by_vintage)
        runs = by_vintage or any(each.capacity.any() and not math.isnan(each.efficiency) for each in plants)
        if not runs and not retires:
            continue
        cohorts = _existing(existing[asset], plants, by_vintage=by_vintage, by_dates=retires)
        if rows["asset_sized"][asset]:
            cohorts += _new(periods if by_vintage else (), np.zeros_like(existing[asset]))
        for cohort in cohorts:
            repeats[label := f"{name} at {node}, {cohort.words}"] += 1
            label += f" ({repeats[label]})" * (repeats[label] > 1)
            cost, efficiencies = technology.values_of(cohort, node) if technology and runs else (cube([0.0]), {})
            for carrier, efficiency in efficiencies.items():
                arrays.labels["cohort_output"].append(f"{label}: {carrier}")
                arrays.add(cohort_output_of=len(arrays.labels["cohort"]), cohort_output_number=outputs[name, carrier])
                arrays.add_blocks(cohort_efficiency=efficiency)
            arrays.labels["cohort"].append(label)
            arrays.add(cohort_asset=asset, cohort_new=cohort.new, cohort_vintage=cohort.vintage, cohort_runs=runs)
            arrays.add_blocks(cohort_existing=cohort.existing[None], cohort_extra_cost=cost)
        if technology and runs and len(cohorts) > 1:
            technology.note_what_is_shared()


def _existing(whole: np.ndarray, plants: list[Standing], *, by_vintage: bool, by_dates: bool) -> list[_Cohort]:
    """Join the plants that are alike. What exists beside them is a cohort too."""
    alike: dict[tuple, np.ndarray] = defaultdict(lambda: np.zeros_like(whole))
    for efficiency, capacity in (each for each in plants if each.capacity.any()):
        stands = capacity > 0
        own = None if math.isnan(efficiency) else efficiency
        alike[own, int(stands.argmax()) * by_vintage, stands.tobytes() * by_dates] += capacity
    cohorts = [
        _Cohort("plants" if own is None else f"plants of efficiency {own:g}", capacity, period, own)
        for (own, period, _), capacity in alike.items()
    ]
    rest = whole - sum(alike.values())
    rest = np.where(rest > _ROUNDING * whole, rest, 0.0)
    layers = _by_first_period(rest) if by_vintage else rest[None]
    return [*cohorts, *(_Cohort("existing", each, period) for period, each in enumerate(layers) if each.any())]


def _by_first_period(existing: np.ndarray) -> np.ndarray:
    """Give a row for what comes to exist in each period. Where less exists than before, the oldest has gone."""
    rises = np.diff(existing, prepend=0.0)
    rises = np.where(rises > _ROUNDING * existing, rises, 0.0)
    later = np.triu(rises.cumsum() - rises.cumsum()[:, None])
    layers = np.triu(existing - later)
    layers[1:] = np.minimum(layers[1:], rises[1:, None])
    return np.where(layers > _ROUNDING * existing, layers, 0.0)


def _new(vintages: tuple[str, ...], none: np.ndarray) -> list[_Cohort]:
    each = [_Cohort(f"built in {year}", none, at, new=True, vintage=int(year)) for at, year in enumerate(vintages)]
    return each or [_Cohort("new", none, new=True)]


class _Technology:
    """A source or a converter, with its values for each vintage, by their keys below it."""

    def __init__(self, fields: Fields) -> None:
        self._fields, reading = fields, fields.reading
        self.by_vintage = {keys[2:]: self._read(keys) for keys in list(reading.by_vintage) if keys[:2] == fields.keys}
        for keys, values in self.by_vintage.items():
            if not is_limited(fields):
                problem = "by_vintage refers to the capacity, which is unlimited."
                reading.conflict((*fields.keys, *keys), problem, NO_CAPACITY)
            elif keys == ("outputs", getattr(fields.spec, "rated_on", None)) and not all(map(np.all, values)):
                problem = "The efficiency of the rated output is 0 in a vintage."
                reading.conflict((*fields.keys, *keys), problem, "Give one above 0, or a max_build of 0.")

    def values_of(self, cohort: _Cohort, node: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Give a cohort's variable cost less the technology's, and those efficiencies that are its own."""
        at = [self._fields.nodes.index(node)]
        costs = self.by_vintage.get(_COST)
        own = {keys[1]: each[cohort.period][at] for keys, each in self.by_vintage.items() if keys != _COST}
        if cohort.efficiency is not None:
            own[str(output_of_plants(self._fields.spec))] = cube([cohort.efficiency])
        return costs[cohort.period][at] - costs[0][at] if costs else cube([0.0]), own

    def note_what_is_shared(self) -> None:
        """Say which limits the cohorts at a node may share out among themselves."""
        for key in (key for key in _OF_THE_FLEET if key in self._fields.spec.model_fields_set):
            text = "this holds for all its plants and vintages at a node together, not for each."
            self._fields.reading.note((*self._fields.keys, key), text)

    def _read(self, keys: tuple) -> list[np.ndarray]:
        fields, reading, spec, values = self._fields, self._fields.reading, self._fields.spec, []
        for at in range(len(reading.labels["period"])):
            reading.vintage = at
            if isinstance(spec, Converter) and keys[2:] != _COST:
                measure = ratio_between(reading, EFFICIENCY, keys[3], per=spec.input)
                values.append(read_value(reading, keys, spec.outputs[keys[3]], measure, fields.nodes, math.nan))
            else:
                values.append(fields.series("variable_cost"))
        reading.vintage = 0
        return values
