"""The keys that go into their arrays as they are, which their declarations say."""

import numpy as np

from mesgrim.case.sections.assets import NO_CAPACITY, CapacityFields, is_limited
from mesgrim.schema.variables import VARIABLES


def copied_keys(fields: CapacityFields, dim: str) -> dict[str, np.ndarray]:
    """Read the keys of one entry along `dim`, and give their values by the name of the array."""
    arrays = {name: layout for name, layout in VARIABLES.items() if layout.key and layout.dims[0] == dim}
    for key in (layout.key for layout in arrays.values() if layout.needs_capacity):
        if fields.given(key) and not is_limited(fields):
            problem = f"{key} refers to the capacity, which is unlimited."
            fields.reading.conflict((*fields.keys, key), problem, NO_CAPACITY)
    return {name: fields.series(layout.key, layout.default) for name, layout in arrays.items()}
