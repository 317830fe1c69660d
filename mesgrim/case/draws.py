"""Draws: the conditions that one design must face, each with its probability."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.case.case import Case
from mesgrim.case.sections.targets import with_shares_of_demand
from mesgrim.case.values.cubes import OTHERWISE
from mesgrim.case.values.forms import read_number
from mesgrim.case.values.reading import Reading
from mesgrim.errors import Fault, InputError
from mesgrim.files import as_text, did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.schema.limits import MAX_DRAWS, require_room
from mesgrim.schema.measure import Measure
from mesgrim.schema.variables import STEP_DIMENSIONS, VARIABLES

_PROBABILITY = Measure(low=0, high=1, above=True, varies="never")
_ROUNDING = 1e-6
_MAY_BE_NEGATIVE = (
    *("_variable_cost", "_net_cost", "_level_cost", "_spill_cost", "_back_cost", "_extra_cost"),
    "_price",
    "_revenue",
    "_emissions",
    "_coefficient",
    "constraint_min",
    "constraint_max",
)


def read_draws(reading: Reading) -> xr.Dataset:
    """Return ``draw_probability``; nothing if the case has no draws."""
    draws, keys = reading.spec.draws, ("draws",)
    if draws is None:
        return xr.Dataset()
    if isinstance(draws, pd.Series):
        draws = {str(name): each for name, each in draws.items()} if draws.dtype.kind == "f" else draws.tolist()
    if isinstance(draws, Integral) and not isinstance(draws, bool):
        draws = list(range(1, min(int(draws), MAX_DRAWS + 1) + 1))
    plain = isinstance(draws, list | dict) and all(isinstance(each, str | Integral) for each in draws)
    if not plain or not 0 < len(draws) <= MAX_DRAWS:
        fix = "Write a count such as 12, names such as [dry, wet], or probabilities such as {dry: 0.1, wet: 0.9}."
        raise reading.refusal(keys, f"This does not give 1 to {MAX_DRAWS:,} draws.", fix)
    names, given = tuple(map(as_text, draws)), None
    if isinstance(draws, dict):
        given = [read_number(reading, (*keys, name), draws[name], _PROBABILITY) or np.nan for name in names]
    reading.labels["draw"] = names
    try:
        return _probabilities(names, given).to_dataset(name="draw_probability")
    except InputError as error:
        raise reading.refusal(keys, error.faults[0].problem, error.faults[0].fix) from None


def with_draws(case: Case, values: Mapping[str, xr.DataArray], *, probability: Sequence[float] | None = None) -> Case:
    """Return `case` with a set of draws.

    Parameters
    ----------
    case
        A case without draws.
    values
        Arrays by the name of a variable that may be a series, such as ``demand_load`` or ``edge_availability``, in
        its unit. Each has the dimension ``draw``, and any of the variable's own dimensions, ``period`` and ``time``.
        Steps are matched by position and all else by label; what an array does not name keeps its value.
    probability
        Of each draw, in order; equal by default.
    """
    if case.draws:
        raise _refusal("with_draws", "The case has draws already.", "Take one of them out first, with take_draw.")
    if not values or any("draw" not in each.dims for each in values.values()):
        raise _refusal("with_draws", "Every array needs the dimension draw.", "Give at least one, by draw.")
    if (
        "output_efficiency" in values
        and "converter_rating" not in values
        and (case.data["converter_rating"] != 1).any()
    ):
        problem = "A converter is rated on an output, so its rating must follow the efficiency."
        raise _refusal("output_efficiency", problem, "Give converter_rating too.")
    names = _names(next(iter(values.values())))
    data = case.data.assign(draw_probability=_probabilities(names, probability))
    data = data.assign({name: _drawn(data, name, array) for name, array in values.items()})
    return replace(case, data=with_shares_of_demand(data))


def take_draw(case: Case, name: object) -> Case:
    """Return the case in which one draw is certain. It has no dimension ``draw``."""
    if str(name) not in case.draws:
        raise _refusal("draws", f"The case has no draw {quote(name)}.", did_you_mean(str(name), case.draws))
    data = case.data.isel(draw=case.draws.index(str(name)), drop=True)
    return replace(case, data=with_shares_of_demand(data.assign(draw_probability=1.0)))


def _names(array: xr.DataArray) -> tuple[str, ...]:
    return tuple(map(str, array["draw"].values if "draw" in array.coords else range(1, array.sizes["draw"] + 1)))


def _probabilities(names: Sequence[str], given: Sequence[float] | None) -> xr.DataArray:
    if not names or len(set(names)) < len(names) or OTHERWISE in names:
        raise _refusal("draws", f"The draws need names that differ, and are not {quote(OTHERWISE)}.", "Rename them.")
    chance = np.full(len(names), 1 / len(names)) if given is None else np.asarray(given, float)
    if chance.shape != (len(names),) or not (chance > 0).all():
        raise _refusal("draws", "Each draw needs a probability above 0.", "Give one, or leave the draw out.")
    if not abs(chance.sum() - 1) <= _ROUNDING:
        raise _refusal("draws", f"The probabilities add up to {chance.sum():.8g}.", "Make them add up to 1.")
    return xr.DataArray(chance / chance.sum(), {"draw": list(names)}, "draw")


def _drawn(data: xr.Dataset, name: str, array: xr.DataArray) -> xr.Variable:
    """Write `array` over the variable's present values."""
    if name not in VARIABLES or not VARIABLES[name].series:
        series = [each for each, layout in VARIABLES.items() if layout.series]
        raise _refusal(name, "This is not a variable that may differ by draw.", did_you_mean(name, series))
    allowed = [dim for dim in (*VARIABLES[name].dims, *STEP_DIMENSIONS) if dim in data.dims]
    if other := [dim for dim in array.dims if dim not in allowed]:
        raise _refusal(name, f"The variable has no dimension {other[0]}.", f"Use any of {', '.join(allowed)}.")
    if _names(array) != tuple(data["draw"].values):
        raise _refusal(name, "The draws differ from those of the first array.", "Give all the same, in one order.")
    default = VARIABLES[name].default
    known = np.isfinite(array.values) | np.isclose(array.values, float(default or 0), equal_nan=True)
    if not known.all() or (not name.endswith(_MAY_BE_NEGATIVE) and (array.values < 0).any()):
        raise _refusal(name, "A value is missing, infinite or below 0.", "Give a valid number everywhere.")
    if name.endswith("_availability") and name != "source_availability" and (array.values > 1).any():
        raise _refusal(name, "A value is above 1.", "Give the share of the capacity that can be used.")
    sizes = {dim: data.sizes[dim] for dim in allowed if dim in array.dims or dim in data[name].dims}
    require_room(rows=int(np.prod(list(sizes.values()), dtype=object)), steps=1, what=name)
    whole = data.variables[name].set_dims(sizes).transpose(*sizes).copy()
    whole[{dim: _where(data, name, array, str(dim)) for dim in array.dims}] = array.variable
    return whole


def _where(data: xr.Dataset, name: str, array: xr.DataArray, dim: str) -> Any:
    if dim in ("draw", "time") or dim not in array.coords:
        if array.sizes[dim] != data.sizes[dim]:
            problem = f"The array has {array.sizes[dim]} values along {dim}, and the case has {data.sizes[dim]}."
            raise _refusal(name, problem, "Give as many.")
        return slice(None)
    labels = pd.Index(array[dim].values)
    positions = data.indexes[dim].get_indexer(labels)
    for label in labels[(positions < 0) | labels.duplicated()][:1]:
        problem = f"The {dim} {quote(label)} is repeated, or is not in the case."
        raise _refusal(name, problem, did_you_mean(str(label), list(map(str, data.indexes[dim]))))
    return positions


def _refusal(place: str, problem: str, fix: str) -> InputError:
    return InputError(Fault("", place, problem, fix))
