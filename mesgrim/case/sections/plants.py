"""The table of plants, and what of each stands in a period."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mesgrim.case.values.carrier_units import measure_at, ratio_between
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import MOST_FAULTS
from mesgrim.case.values.sheet import Sheet, parse_reference, stated_unit
from mesgrim.case.values.table_values import cells
from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import listed, nearest, quote
from mesgrim.files.table import split_header
from mesgrim.schema.families.cohorts import Plant
from mesgrim.schema.measure import Measure

_KEYS = ("plants",)
_SECTIONS = ("sources", "sinks", "converters", "stores")
_REQUIRED = ("technology", "node", "capacity")
_NOT_BY = {
    "period": "Give each plant one row, with its years under built and closes.",
    "draw": "Give each plant one row, and let the availability of its technology vary by draw.",
}
_YEAR = Measure(low=0, high=9999)
_MEASURES = {
    "capacity": Measure("MW", low=0),
    "built": _YEAR,
    "closes": _YEAR,
    "efficiency": Measure(low=0, high=20, above=True),
}


class Standing(NamedTuple):
    """A plant's own efficiency, or NaN, and its capacity in each period."""

    efficiency: float
    capacity: np.ndarray


def read_plants(reading: Reading) -> None:
    """Check the table, and keep its rows by technology in `reading`."""
    spec = reading.spec
    if spec.year is not None and spec.periods is not None:
        reading.refuse(("year",), "The case has periods, which are its years.", "Remove year.")
    if spec.plants is None:
        return
    with reading.collecting(_KEYS):
        rows = _Rows(reading, _open(reading, spec.plants))
        faults = list[Fault]()
        for row, technology in enumerate(rows.technologies):
            try:
                reading.plants.setdefault(technology, []).append(rows.plant(row))
            except InputError as error:
                if len(faults := [*faults, *error.faults]) >= MOST_FAULTS or not error.faults[0].file:
                    break
        if faults:
            raise InputError(faults)
    every = [plant for plants in reading.plants.values() for plant in plants]
    if undated := sum(not plant.has_dates for plant in every):
        reading.note(_KEYS, f"a plant without dates always stands; this holds for {undated:,} of {len(every):,}.")


def plants_at(reading: Reading, keys: tuple, lifetime: np.ndarray, nodes: tuple[str, ...]) -> list[list[Standing]]:
    """Give the plants of the technology at `keys`, at each of its `nodes`. `lifetime` is by node, and NaN if none."""
    years = np.array(reading.labels["period"] or [reading.spec.year or 0], float)
    found: list[list[Standing]] = [[] for _ in nodes]
    positions = {node: at for at, node in enumerate(nodes)}
    for plant in reading.plants[keys[1]]:
        at = positions[plant.node]
        own = np.broadcast_to(lifetime[at], years.shape)[max(int((years <= plant.built).sum()) - 1, 0)]
        closes = plant.built + own if math.isnan(plant.closes) else plant.closes
        if math.isnan(closes) and not math.isnan(plant.built):
            reading.note(keys[:2], "there is no lifetime, so a plant without a year under closes never closes.")
        stands = ~(years < plant.built) & ~(years >= closes)
        found[at].append(Standing(plant.efficiency, plant.capacity * stands))
    return found


def output_of_plants(converter: Any) -> str | None:
    """Name the output that a plant's efficiency refers to: the rated one, or the only one."""
    if converter.rated_on in converter.outputs:
        return str(converter.rated_on)
    return next(iter(converter.outputs)) if len(converter.outputs) == 1 else None


def _open(reading: Reading, value: Any) -> Sheet:
    if isinstance(value, list) and all(isinstance(row, dict) for row in value):
        value = pd.DataFrame(value)
    if isinstance(value, pd.DataFrame):
        return reading.frame(_KEYS, value if len(value.columns) else pd.DataFrame(columns=_REQUIRED))
    if (reference := parse_reference(value)) is None or reference.column:
        fix = "Name a whole table such as plants.csv, or write [{technology: coal, node: A, capacity: 600}]."
        raise reading.refusal(_KEYS, "This is neither a table nor a list of plants.", fix)
    return reading.sheet(_KEYS, reference.file, reference.part, expect=_REQUIRED)


class _Rows:
    """The cells of the table, checked one plant at a time."""

    def __init__(self, reading: Reading, sheet: Sheet) -> None:
        self._reading, self._table = reading, sheet.table
        found = {name: sheet.column(name, wanted_by="a table of plants") for name in _REQUIRED}
        found |= {name: column for name in ("name", *_MEASURES) if (column := sheet.find(name))}
        self._headers = {name: header for name, (header, _) in found.items()}
        self._check_other_columns(sheet)
        self.technologies, self._nodes = (self._table.text(self._headers[name]) for name in _REQUIRED[:2])
        self._cells = {
            name: cells(self._table, header, None if _MEASURES[name] is _YEAR else stated_unit(unit))
            for name, (header, unit) in found.items()
            if name in _MEASURES
        }
        self._known = {name: each for section in _SECTIONS for name, each in getattr(reading.spec, section).items()}

    def plant(self, row: int) -> Plant:
        """Read a row, or raise its fault."""
        reading, name, node = self._reading, self.technologies[row], self._nodes[row]
        if any((section, name) in reading.damaged and name not in self._known for section in _SECTIONS):
            raise InputError(reading.faults[:1])
        if name not in self._known:
            problem = f"{quote(name)} is not a source, sink, converter or store."
            raise self._refusal(row, "technology", problem, did_you_mean(name, self._known))
        if node not in reading.nodes:
            raise self._refusal(row, "node", *reading.unknown_node(node))
        if (nodes := self._known[name].nodes) is not None and node not in nodes:
            raise self._refusal(row, "node", f"{name} does not stand at {quote(node)}.", "Add that to its nodes.")
        plant = Plant(node, *(self._number(row, field) for field in _MEASURES))
        if math.isnan(plant.capacity):
            raise self._refusal(row, "capacity", "The plant has no capacity.", "Give one, or remove the row.")
        if plant.closes < plant.built:
            raise self._refusal(row, "closes", "The plant closes before it is built.", "Correct one of the years.")
        if reading.spec.periods is None and reading.spec.year is None and plant.has_dates:
            fix = "Add a key such as year: 2030 to the case, or periods."
            raise InputError(Fault("", "", "The plants have dates, but the case has no year.", fix))
        if not math.isnan(plant.efficiency):
            self._check_efficiency(row, name)
        return plant

    def _check_efficiency(self, row: int, name: str) -> None:
        converter = self._reading.spec.converters.get(name)
        if converter is None:
            fix = "Leave the cell blank, or make it a converter that takes its fuel."
            raise self._refusal(row, "efficiency", f"{name} is not a converter, and has no efficiency.", fix)
        if output_of_plants(converter) is None:
            problem = f"{name} has the outputs {listed(map(quote, converter.outputs))}, and is rated on none of them."
            raise self._refusal(row, "efficiency", problem, "Set its rated_on to the one that this efficiency is of.")

    def _number(self, row: int, field: str) -> float:
        if field not in self._cells or (cell := self._cells[field][row]) is None:
            return math.nan
        measure, name = _MEASURES[field], self.technologies[row]
        if field == "capacity":
            measure = measure_at(self._reading, ("plants", name), measure)
        elif field == "efficiency" and (converter := self._reading.spec.converters.get(name)):
            measure = ratio_between(self._reading, measure, output_of_plants(converter) or "", per=converter.input)
        try:
            number = measure.number(cell)
        except InputError as error:
            raise self._refusal(row, field, error.faults[0].problem, error.faults[0].fix) from None
        if measure.outside(np.array(number)):
            raise self._refusal(row, field, *measure.refusal(number))
        return max(number, 0.0)

    def _check_other_columns(self, sheet: Sheet) -> None:
        lacking = [name for name in _MEASURES if name not in self._headers]
        for header in (each for each in self._table.columns if each not in self._headers.values()):
            if (dim := split_header(header)[0].casefold()) in _NOT_BY and self._reading.labels[dim]:
                problem = f"Plants cannot be listed by {dim}: every row would count in each."
                self._reading.faults.append(self._fault(None, header, problem, _NOT_BY[dim]))
            elif (meant := nearest(split_header(header)[0], lacking)) and not sheet.holds_remarks(header):
                fix = f"Did you mean {quote(meant)}? Otherwise remove the column."
                self._reading.faults.append(self._fault(None, header, "Plants have no such column.", fix))
            else:
                self._reading.notes.append(f"{self._table.file}: the column {quote(header)} is not used.")

    def _refusal(self, row: int, field: str, problem: str, fix: str) -> InputError:
        return InputError(self._fault(row, self._headers[field], problem, fix))

    def _fault(self, row: int | None, header: str, problem: str, fix: str) -> Fault:
        """Place a fault in the table or, for plants that the case lists itself, at their line of the case."""
        plants = self._reading.spec.plants
        if not isinstance(plants, list):
            return self._table.fault(row, header, problem, fix)
        if row is None:
            row = next((at for at, plant in enumerate(plants) if header in plant), 0)
        return self._reading.draft.fault((*_KEYS, row, header), problem, fix)
