"""The labels and colours that a case gives."""

from collections.abc import Iterable
from typing import Any

from mesgrim.case.values.fields import enabled
from mesgrim.case.values.reading import Reading
from mesgrim.errors import InputError
from mesgrim.files import Table
from mesgrim.files.suggestions import quote
from mesgrim.schema.looks import Shown, hex_colour
from mesgrim.schema.variables import TECHNOLOGY_SECTIONS

Looks = dict[str, dict[str, str]]


def read_looks(reading: Reading) -> dict[str, Looks]:
    """Return `Case.looks`."""
    technologies = [each for section in TECHNOLOGY_SECTIONS for each in enabled(getattr(reading.spec, section))]
    carriers = [(each.name, each) for each in reading.spec.carriers]
    looks = {"technology": _given(technologies), "carrier": _given(carriers), "node": reading.node_looks}
    return {kind: each for kind, each in looks.items() if each}


def looks_in_table(table: Table, names: list[str]) -> Looks:
    """Read the columns ``label`` and ``colour``, if any. A blank cell gives none."""
    looks: Looks = {}
    for key, header in table.match(Shown.model_fields).items():
        for row, cell in enumerate(table.text(header, allow_blank=True)):
            try:
                if cell:
                    looks.setdefault(names[row], {})[key] = hex_colour(cell) if key == "colour" else cell
            except ValueError:
                fix = "Write #rrggbb, such as #3986c9, or leave the cell empty."
                raise InputError(table.fault(row, header, f"{quote(cell)} is not a colour.", fix)) from None
    return looks


def _given(entries: Iterable[tuple[str, Any]]) -> Looks:
    looks = {name: each.model_dump(include=set(Shown.model_fields), exclude_none=True) for name, each in entries}
    return {name: look for name, look in looks.items() if look}
