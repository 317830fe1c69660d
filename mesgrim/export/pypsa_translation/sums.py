"""Bounds on sums of flows: in each step as the balance of a bus, and over the year as a global constraint."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from mesgrim.export.pypsa_translation.parts import AUXILIARY, Part, Parts, Term, value_of
from mesgrim.export.pypsa_translation.ties import senses


def limit_steps(parts: Parts, name: str, terms: list[Term], least: Any = -np.inf, most: Any = np.inf) -> Part:
    """Bound a sum in each step, and give the generator that takes it, less its constant, off its bus."""
    factors, constant = _collected(terms)
    bus = parts.auxiliary_bus(name)
    for part, factor in factors.items():
        _as_link(parts, part).add_port(bus, factor)
    limits = {"p_nom": 1.0, "p_min_pu": least - constant, "p_max_pu": most - constant}
    meter = parts.add("Generator", name, bus=bus, carrier=parts.carrier(AUXILIARY), sign=-1.0, **limits)
    meter.solved["p"] = value_of(terms) - constant
    return meter


def limit_year(
    parts: Parts,
    name: str,
    terms: list[Term],
    hours: np.ndarray,
    bounds: tuple[float, float],
    price: float = np.nan,
    total: Hashable = None,
) -> None:
    """Bound a sum over the steps, which stand for `hours`. Its `price` is above 0 at the most, and below at the least.

    A ``primary_energy`` constraint weighs generators, and what stores lose, by a column of their carriers. Any other
    term is passed to a generator first. Calls with the same `total` add to one sum, under the bounds of the first.
    """
    if total in parts.totals:
        column, limits = parts.totals[total]
    else:
        column, limits = f"sum_{1 + sum(each.startswith('sum_') for each in parts.factors)}", []
        add = parts.add if total is None else parts.add_lasting
        for sense, bound in senses(*bounds):
            row = {"type": "primary_energy", "carrier_attribute": column, "sense": sense, "constant": bound}
            limits.append(add("GlobalConstraint", name, **row))
            dual = {"<=": np.minimum(-price, 0), ">=": np.maximum(-price, 0), "==": -price}[sense]
            limits[-1].solved["mu"] = dual if parts.period is None else np.nan
        if total is not None:
            parts.totals[total] = column, limits
    if limits:
        constant = _count(parts, name, column, terms, hours)
        for limit in limits:
            limit.row["constant"] -= constant


def _count(parts: Parts, name: str, column: str, terms: list[Term], hours: np.ndarray) -> float:
    """Enter a sum in a column of the carriers, and give the constant that PyPSA's sum then lacks."""
    factors, rate = _collected(terms)
    constant = float(np.sum(rate * hours))
    counted, others = parts.factors[column], list[Term]()
    for part, factor in factors.items():
        if part.kind == "Store":
            counted[part] = -factor
            constant += factor * part.row.get("e_initial", 0.0)
        elif part.kind == "Generator" and is_steady(factor):
            counted[part] = float(np.ravel(factor)[0])
        else:
            others.append((part, factor))
    # PyPSA would pass over a constraint without terms, even one that cannot be met.
    if others or not counted:
        counted[limit_steps(parts, name, others)] = 1.0
    return constant


def weigh_by_carriers(parts: Parts) -> None:
    """Write `Parts.factors` into the carriers. Components that differ in a factor cannot share one."""
    for column, factors in parts.factors.items():
        values = defaultdict(set)
        for part in (*parts.of_kind["Generator"].values(), *parts.of_kind["Store"].values()):
            values[part.row["carrier"]].add(factors.get(part, 0.0))
        for part, factor in factors.items():
            carrier = part.row["carrier"] if len(values[part.row["carrier"]]) == 1 else parts.own_carrier(part)
            parts.of_kind["Carrier"][carrier].row[column] = factor


def is_steady(values: Any) -> bool:
    """Tell whether a value is the same in every step."""
    return bool(np.all(values == np.ravel(values)[0]))


def _collected(terms: list[Term]) -> tuple[dict[Part, Any], Any]:
    """Give the factor of each component that counts, and the constant."""
    total: dict[Part | None, Any] = {}
    for part, factor in terms:
        total[part] = total.get(part, 0.0) + factor
    return {part: each for part, each in total.items() if part is not None and np.any(each)}, total.get(None, 0.0)


def _as_link(parts: Parts, part: Part) -> Part:
    """Give a link that carries the flow of `part`, since only a link can deliver to a second bus."""
    if part.kind == "Link":
        return part
    if "outlet" not in part.helpers:
        parts.devices.add("outlet")
        outer, name = parts.of_kind["Bus"][part.row["bus"]], f"{part.name} output"
        inner = parts.add("Bus", name, **outer.row)
        ends = {"bus0": inner.name, "bus1": outer.name}
        link = parts.add("Link", name, **ends, carrier=parts.carrier(AUXILIARY), p_nom=np.inf, p_min_pu=-1.0)
        inner.solved, link.solved["p"] = dict(outer.solved), part.flow
        part.row["bus"], part.helpers["outlet"] = inner.name, link
    return part.helpers["outlet"]
