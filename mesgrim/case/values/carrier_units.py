"""The units in which the values of a technology are read. They follow from its carrier."""

from collections.abc import Iterable
from dataclasses import replace

from mesgrim.case.document.keys import Keys
from mesgrim.case.values.reading import Reading
from mesgrim.files.suggestions import listed
from mesgrim.schema.carriers import ENERGY, restated
from mesgrim.schema.measure import LARGEST, Measure
from mesgrim.schema.variables import TECHNOLOGY_SECTIONS


def unit_of_carrier(reading: Reading, name: str) -> str:
    """Return what a carrier is counted in. An unknown one, which has its own fault, is taken for energy."""
    return next((each.unit for each in reading.spec.carriers if each.name == name), ENERGY)


def unit_of_technology(reading: Reading, name: str) -> str:
    """Return the unit of the carrier that a technology is rated on."""
    for section in TECHNOLOGY_SECTIONS:
        if (entry := getattr(reading.spec, section).get(name)) is not None:
            return unit_of_carrier(reading, entry.rated_on or entry.input if section == "converters" else entry.carrier)
    return ENERGY


def measure_at(reading: Reading, keys: Keys, measure: Measure) -> Measure:
    """Restate the measure of a key of a demand or a technology in the unit of its carrier."""
    return in_unit(measure, (unit_of_carrier if keys[0] == "demand" else unit_of_technology)(reading, keys[1]))


def in_unit(measure: Measure, unit: str) -> Measure:
    """Restate a measure of energy for what is counted in `unit`."""
    if unit == ENERGY:
        return measure
    return replace(measure, unit=restated(measure.unit, unit), also=measure.also and restated(measure.also, unit))


def ratio_between(reading: Reading, measure: Measure, carrier: str, *, per: str) -> Measure:
    """Give a ratio of two carriers its unit, if theirs differ. Its size then says nothing of a slip."""
    one, other = unit_of_carrier(reading, carrier), unit_of_carrier(reading, per)
    return measure if one == other else replace(measure, unit=f"{one}/{other}", high=LARGEST)


def common_unit(reading: Reading, keys: Keys, units: Iterable[str]) -> str:
    """Return the unit of things that are added up, or refuse them if they have several."""
    found = sorted(set(units)) or [ENERGY]
    if len(found) > 1:
        reading.conflict(keys, f"This adds up different units: {listed(found)}.", "Give each unit a bound of its own.")
    return found[0]
