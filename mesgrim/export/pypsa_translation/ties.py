"""Equations between capacities.

PyPSA has none by name. But it can bound the sum of length x capacity over some links and lines, and the plain sum of
the capacities of one carrier.
"""

from typing import Any

import numpy as np

from mesgrim.export.pypsa_translation.parts import Part, Parts, Term


def tie(parts: Parts, link: Part, leaders: list[Part]) -> None:
    """Give `link` the capacity that the `leaders` have together."""
    fixed = sum(each.size for each in leaders if not each.is_sized)
    if not (sized := [each for each in leaders if each.is_sized]):
        link.row["p_nom"] = fixed
        return
    link.set_size(0.0, np.inf, solved=sum(each.size for each in leaders))
    link.row["length"] = -1.0
    _bound(parts, f"capacity of {link.name}", [*(_handle(parts, each) for each in sized), link], "==", -fixed)


def follower(parts: Parts, name: str, leaders: list[Part], **row: Any) -> Part:
    """Add an auxiliary link with the capacity of the `leaders`."""
    link = parts.auxiliary_link(name, **row)
    tie(parts, link, leaders)
    return link


def limit_capacities(parts: Parts, name: str, members: list[Part], least: float, most: float) -> None:
    """Bound the sum of some sized capacities."""
    for sense, bound in senses(least, most):
        _bound(parts, name, [_handle(parts, each) for each in members], sense, bound)


def add_up_vintages(parts: Parts, part: Part, vintages: list[Part], existing: float) -> None:
    """Make a sized capacity the sum of what exists and of some links, whose length is -1."""
    _bound(parts, f"vintages of {part.name}", [_handle(parts, part), *vintages], "==", existing)


def limit_growth(parts: Parts, part: Part, before: Part, most: float) -> None:
    """Let a sized capacity exceed another by no more than `most`."""
    links = [_handle(parts, part), follower(parts, f"{part.name} before", [before], p_max_pu=0.0)]
    _bound(parts, f"growth of {part.name}", links, "<=", most)


def as_flow(parts: Parts, part: Part) -> Term:
    """Give a capacity as a term that has its value in every step."""
    if not part.is_sized:
        return None, part.size
    _handle(parts, part)
    if "gauge" not in part.helpers:
        _add_gauge(parts, part)
    return part.helpers["gauge"], 1.0


def senses(least: float, most: float) -> list[tuple[str, float]]:
    """Give the sense and the constant of each global constraint that two bounds take."""
    if least == most:
        return [("==", most)]
    return [(sense, bound) for sense, bound in ((">=", least), ("<=", most)) if np.isfinite(bound)]


def _handle(parts: Parts, part: Part) -> Part:
    """Give a link or a line whose length x capacity is the capacity of `part`."""
    if part.kind in ("Link", "Line"):
        part.row["length"] = 1.0
        return part
    if "mirror" not in part.helpers:
        parts.devices.add("mirror")
        technology, carrier = part.row["carrier"], parts.own_carrier(part)
        mirror = parts.auxiliary_link(f"{part.name} mirror", carrier=carrier, p_max_pu=0.0, length=-1.0)
        mirror.set_size(-np.inf, np.inf, solved=-part.size)
        part.helpers["mirror"] = mirror
        limit = {"type": "tech_capacity_expansion_limit", "carrier_attribute": carrier, "sense": "=="}
        parts.add("GlobalConstraint", f"capacity of {mirror.name}", **limit)
        # Under the same technology, this cancels the mirror in PyPSA's statistics.
        _add_gauge(parts, part, carrier=technology)
    return part.helpers["mirror"]


def _add_gauge(parts: Parts, part: Part, **row: Any) -> None:
    gauge = part.helpers["gauge"] = follower(parts, f"{part.name} size", [part], p_min_pu=1.0, **row)
    gauge.solved["p"] = part.size


def _bound(parts: Parts, name: str, links: list[Part], sense: str, bound: float) -> None:
    parts.devices.add("tie")
    limit = {"carrier_attribute": ", ".join(map(parts.own_carrier, links)), "sense": sense, "constant": bound}
    parts.add("GlobalConstraint", name, type="transmission_volume_expansion_limit", **limit)
