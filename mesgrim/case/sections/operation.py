"""Commitment and shiftable demand, whose keys are mappings."""

import numpy as np

from mesgrim.case.values.fields import Fields
from mesgrim.files.suggestions import quote
from mesgrim.schema.families.shifting import SHIFTED
from mesgrim.schema.variables import TECHNOLOGY_SECTIONS


def read_commitment(fields: Fields, kind: str) -> dict[str, object]:
    """Give the arrays of the commitment of one source, sink or converter."""
    inside = fields.inside("commitment")
    return {
        f"{kind}_committed": True,
        f"{kind}_min_load": inside.series("min_load"),
        f"{kind}_start_cost": inside.series("start_cost"),
        f"{kind}_online_unit": np.nan_to_num(fields.numbers("unit_size")) * fields.reading.spec.whole_units,
    }


def read_shiftable(fields: Fields, _: str) -> dict[str, object]:
    """Give the arrays by which the demand for one carrier may move."""
    for section in (each for each in TECHNOLOGY_SECTIONS if SHIFTED in getattr(fields.reading.spec, each)):
        problem = f"The name {quote(SHIFTED)} is reserved for results, where demand is shiftable."
        fields.reading.refuse((section, SHIFTED), problem, "Rename it.")
    inside = fields.inside("shiftable")
    values = {f"demand_shift_{name}": inside.series(name, 0.0) for name in ("share", "hours", "cost")}
    return {"demand_shiftable": True, **values}
