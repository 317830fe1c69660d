"""The steps: when each starts, how long it is, and what it stands for."""

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.values.fields import GatheredArrays
from mesgrim.case.values.forms import read_number, read_without_nodes
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.timeline import HOUR
from mesgrim.schema.variables import HOURS_A_YEAR

_LENGTHS = ("time", "lengths")
_MINUTE = 1 / 60


def read_lengths(reading: Reading) -> np.ndarray | None:
    """Read ``time.lengths``, if it is given: the hours of each step, or one number for all."""
    rules = reading.spec.time
    if rules.lengths is None:
        return None
    if rules.step_length is not None:
        reading.refuse(_LENGTHS, "There is a step_length too.", "Keep one of them.")
    lengths = read_without_nodes(reading, _LENGTHS, rules.lengths, rules.measure("lengths"), 1.0)
    if (lengths != lengths[:, :1, :1]).any():
        reading.refuse(_LENGTHS, "All periods and draws have the same steps.", "Give one series of lengths.")
    return lengths[0, 0, 0]


def _read_weights(reading: Reading) -> np.ndarray | None:
    spec, keys = reading.spec, ("time", "weights")
    if spec.time.weights is None:
        return None
    weights = read_without_nodes(reading, keys, spec.time.weights, spec.time.measure("weights"), 1.0)
    if (weights != weights[:, :1, :1]).any():
        reading.refuse(keys, "All periods and draws have the same steps.", "Give one series of weights.")
    is_sampled = bool(spec.sampling.model_fields_set) and spec.sampling.enabled
    if is_sampled or any(store.carry_over and store.enabled for store in spec.stores.values()):
        problem = "Sampling and carry_over need weights in proportion to the lengths."
        reading.refuse(keys, problem, "Remove this key, or those.")
    return weights[0, 0, 0]


def add_steps(reading: Reading, arrays: GatheredArrays, lengths: np.ndarray | None) -> pd.DatetimeIndex:
    """Add the steps, and return their stamps. All series must have been read."""
    rules = reading.spec.time
    represents, step_length = (
        read_number(reading, ("time", field), getattr(rules, field), rules.measure(field))
        for field in ("represents", "step_length")
    )
    represents = represents or HOURS_A_YEAR  # None only beside a fault
    weights = _read_weights(reading)
    if lengths is None:
        time, length = reading.timeline.stamps_and_length(represents=represents, step_length=step_length)
        hours = np.full(len(time), length)
    else:
        time = reading.timeline.stamps_for(lengths)
        hours = np.broadcast_to(lengths, len(time))
        _note_overlaps(reading, time, hours)
    sizes = relative_lengths(hours) if weights is None else np.broadcast_to(weights, len(time))
    arrays.add_blocks(step_weighed_apart=np.array(weights is not None))
    weight = sizes * (represents / sizes.sum())
    arrays.extend(len(time), step_hours=hours, step_weight=weight, step_first_row=np.arange(len(time)), step_rows=1)
    return time


def relative_lengths(hours: np.ndarray) -> np.ndarray:
    """Give numbers in proportion to the steps' lengths. Equal steps get exactly 1, which spares them all rounding."""
    return np.ones(len(hours)) if (hours == hours[0]).all() else hours


def lengths_in_words(data: xr.Dataset) -> str:
    """Say how long the steps are. A step that is short only because it ends a range of rows is passed over."""
    hours, rows = data["step_hours"].values, data["step_rows"].values
    shortest, longest = (f"{each:,g}" for each in (hours[rows == rows.max()].min(), hours.max()))
    return f"{longest} h" if shortest == longest else f"{shortest} to {longest} h"


def _note_overlaps(reading: Reading, time: pd.DatetimeIndex, hours: np.ndarray) -> None:
    apart = np.asarray((time[1:] - time[:-1]) / HOUR)
    if len(odd := np.flatnonzero(np.abs(apart - hours[:-1]) > _MINUTE)):
        first = odd[0]
        reading.note(
            _LENGTHS,
            f"{len(odd):,} of the steps do not end where the next begins, the first at {time[first]:%Y-%m-%d %H:%M}: "
            f"it lasts {hours[first]:g} h, and the next stamp is {apart[first]:g} h later. The lengths count, and the "
            "steps follow on each other.",
        )
