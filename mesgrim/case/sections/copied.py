"""The keys that go into their arrays as their declarations say: as they are, or through the reader of a mapping."""

from collections.abc import Callable
from typing import Any

from mesgrim.case.sections.assets import NO_CAPACITY, CapacityFields, is_limited
from mesgrim.case.sections.operation import read_commitment, read_shiftable
from mesgrim.schema.variables import VARIABLES

_MAPPINGS: dict[str, Callable[..., dict[str, Any]]] = {"commitment": read_commitment, "shiftable": read_shiftable}


def copied_keys(fields: CapacityFields, dim: str) -> dict[str, Any]:
    """Read the keys of one entry along `dim`, and give their values by the name of the array."""
    arrays = {name: layout for name, layout in VARIABLES.items() if layout.key and layout.dims[0] == dim}
    for key in dict.fromkeys(layout.key for layout in arrays.values() if layout.needs_capacity):
        if fields.given(key) and not is_limited(fields):
            problem = f"{key} refers to the capacity, which is unlimited."
            fields.reading.conflict((*fields.keys, key), problem, NO_CAPACITY)
    values: dict[str, Any] = {}
    for name, layout in arrays.items():
        if layout.key not in _MAPPINGS:
            values[name] = fields.series(layout.key, layout.default)
        elif name not in values:
            values |= _MAPPINGS[layout.key](fields, dim) if fields.given(layout.key) else {name: layout.default}
    return values
