"""Choose rows of the series, and average them into longer steps."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral

import numpy as np
import xarray as xr

from mesgrim.case.case import Case
from mesgrim.case.own_rows import with_strictest_bounds
from mesgrim.case.sections.steps import relative_lengths
from mesgrim.case.sections.targets import with_shares_of_demand
from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.schema.variables import VARIABLES

_RANGE = re.compile(r"\s*([0-9]{0,12})\s*:\s*([0-9]{0,12})\s*")
# A level that is due in one row, such as a car's by morning, must not be averaged away.
_STRICTEST = {"store_min_level": np.maximum, "store_max_level": np.minimum, "store_overdraft": np.minimum}
_FORM = "Write all, or ranges of rows such as 0:168 or 360:480,2520:2640; the end of a range is left out."


def parse_hours(hours: str, rows: int | None, selections: Mapping[str, str]) -> list[tuple[int, int]]:
    """Return the half-open ranges of rows that `hours` stands for, in order of time.

    With `rows` None the length of the series is unknown, and only the form is checked.
    """

    def refusal(problem: str, fix: str) -> InputError:
        return InputError(Fault("--hours", quote(hours), problem, fix))

    text, end = selections.get(hours.strip(), hours).strip(), 10**12 if rows is None else rows
    if text == "all":
        return [(0, end)]
    ranges = []
    for part in text.split(","):
        if not (match := _RANGE.fullmatch(part)):
            named = selections and not any(letter in ":," for letter in text) and not text.isdigit()
            fix = (f"{did_you_mean(text, ['all', *selections])} " if named else "") + _FORM
            raise refusal(f"{quote(part)} is neither a range of rows nor a selection of this case.", fix)
        start, stop = int(match[1] or 0), int(match[2] or end)
        if max(start + 1, stop) > end:
            raise refusal(f"The range {part.strip()} goes past the {end} rows of the series.", f"Keep within 0:{end}.")
        if start >= stop:
            raise refusal(f"The range {part.strip()} is empty.", _FORM)
        ranges.append((start, stop))
    ranges.sort()
    for one, other in itertools.pairwise(ranges):
        if other[0] < one[1]:
            raise refusal("The ranges {}:{} and {}:{} overlap.".format(*one, *other), "Select each row once.")
    return ranges


def check_step(step: object) -> int:
    """Return the number of rows to a step, which must be a whole number from 1."""
    if isinstance(step, bool) or not isinstance(step, Integral) or int(step) < 1:
        raise InputError(Fault("--step", quote(step), "This is not a number of rows.", "Give a whole number from 1."))
    return int(step)


def select_time(case: Case, *, hours: str | None = None, step: int | None = None) -> Case:
    """Return the case on fewer or longer steps, which together still stand for the same time.

    Parameters
    ----------
    case
        A case whose rows have not been averaged.
    hours
        ``all``, ranges of rows of the original series such as ``0:168,360:480``, or a selection that the case names.
        By default, the rows that `case` has.
    step
        How many rows to average into a step. Steps never span two ranges, so the last of a range may be shorter.
    """
    hours, step = case.hours if hours is None else str(hours), 1 if step is None else check_step(step)
    data, have = case.data, case.data["step_first_row"].values
    if (data["step_rows"].values != 1).any():
        raise InputError(Fault("--step", "", "The rows of this case are averaged already.", "Load it again."))
    ranges = parse_hours(hours, int(have[-1]) + 1, case.selections)
    rows = np.concatenate([np.arange(*each) for each in ranges])
    if not np.isin(rows, have).all():
        raise InputError(Fault("--hours", quote(hours), f"This case has only the rows {case.hours}.", "Load it again."))
    firsts = np.concatenate([np.arange(start, stop, min(step, stop - start)) for start, stop in ranges])
    positions, starts = np.searchsorted(have, rows), np.searchsorted(rows, firsts)
    selected = with_strictest_bounds(_averaged(data, positions, starts), data, positions, starts)
    if step > 1:
        _check_room_for_levels(selected, step)
    hidden = (*case.hidden_profiles, *sorted(_with_profile(data) - _with_profile(selected)))
    return replace(case, data=with_shares_of_demand(selected), hours=hours, step=step, hidden_profiles=hidden)


def _check_room_for_levels(data: xr.Dataset, step: int) -> None:
    crossed = data.variables["store_min_level"] - data.variables["store_overdraft"] > data.variables["store_max_level"]
    for place in np.argwhere(crossed.values)[:1]:
        at = {dim: data[dim].values[position] for dim, position in zip(crossed.dims, place, strict=True)}
        start = np.datetime_as_string(at.get("time", data["time"].values[0]), "m").replace("T", " ")
        problem = (
            f"In the step from {start}, the highest min_level of {quote(str(at['store']))} at "
            f"{quote(str(at['node']))} is above its lowest max_level."
        )
        raise InputError(Fault("--step", str(step), problem, "Use a shorter step, or leave more room between the two."))


def _with_profile(data: xr.Dataset) -> set[str]:
    """Name the sources whose availability is not 1 throughout."""
    differs = (data.variables["source_availability"] != 1) & data.variables["source_at"]
    return set(data["source"].values[differs.any(differs.dims[1:]).values].tolist())


def _averaged(data: xr.Dataset, positions: np.ndarray, starts: np.ndarray) -> xr.Dataset:
    """Keep the steps at `positions`, and average them, by length, in blocks that begin at `starts`."""
    counts = np.diff(starts, append=len(positions))
    lengths = data["step_hours"].values[positions]
    shares = relative_lengths(lengths)
    sizes = np.add.reduceat(shares, starts)
    represents = round(float(data["step_weight"].values.sum()), 6)
    weights = np.add.reduceat(data["step_weight"].values[positions], starts) if data["step_weighed_apart"] else sizes
    variables = {
        "step_hours": xr.Variable("time", lengths[0] / shares[0] * sizes),
        "step_weight": xr.Variable("time", weights * (represents / weights.sum())),
        "step_first_row": xr.Variable("time", data["step_first_row"].values[positions[starts]]),
        "step_rows": xr.Variable("time", counts),
    }
    for name in (name for name, layout in VARIABLES.items() if layout.series and "time" in data.variables[name].dims):
        variable = data.variables[name].transpose(..., "time")
        values = variable.values if len(positions) == data.sizes["time"] else variable.values[..., positions]
        if name in _STRICTEST:
            values = _STRICTEST[name].reduceat(values, starts, axis=-1)
        elif len(starts) < len(positions):
            # Averaging the change from the block's first value keeps a constant exactly constant.
            first = np.nan_to_num(values[..., starts], posinf=0.0, neginf=0.0)
            change = values - np.repeat(first, counts, axis=-1)
            change *= shares
            values = first + np.add.reduceat(change, starts, axis=-1) / sizes
        constant = (values == values[..., :1]).all()
        variables[name] = (
            xr.Variable(variable.dims[:-1], values[..., 0]) if constant else xr.Variable(variable.dims, values)
        )
    return data.drop_dims("time").assign_coords(time=data["time"].values[positions[starts]]).assign(variables)
