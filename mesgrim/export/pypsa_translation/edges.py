"""Edges as lines or links, and Kirchhoff's voltage law."""

from collections import defaultdict
from typing import Any

import numpy as np

from mesgrim.export.pypsa_translation.capacities import give_capacity
from mesgrim.export.pypsa_translation.draft import AC, Draft
from mesgrim.export.pypsa_translation.parts import Part, Term, times
from mesgrim.export.pypsa_translation.sums import limit_steps
from mesgrim.export.pypsa_translation.ties import tie
from mesgrim.model.families.power_flow import cycle_factors, in_service
from mesgrim.results.arrays import Arrays

# PyPSA multiplies its per-unit reactances by this in the rows of the voltage law.
_SCALE_OF_CYCLES = 1e5


def carrier_of_lines(data: Arrays) -> str | None:
    """Name the carrier under power flow if all its edges can be PyPSA's lines, which must join buses of ``AC``."""
    if not np.isfinite(data.edge_reactance.values).any():
        return None
    serves = _serves(data)
    ever = serves.any(axis=1)
    carriers = set(data.edge_carrier.values[ever].tolist())
    if len(carriers) != 1 or (serves.all(axis=1) != ever).any():
        return None
    (carrier,) = carriers
    taken = {*data.names("carrier"), *data.technologies()} - {carrier}
    if (carrier != AC and AC in taken) or data.carrier_pooled.values[data.names("carrier").index(carrier)]:
        return None
    alike = (_is_plain(data, edge) and _same_both_ways(data, edge) for edge in np.flatnonzero(ever).tolist())
    return carrier if all(alike) else None


def add_edges(draft: Draft) -> None:
    """Add each edge: a line, one link for both ways if it has no losses or costs, or else a link for each way."""
    data, net = draft.data, {}
    is_line: Any = _serves(draft.whole).any(axis=1) if draft.carrier_of_lines else np.zeros(data.edge_asset.size, bool)
    for edge, (network, carrier, *ends) in enumerate(
        zip(*(data.names(f"edge_{name}") for name in ("network", "carrier", "from", "to")), strict=True)
    ):
        flow, is_plain = draft.solved("flow", (edge, 0)), _is_plain(data, edge)
        if is_plain:
            flow = flow - draft.solved("flow", (edge, 1))
        part = _add_way(draft, "Line" if is_line[edge] else "Link", network, carrier, ends, flow)
        part.row["length_km"] = draft.at("edge_length", edge)
        give_capacity(draft, draft.at("edge_asset", edge), part)
        draft.flows["flow", (edge, 0)].append((part, 1.0))
        if is_line[edge]:
            part.row |= {"x": draft.at("edge_reactance", edge), "s_max_pu": draft.at("edge_availability", edge)}
            continue
        part.row |= _values(draft, edge, back=False)
        if is_plain:
            part.row["p_min_pu"] = -_values(draft, edge, back=True)["p_max_pu"]
        elif not draft.at("edge_one_way", edge):
            back = _add_way(draft, "Link", network, carrier, ends[::-1], draft.solved("flow", (edge, 1)))
            back.row |= _values(draft, edge, back=True) | {"length_km": part.row["length_km"]}
            tie(draft.parts, back, [part])
            draft.flows["flow", (edge, 1)].append((back, 1.0))
        net[edge] = [*draft.flows["flow", (edge, 0)], *times(draft.flows["flow", (edge, 1)], -1.0)]
    if is_line.any():
        _set_voltage(draft, data.edge_reactance.values[is_line])
    elif np.isfinite(data.edge_reactance.values).any():
        _add_cycles(draft, net)


def _add_way(draft: Draft, kind: str, network: str, carrier: str, ends: list[str], flow: Any) -> Part:
    bus0, bus1 = (draft.bus(carrier, draft.nodes.index(end)) for end in ends)
    return draft.add(kind, f"{ends[0]} to {ends[1]} {network}", network, flow, bus0=bus0, bus1=bus1)


def _values(draft: Draft, edge: int, *, back: bool) -> dict[str, Any]:
    efficiency, available, cost = _one_way(draft.data, edge, back=back)
    return {"efficiency": efficiency, "p_max_pu": available, "marginal_cost": draft.counts * cost}


def _one_way(data: Arrays, edge: int, *, back: bool) -> list[Any]:
    """Give the efficiency, the availability and the cost of one way along an edge."""
    pairs = (
        (data.edge_efficiency, data.edge_back_efficiency),
        (data.edge_availability, data.edge_back_availability),
        (data.edge_variable_cost, data.edge_back_cost),
    )
    return [np.where(back & ~np.isnan(own.values[edge]), own.values[edge], there.values[edge]) for there, own in pairs]


def _is_plain(data: Arrays, edge: int) -> bool:
    """Tell whether only the net flow of an edge matters."""
    terms = (data.term_kind.values == "edge") & (data.term_quantity.values == "flow")
    if data.edge_one_way.values[edge] or data.group_edges.values[:, edge].any():
        return False
    ways = (_one_way(data, edge, back=back) for back in (False, True))
    is_free = all(np.all(efficiency == 1) and not np.any(cost) for efficiency, _, cost in ways)
    return is_free and edge not in data.term_position.values[terms]


def _same_both_ways(data: Arrays, edge: int) -> bool:
    return bool(np.all(_one_way(data, edge, back=True)[1] == data.edge_availability.values[edge]))


def _serves(data: Arrays) -> np.ndarray:
    """Mark, by edge and then by period and step if it varies, where the voltage law holds."""
    return in_service(data.variables).transpose("edge", ...).values.reshape(data.edge_asset.size, -1)


def _set_voltage(draft: Draft, reactances: np.ndarray) -> None:
    """Choose the base of the reactances, which changes no flow, so that PyPSA's rows have factors near 1."""
    draft.parts.devices.add("lines")
    voltage = 10 ** np.round(np.log10(np.median(reactances) * _SCALE_OF_CYCLES) / 2)
    for bus in draft.parts.of_kind["Bus"].values():
        if bus.row["carrier"] == AC:
            bus.row["v_nom"] = voltage


def _add_cycles(draft: Draft, net: dict[int, list[Term]]) -> None:
    """Hold the law around each cycle on the `net` flows of the links."""
    if (found := cycle_factors(draft.whole.variables)) is None:
        return
    draft.parts.devices.add("cycles")
    cycles: dict[int, list[Term]] = defaultdict(list)
    for cycle, edge, factor in zip(*(draft.now(each).values for each in found), strict=True):
        cycles[int(cycle)] += times(net[int(edge)], factor)
    for cycle, terms in cycles.items():
        limit_steps(draft.parts, f"cycle {cycle + 1}", terms, 0.0, 0.0)
