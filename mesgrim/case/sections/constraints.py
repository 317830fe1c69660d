"""The user's own linear rows: where they hold, their unit and their bounds."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mesgrim.case.document.keys import Keys
from mesgrim.case.sections.terms import Term, read_term, varies_in
from mesgrim.case.values.fields import GatheredArrays, chosen_nodes, enabled
from mesgrim.case.values.forms import read_value
from mesgrim.case.values.reading import Reading
from mesgrim.case.values.request import NO_NODES
from mesgrim.case.values.stated_units import stated_units
from mesgrim.files import did_you_mean
from mesgrim.files.dimensions import HOUR, MONEY, Dimension
from mesgrim.files.suggestions import quote
from mesgrim.schema.families.constraints import FLOWS, OF_CARRIERS, Constraint
from mesgrim.schema.measure import Measure

_BOUNDS = ("min", "max", "equals")
_PER = ("node", "draw", "time")


def add_constraints(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the constraints. The technologies must have been added; one that is switched off counts for nothing."""
    for name, constraint in enabled(reading.spec.constraints):
        keys = ("constraints", name)
        with reading.collecting(keys):
            _check_keys(reading, keys, constraint)
            nodes, terms = chosen_nodes(reading, keys, constraint.nodes), list[Term]()
            for text in constraint.terms:
                with reading.collecting(at := (*keys, "terms", text)):
                    terms += filter(None, [read_term(reading, arrays, at, constraint, nodes)])
            if len(terms) == len(constraint.terms) and keys not in reading.damaged:
                _add(reading, arrays, keys, constraint, terms, nodes if "node" in constraint.per else NO_NODES)


def _check_keys(reading: Reading, keys: Keys, constraint: Constraint) -> None:
    given = [key for key in _BOUNDS if getattr(constraint, key) is not None]
    if not given or ("equals" in given and len(given) > 1):
        problem = f"The constraint has {' and '.join(given) or 'no bound'}."
        reading.conflict(keys, problem, "Give min, max, both, or equals.")
    if keys[1] in dict(enabled(reading.spec.targets)):
        reading.refuse(keys, f"The name {quote(keys[1])} is also in targets.", "Give each its own name.")
    if constraint.nodes == []:
        raise reading.refusal((*keys, "nodes"), "There are no nodes to count.", "List some, or remove this key.")
    for dim in (dim for dim in constraint.per if dim not in _PER):
        fix = "It holds in each period as it is." if dim == "period" else did_you_mean(dim, _PER)
        raise reading.refusal((*keys, "per"), f"{quote(dim)} is none of node, draw and time.", fix)
    periods = reading.labels["period"]
    for year in (year for year in constraint.periods or () if year not in periods):
        fix = did_you_mean(year, periods) if periods else "Add periods to the case, or remove this key."
        raise reading.refusal((*keys, "periods"), f"{quote(year)} is not a period of this case.", fix)
    if not constraint.cumulative:
        return
    keys = (*keys, "cumulative")
    if not periods:
        raise reading.refusal(keys, "There are no periods to add up.", "Add periods, or remove this key.")
    if "time" in constraint.per or constraint.periods is not None:
        problem = "A sum over all years cannot hold in each step, or in some periods only."
        raise reading.refusal(keys, problem, "Remove this key, or else periods and per: time.")
    if reading.spec.pathway.foresight == "myopic":
        problem = "A myopic plan sees one period at a time, so it cannot share a total out over them."
        raise reading.refusal(keys, problem, "Give a bound for each period, or set pathway.foresight: perfect.")


def _add(
    reading: Reading, arrays: GatheredArrays, keys: Keys, constraint: Constraint, terms: list[Term], rows: Sequence[str]
) -> None:
    """Add an entry for each of `rows`, which are nodes or NO_NODES, and its terms."""
    name, per_time = keys[1], "time" in constraint.per
    dimension = _dimension(reading, keys, constraint, terms)
    yearly = not (per_time or constraint.cumulative) and any(t.quantity in (*FLOWS, *OF_CARRIERS) for t in terms)
    least, most = _bounds(reading, keys, constraint, dimension, rows)
    if not any(term.nodes for term in terms):
        reading.note(keys, "it counts nothing, as its technologies are switched off or stand at other nodes.")
    labels = {node: f"{name} at {node}" if node else name for node in rows}
    counted = {node for term in terms for node in term.nodes}
    for at, node in enumerate(rows):
        if node and node not in counted and (least[at] <= 0).all() and (most[at] >= 0).all():
            continue
        if labels[node] in arrays.labels["constraint"]:
            raise reading.refusal(keys, f"Two rows would be called {quote(labels[node])}.", "Rename one constraint.")
        arrays.labels["constraint"].append(labels[node])
        arrays.add_blocks(constraint_min=least[[at]], constraint_max=most[[at]])
        arrays.add(
            constraint_name=name,
            constraint_node=node,
            constraint_per_draw=varies_in(constraint) != "period",
            constraint_per_time=per_time,
            constraint_cumulative=constraint.cumulative,
            constraint_unit=str(dimension) + "/yr" * yearly,
            constraint_price_unit=str(MONEY / (dimension * HOUR if per_time else dimension)) or "EUR/EUR",
        )
    for term in (term for term in terms if term.nodes):
        first, count = len(arrays.labels["term"]), len(term.nodes)
        arrays.labels["term"] += map(str, range(first, first + count))
        arrays.add_blocks(term_coefficient=term.coefficients)
        arrays.extend(count, term_constraint=[labels.get(node, name) for node in term.nodes], term_node=term.nodes)
        arrays.extend(count, term_quantity=term.quantity, term_kind=term.kind, term_position=term.positions)


def _dimension(reading: Reading, keys: Keys, constraint: Constraint, terms: list[Term]) -> Dimension:
    """Give the unit of the sum. Beside bounds without a unit, a bare coefficient may stand for one that converts."""
    first = next((term for term in terms if term.certain), terms[0])
    stated = [(key, unit) for key in _BOUNDS for unit in stated_units(reading, (*keys, key), getattr(constraint, key))]
    for term in (term for term in terms if term.dimension != first.dimension):
        at = (*keys, "terms", term.text)
        problem = f"{term.text} is in {_words(term.dimension)}, and {first.text} in {_words(first.dimension)}"
        factor = first.dimension / term.dimension
        if term.certain or stated:
            raise reading.refusal(at, f"{problem}.", f"Give the coefficient a unit that converts it, such as {factor}.")
        reading.note(at, f"{problem}, so its coefficient is taken to be in {factor}. If that is meant, write the unit.")
    for key, unit in stated:
        if unit.dimension != first.dimension:
            fix = f"Use {_words(first.dimension)}, or give the coefficients a unit."
            if any(term.quantity in (*FLOWS, *OF_CARRIERS) for term in terms):
                fix += " Flows are summed to a year, unless per holds time."
            problem = f"The bound is in {unit.text}, but the terms add up to {_words(first.dimension)}."
            raise reading.refusal((*keys, key), problem, fix)
        if unit.yearly and constraint.cumulative:
            raise reading.refusal((*keys, key), "A cumulative bound is no amount a year.", "Give the total.")
    return first.dimension


def _words(dimension: Dimension) -> str:
    return str(dimension) or "a pure number"


def _bounds(
    reading: Reading, keys: Keys, constraint: Constraint, dimension: Dimension, rows: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Read the least and the most of each row, by period, draw and step."""
    measure = Measure(str(dimension), also=f"{str(dimension) or 1}/yr", varies=varies_in(constraint))

    def read(key: str, none: float, **limit: float) -> np.ndarray:
        key = key if constraint.equals is None else "equals"
        allowed = replace(measure, **limit) if constraint.equals is None else measure  # type: ignore[arg-type]
        values = read_value(reading, (*keys, key), getattr(constraint, key), allowed, rows, none)
        if constraint.cumulative and values.shape[1] > 1:
            raise reading.refusal((*keys, key), "A cumulative bound cannot vary by period.", "Give the total.")
        if constraint.periods is None:
            return values
        return np.where(np.isin(reading.labels["period"], constraint.periods)[:, None, None], values, none)

    least = read("min", -math.inf, low=-math.inf)
    if keys in reading.damaged and constraint.equals is not None:
        return least, least
    most = read("max", math.inf, high=math.inf)
    if (least > most).any():
        reading.conflict(keys, "min is above max.", "Swap them, or correct one.")
    return least, most
