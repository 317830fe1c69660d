"""Turn the value of a field, in any of its forms, into numbers.

A value becomes an array by node, period, draw and step; each of the last three has length 1 unless the value varies.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case.document.keys import Keys, join_key
from mesgrim.case.document.overrides import Patched
from mesgrim.case.values.cubes import by_label, from_steps, joined
from mesgrim.case.values.frames import from_pandas
from mesgrim.case.values.long_tables import from_table
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import MOST_FAULTS, NO_NODES, Request, in_range, left_out
from mesgrim.case.values.sheet import parse_reference
from mesgrim.errors import Fault, InputError
from mesgrim.files import did_you_mean, has_dimension
from mesgrim.files.suggestions import nearest, quote
from mesgrim.schema.limits import require_room
from mesgrim.schema.measure import Measure


def read_number(reading: Reading, keys: Keys, value: Any, measure: Measure) -> float | None:
    """Read a value that is the same everywhere. Return None if there is none or it is refused."""
    with reading.collecting(keys):
        if value is not None:
            return float(_from_number(Request(reading, keys, measure, NO_NODES), value)[0, 0])
    return None


def read_value(
    reading: Reading, keys: Keys, value: Any, measure: Measure, nodes: Sequence[str], default: float
) -> np.ndarray:
    """Read a value for `nodes`. Where there is none, or it is refused, the result is `default`."""
    with reading.collecting(keys):
        if value is not None:
            return resolve(Request(reading, keys, measure, tuple(nodes), default), value)
    return np.full((len(nodes), 1, 1, 1), default)


def read_without_nodes(reading: Reading, keys: Keys, value: Any, measure: Measure, default: float) -> np.ndarray:
    """Read a value that belongs to no node, as if for one."""
    return read_value(reading, keys, value, measure, NO_NODES, default)


def resolve(request: Request, value: Any) -> np.ndarray:
    """Read a value in any of its forms, or raise its faults."""
    if isinstance(value, Patched):
        return _from_nodes(request, value.nodes, value)
    if isinstance(value, dict):
        return _from_mapping(request, value)
    if isinstance(value, pd.Series | pd.DataFrame):
        return from_pandas(request, value, _from_nodes)
    if isinstance(value, list | np.ndarray):
        return from_steps(_from_list(request, value))
    if reference := parse_reference(value):
        return from_table(request, reference)
    return from_steps(_from_number(request, value))


def _from_number(request: Request, value: Any) -> np.ndarray:
    try:
        number = request.measure.number(value)
    except InputError as error:
        like_a_table = isinstance(value, str) and value[:1].isalpha() and request.measure.varies != "never"
        other = " Or name a table with its suffix, as in file.csv:column." if like_a_table else ""
        raise InputError(request.fault(each.problem, each.fix + other) for each in error.faults) from None
    return np.repeat(in_range(request, np.array([[number]]) * request.scale), len(request.nodes), axis=0)


@dataclass(frozen=True)
class _Form:
    keys: tuple[str, ...]
    read: Callable[[Request, dict[str, Any]], np.ndarray]


def _from_mapping(request: Request, value: dict[str, Any]) -> np.ndarray:
    nodes = request.reading.nodes
    form = next((form for form in _FORMS if any(key in value and key not in nodes for key in form.keys)), None)
    if form is None:
        return _from_nodes(request, value)
    if unknown := [key for key in value if key not in form.keys]:
        problem = f"There is no key {quote(unknown[0])} beside {' and '.join(form.keys)}."
        raise request.at(unknown[0]).refusal(problem, did_you_mean(unknown[0], form.keys))
    if missing := [key for key in form.keys if value.get(key) is None]:
        raise request.refusal(f"{quote(missing[0])} is missing.", f"Give both {' and '.join(form.keys)}.")
    return form.read(request, value)


def _from_nodes(request: Request, values: Any, patched: Patched | None = None) -> np.ndarray:
    """Read a value per node, with the faults of all nodes together."""
    request.require_nodes()
    reading, wanted, rows, faults = request.reading, set(request.nodes), {}, list[Fault]()
    for node, value in values.items():
        inner = replace(request.at(node), nodes=(node,), whole=False)
        try:
            if node not in reading.nodes:
                problem, fix = reading.unknown_node(node)
                word = nearest(node, [key for form in _FORMS for key in form.keys])
                raise inner.refusal(problem, f"Did you mean {quote(word)}?" if word else fix)
            rows[node] = resolve(inner, value)[0]
            matters = patched is not None or (request.measure.zero_if_left_out and rows[node].any())
            if matters and request.whole and node not in wanted:
                raise inner.refusal(*request.misplaced(node))
        except InputError as error:
            faults += error.faults
        if len(faults) >= MOST_FAULTS:
            break
    if faults:
        raise InputError(faults)
    rest = tuple(node for node in request.nodes if node not in rows)
    if rest and patched and patched.base is not None:
        rows |= zip(rest, resolve(replace(request, nodes=rest, whole=False), patched.base), strict=True)
    elif rest and patched and not np.isnan(request.default):
        rows |= dict.fromkeys(rest, np.full((1, 1, 1), request.default))
    elif rest:
        rows |= dict.fromkeys(rest, left_out(request, rest, request.fault).reshape(1, 1, 1))
    return joined([rows[node][None] for node in request.nodes])


def _from_profile(request: Request, value: dict[str, Any]) -> np.ndarray:
    measure, share = request.measure.unbounded(), value["share"]
    # The unit may be on either factor: a shape times "5 MW", or a load in MW times a share.
    bare = replace(Measure(**vars(measure)), unit="", also=None, needs_unit=False)  # never a _Bare
    factor, shape = (measure, bare) if _states(share, measure.unit) else (bare, measure)
    factor = replace(factor, varies="draw" if measure.varies == "time" else measure.varies, also=None)
    shares = resolve(replace(request.at("share"), measure=factor, scale=1.0, default=np.nan), share)
    used = shares.any((1, 2, 3))
    nodes = tuple(np.array(request.nodes, dtype=object)[used]) or request.nodes[:1]
    shape = replace(shape, zero_if_left_out=False)
    profile = resolve(replace(request.at("profile"), measure=shape, nodes=nodes, whole=False), value["profile"])
    sizes = (len(request.nodes), *np.broadcast_shapes(shares.shape[1:], profile.shape[1:]))
    require_room(rows=math.prod(sizes[:3]), steps=sizes[3], what="This value")
    product = np.zeros(sizes)
    product[used] = shares[used] * profile[: used.sum()]
    by_node = replace(request, nodes=tuple(np.repeat(request.nodes, sizes[1] * sizes[2]).tolist()))
    return in_range(by_node, product.reshape(-1, sizes[3]), by_node=request.nodes != NO_NODES).reshape(sizes)


def _states(value: Any, unit: str) -> bool:
    """Tell whether a value, or any in a mapping, is written with a unit of this kind."""
    if isinstance(value, dict | pd.Series):
        return any(_states(each, unit) for _, each in value.items())
    return isinstance(value, str) and has_dimension(value, unit)


def _from_values_and_unit(request: Request, value: dict[str, Any]) -> np.ndarray:
    scale = request.at("unit").scale_of(str(value["unit"]))
    bare = replace(request.measure, needs_unit=False)
    return resolve(replace(request.at("values"), measure=_Bare(**vars(bare)), scale=scale), value["values"])


class _Bare(Measure):
    """Takes only bare numbers, because their unit is stated beside them."""

    def number(self, value: object) -> float:
        if isinstance(value, str) and has_dimension(value, self.unit):
            raise InputError(Fault("", "", f"{quote(value)} has a unit of its own.", "State the unit once."))
        return super().number(value)


def from_labels(
    request: Request,
    value: dict[str, Any],
    *,
    dim: str,
    key: str = "",
    read: Callable[[Request, Any], np.ndarray] = resolve,
) -> np.ndarray:
    """Read ``{by_period: ...}`` or ``{by_draw: ...}``."""
    inner, parts = request.at(key or f"by_{dim}"), value[key or f"by_{dim}"]
    if isinstance(parts, pd.Series | pd.DataFrame):
        parts = {str(label): part for label, part in parts.items()}
    if isinstance(parts, Patched) and isinstance(parts.base, dict):
        parts = {**parts.base, **parts.nodes}
    if not isinstance(parts, dict):
        fix = f"Write {{NAME: VALUE, ...}}. A table with a {dim} column is named without by_{dim}."
        raise inner.refusal(f"This must map each {dim} to a value.", fix)
    return by_label(request, dim, parts, lambda label, part: read(inner.at(label), part))


def _from_vintages(request: Request, value: dict[str, Any]) -> np.ndarray:
    """Read ``{by_vintage: ...}``, and give the value of the one vintage that is being read."""
    section, field = request.keys[0], request.keys[2:3]
    if section not in ("sources", "converters") or field not in (("variable_cost",), ("outputs",)):
        problem = "Only an efficiency, or the variable_cost of a source or converter, can vary by vintage."
        raise request.refusal(problem, "Use by_period. For capex and lifetime, that is the period of building.")
    if not request.reading.labels["period"]:
        raise request.refusal("The value varies by vintage, but the case lists no periods.", "Add periods.")
    values = from_labels(request, value, dim="period", key="by_vintage")
    request.reading.by_vintage[request.keys[: 4 if field == ("outputs",) else 3]] = None
    return values[:, [request.reading.vintage]]


_FORMS = (
    _Form(("profile", "share"), _from_profile),
    _Form(("values", "unit"), _from_values_and_unit),
    _Form(("by_period",), partial(from_labels, dim="period")),
    _Form(("by_vintage",), _from_vintages),
    _Form(("by_draw",), partial(from_labels, dim="draw")),
)


def _from_list(request: Request, value: Any) -> np.ndarray:
    request.require_series()
    if isinstance(value, np.ndarray) and value.ndim != 1:
        raise request.refusal("An array must have one dimension, time.", "Give a mapping of nodes to arrays.")
    try:
        numeric = isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
        row = value.astype(float) if numeric else np.array([request.measure.number(each) for each in value])
        request.reading.timeline.adopt_list(join_key(request.keys), len(row))
    except InputError as error:
        raise InputError(request.fault(each.problem, each.fix) for each in error.faults) from None
    return np.broadcast_to(in_range(request, row[None] * request.scale), (len(request.nodes), len(row)))
