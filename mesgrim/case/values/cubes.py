"""Values as they are read: arrays by place, period, draw and step, where an axis has length 1 if nothing varies."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from mesgrim.case.document.keys import join_key
from mesgrim.case.values.request import MOST_FAULTS, Request
from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import listed, quote
from mesgrim.schema.limits import require_room

T = TypeVar("T")

OTHERWISE = "otherwise"
_AXES = {"period": 1, "draw": 2}


def cube(values: object) -> np.ndarray:
    """Complete the axes of a number, or of values by place, or by place and period."""
    array = np.asarray(values)
    return array.reshape(array.shape + (1,) * (4 - array.ndim))


def from_steps(values: np.ndarray) -> np.ndarray:
    """Complete the axes of values by place and step."""
    return values[:, None, None, :]


def joined(cubes: Sequence[np.ndarray], axis: int = 0) -> np.ndarray:
    """Join along one axis, and broadcast along the others."""
    if not cubes:
        return np.empty((0, 1, 1, 1))
    shape = [max(sizes) for sizes in zip(*(each.shape for each in cubes), strict=True)]
    shape[axis] = sum(each.shape[axis] for each in cubes)
    require_room(rows=math.prod(shape[:3]), steps=shape[3], what="This value")
    parts = [np.broadcast_to(each, (*shape[:axis], each.shape[axis], *shape[axis + 1 :])) for each in cubes]
    return np.concatenate(parts, axis)


def by_label(request: Request, dim: str, parts: Mapping[str, T], read: Callable[[str, T], np.ndarray]) -> np.ndarray:
    """Read one of `parts` for each period or draw, with the faults of all together."""
    labels = request.reading.labels[dim]
    if not labels:
        raise request.refusal(
            f"The value varies by {dim}, but the case lists no {dim}s.", f"Give one value, or add {dim}s."
        )
    if not request.measure.varies_by(dim):
        raise request.refusal(f"This value cannot vary by {dim}.", f"Give one value for all {dim}s.")
    _check_labels(request, dim, parts)
    cubes, faults = {}, list[Fault]()
    for key in dict.fromkeys(label if label in parts else OTHERWISE for label in labels):
        try:
            cubes[key] = read(key, parts[key])
            if cubes[key].shape[_AXES[dim]] > 1:
                raise request.refusal(f"The value for {quote(key)} varies by {dim} again.", f"Name each {dim} once.")
        except InputError as error:
            if len(faults := [*faults, *error.faults]) >= MOST_FAULTS:
                break
    if faults:
        raise InputError(faults)
    return joined([cubes[label if label in parts else OTHERWISE] for label in labels], _AXES[dim])


def _check_labels(request: Request, dim: str, parts: Mapping[str, object]) -> None:
    labels = request.reading.labels[dim]
    known = {*labels, OTHERWISE}
    unknown = [key for key in parts if key not in known]
    if missing := [label for label in labels if label not in parts and OTHERWISE not in parts]:
        problem = f"{join_key(request.keys)} has no value for the {dim} {listed(map(quote, missing))}."
        raise request.refusal(problem, f"Give one for each {dim}, or one for the rest under {quote(OTHERWISE)}.")
    if unknown and any(label not in parts for label in labels):
        # A misspelt label would get the value of the rest.
        raise request.refusal(f"{quote(unknown[0])} is not a {dim} of this case.", did_you_mean(unknown[0], labels))
    if unknown:
        names = listed(map(quote, unknown))
        request.reading.note(request.keys, f"the value for {names} is not used: the case has no such {dim}.")
