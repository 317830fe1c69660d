"""Find the unit of a value before it is read, where its key does not fix one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from mesgrim.case.document.keys import Keys
from mesgrim.case.document.overrides import Patched
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.sheet import parse_reference, stated_unit
from mesgrim.errors import InputError
from mesgrim.files.dimensions import Dimension, dimension_of
from mesgrim.files.table import split_header
from mesgrim.files.units import written_unit


@dataclass(frozen=True)
class Stated:
    """A unit as written, its kind, and whether it is one a year."""

    text: str
    dimension: Dimension
    yearly: bool


def stated_units(reading: Reading, keys: Keys, value: Any) -> list[Stated]:
    """List the units in a value of any form. What cannot be understood is left for the reading of it to refuse."""
    found = []
    for text in dict.fromkeys(filter(None, map(stated_unit, _texts(reading, keys, value)))):
        with suppress(InputError):
            found.append(Stated(text, *dimension_of(text)))
    return found


def _texts(reading: Reading, keys: Keys, value: Any) -> Iterator[str | None]:
    if isinstance(value, Patched):
        value = [value.base, *value.nodes.values()]
    elif isinstance(value, dict) and value.keys() == {"values", "unit"}:
        value = f"1 {value['unit']}"
    elif isinstance(value, pd.Series) and value.dtype.kind not in "fiub":
        value = value.tolist()

    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(reading, keys, each) if not isinstance(each, int | float) else ()
    elif isinstance(value, pd.DataFrame):
        yield from (split_header(str(header))[1] for header in value.columns)
    elif reference := parse_reference(value):
        with suppress(InputError):
            sheet = reading.sheet(keys, reference.file, reference.part)
            names = [reference.column] if reference.column else [*reading.nodes, *sheet.table.columns]
            yield from (found[1] for name in names if (found := sheet.find(name)))
    elif isinstance(value, str):
        yield written_unit(value)
