"""The terms of a constraint: what each counts, where, and by which coefficient."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.case.document.keys import Keys, join_key
from mesgrim.case.values.cubes import cube
from mesgrim.case.values.fields import GatheredArrays
from mesgrim.case.values.forms import from_labels, resolve
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import NO_NODES, Request
from mesgrim.case.values.sheet import Sheet, parse_reference
from mesgrim.case.values.stated_units import stated_units
from mesgrim.case.values.table_values import cells
from mesgrim.errors import InputError
from mesgrim.files import did_you_mean
from mesgrim.files.dimensions import HOUR, LENGTH, MASS, PURE, Dimension, dimension_of
from mesgrim.files.suggestions import quote
from mesgrim.schema.carriers import ENERGY
from mesgrim.schema.families.constraints import CAPACITIES, FLOWS, LEVELS, NEW, OF_CARRIERS, Constraint
from mesgrim.schema.family import NO_ASSET
from mesgrim.schema.measure import Measure

_KINDS = {"sources": "source", "sinks": "sink", "converters": "converter", "stores": "store", "networks": "edge"}
_OF_ENERGY = ("energy_capacity", "new_energy")
_QUANTITIES = {
    **dict.fromkeys(("source", "sink", "converter"), ("capacity", "new", "flow", "emissions")),
    "store": (*CAPACITIES, *NEW, "charge", "discharge", *LEVELS),
    "edge": ("capacity", "new", "flow"),
}
_LENGTH = "length_km"


@dataclass(frozen=True)
class Term:
    """A term as written, with an entry in `positions`, `nodes` and `coefficients` for each place that it counts.

    `dimension` is that of coefficient times quantity. It is not `certain` where the coefficient is a bare number other
    than 1, which may well be meant to convert.
    """

    text: str
    quantity: str
    kind: str
    positions: list[int]
    nodes: list[str]
    coefficients: np.ndarray
    dimension: Dimension
    certain: bool


def read_term(
    reading: Reading, arrays: GatheredArrays, keys: Keys, constraint: Constraint, nodes: tuple[str, ...]
) -> Term | None:
    """Read the term at `keys`, or raise its fault. There is none where its technology has a fault of its own."""
    text, value = keys[-1], constraint.terms[keys[-1]]
    if (subject := _subject(reading, keys)) is None:
        return None
    name, kind, quantity, carrier = subject
    _check_fits(reading, keys, quantity, constraint)
    units = stated_units(reading, keys, value)
    factor = units[0].dimension if units else LENGTH if kind == "edge" and _names_length(value) else PURE
    also = f"{str(factor) or 1}/yr" if any(each.yearly for each in units) else None
    varies = varies_in(constraint) if quantity in (*CAPACITIES, *NEW) else "time"
    request = Request(reading, keys, Measure(str(factor), also=also, varies=varies), NO_NODES, 0.0, whole=False)

    if kind == "edge":
        edges = [at for at, network in enumerate(arrays.rows["edge_network"]) if network == name]
        places = _ends(arrays, edges, nodes, both=quantity == "flow" or "node" in constraint.per)
        coefficients = np.empty((0, 1, 1, 1))
        if places:
            lengths = np.array(arrays.rows["edge_length"])[edges]
            coefficients = _by_edge(request, value, name, lengths)[[edge - edges[0] for edge, _ in places]]
    else:
        places = _sites(arrays, kind, name, nodes)
        at = tuple(node for _, node in places)
        request = replace(request, nodes=at, measure=replace(request.measure, zero_if_left_out=True))
        coefficients = resolve(request, value) if places else np.empty((0, 1, 1, 1))
    if quantity in (*CAPACITIES, *NEW):
        _check_limited(reading, arrays, keys, kind, quantity, places)
    elif quantity == "emissions" and places and not _emits(reading, name):
        reading.note(keys, f"{quote(name)} has no emissions of its own, so this counts nothing.")
    dimension = factor * _dimension(reading, quantity, carrier, per_time="time" in constraint.per)
    certain = factor != PURE or bool(np.isin(np.abs(coefficients), (0, 1)).all())
    positions, at_nodes = [at for at, _ in places], [node for _, node in places]
    return Term(text, quantity, kind, positions, at_nodes, coefficients, dimension, certain)


def varies_in(constraint: Constraint) -> str:
    """Give the finest dimension along which a constraint has rows."""
    return next((dim for dim in ("time", "draw") if dim in constraint.per), "period")


def _subject(reading: Reading, keys: Keys) -> tuple[str, str, str, str] | None:
    """Give the name, the kind, the quantity and the carrier that a term is about."""
    first, _, rest = keys[-1].partition(".")
    if first in OF_CARRIERS and rest:
        if rest not in reading.spec.carrier_names:
            problem = f"{quote(rest)} is not a carrier of this case."
            raise reading.refusal(keys, problem, did_you_mean(rest, reading.spec.carrier_names))
        return rest, "carrier", first, rest
    name, _, quantity = keys[-1].rpartition(".")
    known = {each: section for section in _KINDS for each in getattr(reading.spec, section)}
    if not name:
        fix = f"Write TECHNOLOGY.QUANTITY, such as {quantity if quantity in known else 'wind'}.capacity."
        raise reading.refusal(keys, f"{quote(keys[-1])} is not a term.", fix)
    if any((section, name) in reading.damaged for section in _KINDS):
        return None
    if name not in known:
        problem = f"{quote(name)} is not a technology of this case."
        raise reading.refusal(keys, problem, did_you_mean(name, [*known, *OF_CARRIERS]))
    kind, spec = _KINDS[known[name]], getattr(reading.spec, known[name])[name]
    if quantity not in _QUANTITIES[kind]:
        problem = f"A {known[name][:-1]} has no quantity {quote(quantity)}."
        raise reading.refusal(keys, problem, f"Use one of {', '.join(_QUANTITIES[kind])}.")
    return name, kind, quantity, (spec.rated_on or spec.input) if kind == "converter" else spec.carrier


def _check_fits(reading: Reading, keys: Keys, quantity: str, constraint: Constraint) -> None:
    if constraint.cumulative and quantity in (*CAPACITIES, "level"):
        fix = "Count new, new_energy or a flow, or remove cumulative."
        raise reading.refusal(keys, f"{quantity} cannot be added up over the years.", fix)
    if quantity == "final_level" and "time" in constraint.per:
        raise reading.refusal(keys, "final_level belongs to the last step alone.", "Use level, or take time from per.")


def _dimension(reading: Reading, quantity: str, carrier: str, *, per_time: bool) -> Dimension:
    unit = next((each.unit for each in reading.spec.carriers if each.name == carrier), ENERGY)
    amount = MASS if quantity == "emissions" else dimension_of(unit)[0]
    is_amount = quantity in (*_OF_ENERGY, *LEVELS) or (quantity in (*FLOWS, *OF_CARRIERS) and not per_time)
    return amount if is_amount else amount / HOUR


def _emits(reading: Reading, name: str) -> bool:
    spec = next(each[name] for section in _KINDS if name in (each := getattr(reading.spec, section)))
    return "emissions" in spec.model_fields_set


def _sites(arrays: GatheredArrays, kind: str, name: str, nodes: tuple[str, ...]) -> list[tuple[int, str]]:
    """List the position and node of each site. A technology that is switched off has none."""
    sites = []
    for position in (at for at, each in enumerate(arrays.labels[kind]) if each == name):
        stands = arrays.nodes.values() if kind == "carrier" else _by_node(arrays, f"{kind}_at", position)
        sites += [(position, node) for node in nodes if arrays.nodes[node] in stands]
    return sites


def _by_node(arrays: GatheredArrays, array: str, position: int) -> dict[int, Any]:
    at, values = arrays.rows[array][position]
    return dict(zip(at.tolist(), np.broadcast_to(values[:, 0, 0, 0], len(at)), strict=True))


def _ends(arrays: GatheredArrays, edges: list[int], nodes: tuple[str, ...], *, both: bool) -> list[tuple[int, str]]:
    """List each edge with its ends among `nodes`: `both`, or only one, so that it counts once."""
    chosen, ends = set(nodes), (arrays.rows["edge_from"], arrays.rows["edge_to"])
    return [(at, node) for at in edges for node in [end[at] for end in ends if end[at] in chosen][: 1 + both]]


def _check_limited(
    reading: Reading, arrays: GatheredArrays, keys: Keys, kind: str, quantity: str, places: list[tuple[int, str]]
) -> None:
    for position, node in places:
        array = f"{kind}_asset"
        if kind == "store":
            has_power = np.isnan(_by_node(arrays, "store_duration", position)[arrays.nodes[node]])
            array = "store_power_asset" if has_power and quantity not in _OF_ENERGY else "store_energy_asset"
        asset = (
            arrays.rows[array][position] if kind == "edge" else _by_node(arrays, array, position)[arrays.nodes[node]]
        )
        if asset == NO_ASSET:
            problem = f"This capacity is unlimited at {quote(node)}, so there is nothing to count."
            raise reading.refusal(keys, problem, "Give it capex or existing, or count a flow.")


def _names_length(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_names_length, value.values()))
    if isinstance(value, pd.Series):
        return value.name == _LENGTH
    reference = parse_reference(value)
    return isinstance(value, str) and (reference.column or "" if reference else value).casefold() == _LENGTH


def _by_edge(request: Request, value: Any, network: str, lengths: np.ndarray) -> np.ndarray:
    """Read a coefficient for each edge: its length, a column of the edges, or one value for all."""
    reading = request.reading
    edges, reference = reading.spec.networks[network].edges, parse_reference(value)
    for dim in reading.labels:
        if isinstance(value, dict) and list(value) == [f"by_{dim}"]:
            return from_labels(request, value, dim=dim, read=lambda at, part: _by_edge(at, part, network, lengths))
    if isinstance(value, str) and value.casefold() == _LENGTH:
        return cube(lengths)
    if reference and reference.column and (table := parse_reference(edges)):
        sheet = reading.sheet(request.keys, reference.file, reference.part)
        if sheet is reading.sheet(("networks", network, "edges"), table.file, table.part):
            return _column(request, sheet, reference.column)
    if isinstance(value, pd.Series) and isinstance(edges, pd.DataFrame) and value.index.equals(edges.index):
        return _column(request, reading.frame(request.keys, value.reset_index(drop=True).to_frame("values")), "values")
    if isinstance(value, str) and value[:1].isalpha() and not reference:
        fix = f"Write a number, {_LENGTH}, or a column of the table of edges as file.csv:column."
        raise request.refusal(f"{quote(value)} is no coefficient of an edge.", fix)
    return resolve(request, value) * cube(np.ones_like(lengths))


def _column(request: Request, sheet: Sheet, column: str) -> np.ndarray:
    header, unit = sheet.column(column, wanted_by=join_key(request.keys))
    values = []
    for row, cell in enumerate(cells(sheet.table, header, unit)):
        try:
            values.append(np.nan if cell is None else request.measure.number(cell))
            if request.measure.outside(np.array(values[-1])):
                raise request.refusal(*request.measure.refusal(values[-1]))
        except InputError as error:
            raise InputError(sheet.table.fault(row, header, each.problem, each.fix) for each in error.faults) from None
    return cube(values)
