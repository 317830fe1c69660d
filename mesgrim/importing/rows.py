"""The rows of a plan as the section ``constraints``."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

from mesgrim.files.dimensions import HOUR, Dimension, dimension_of
from mesgrim.importing.names import Names
from mesgrim.importing.parts import Part, Plan, Row
from mesgrim.importing.tables import Sites

_NewSites = Callable[[str, list[tuple[str, ...]]], Sites]


def constraints(plan: Plan, sites: dict[str, Sites], new_sites: _NewSites) -> dict[str, Any]:
    """Give the entries by name. `sites` are those of each technology."""
    names, entries = Names(plan.targets), {}
    alike: dict[Hashable, list[Row]] = defaultdict(list)
    for row in plan.rows:
        if "node" in row.per:
            alike[row.name, tuple(row.bounds), tuple(_text(part, quantity) for part, quantity, _ in row.terms)].append(
                row
            )
        else:
            name = names.take(row.name, "constraint")
            entries[name] = _over_all_nodes(plan, name, row, sites) | _scope(row)
    for rows in alike.values():
        name = names.take(f"{rows[0].name} of {rows[0].terms[0][0].technology}")
        entries[name] = _by_node(plan, rows, new_sites(name, [row.terms[0][0].place for row in rows])) | _scope(rows[0])
    return entries


def _over_all_nodes(plan: Plan, name: str, row: Row, sites: dict[str, Sites]) -> dict[str, Any]:
    """Give each term a coefficient for every place of its technology, which is 0 where it does not count."""
    factors: dict[str, list[Any]] = {}
    for part, quantity, factor in row.terms:
        factors.setdefault(_text(part, quantity), [0.0] * len(sites[part.technology].places))[part.position] = factor
    terms = {}
    for text, (part, quantity) in {_text(part, quantity): (part, quantity) for part, quantity, _ in row.terms}.items():
        terms[text] = sites[part.technology].value(f"in {name}", factors[text], _unit(plan, row, part, quantity))
    once = Sites(next(iter(sites.values())).tables, name, [("",)])
    return {"terms": terms, **{side: once.value(side, [bound]) for side, bound in row.bounds.items()}}


def _by_node(plan: Plan, rows: list[Row], sites: Sites) -> dict[str, Any]:
    terms = {}
    for at, (part, quantity, _) in enumerate(rows[0].terms):
        factors, text = [row.terms[at][2] for row in rows], _text(part, quantity)
        terms[text] = sites.value(text, factors, _unit(plan, rows[0], part, quantity))
    bounds = {side: sites.value(side, [row.bounds[side] for row in rows]) for side in rows[0].bounds}
    return {"terms": terms, **bounds, **sites.where()}


def _scope(row: Row) -> dict[str, Any]:
    scope = {"per": list(row.per), "cumulative": row.cumulative, "periods": [] if row.period is None else [row.period]}
    return {key: value for key, value in scope.items() if value}


def _text(part: Part, quantity: str) -> str:
    return f"{part.technology}.{quantity}"


def _unit(plan: Plan, row: Row, part: Part, quantity: str) -> str:
    """Give the unit of a coefficient, by which its term is in the unit of the row, or else in that of the first."""

    def measured(part: Part, quantity: str) -> Dimension:
        amount = dimension_of(plan.places.carriers[part.carrier].unit)[0]
        is_flow = quantity in ("flow", "charge", "discharge")
        return amount / HOUR if quantity in ("capacity", "new") or (is_flow and "time" in row.per) else amount

    whole = dimension_of(row.unit)[0] if row.unit else measured(*row.terms[0][:2])
    return str(whole / measured(part, quantity))
