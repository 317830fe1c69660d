"""Demand that exceeds an upper bound on what can reach it."""

import numpy as np

from mesgrim.diagnosis.system import MOST_MESSAGES, System, times
from mesgrim.files.suggestions import listed
from mesgrim.schema.carriers import restated

_TOLERANCE = 1e-6
_ROUNDS = 3  # Each round follows the limits one converter further upstream.


def shortages(system: System, most_supply: np.ndarray | None = None) -> list[str]:
    """Describe where firm demand cannot be met, with every capacity at its largest.

    `most_supply` replaces the limits of the sources.
    """
    most_supply = system.most_supply if most_supply is None else most_supply
    load = system.firm_load
    own = np.zeros((*load.shape[:2], most_supply.shape[-1]))
    for carrier, flow in zip(system.carrier_of("source"), most_supply, strict=True):
        own[carrier] += flow
    if (own >= load).all():
        return []
    supplied = system.supplied(most_supply)
    stored = _most_discharge(system) * 1.0
    stored[~supplied] = 0
    hourly, without_stores = _with_converters(system, own + stored, supplied), _most_energy(system, own, supplied)
    messages = []
    for carrier in np.flatnonzero(load.any((1, 2))).tolist():
        imports = _most_import(system, carrier)
        for island in np.unique(system.island[carrier]):
            nodes = np.flatnonzero(system.island[carrier] == island)
            parts = load[carrier, nodes], hourly[carrier, nodes], without_stores[carrier, nodes], imports[nodes]
            messages += _of_island(system, carrier, nodes, *parts)
    rest = len(messages) - MOST_MESSAGES
    return messages[:MOST_MESSAGES] + ([f"Demand cannot be met in {rest} more places."] if rest > 0 else [])


def _of_island(
    system: System,
    carrier: int,
    nodes: np.ndarray,
    load: np.ndarray,
    power: np.ndarray,
    energy: np.ndarray,
    imports: np.ndarray,
) -> list[str]:
    def where(chosen: np.ndarray) -> str:
        return f"Demand for {system.carriers[carrier]} at {listed(system.nodes[chosen], 4)}"

    unit = str(system["carrier_unit"][carrier])
    fix = f"Add supply or a connection, raise a limit, or give demand.{system.carriers[carrier]} an unserved_cost."
    if load.any() and not energy.any():
        yearly = system.yearly(load.sum(0))
        return [
            f"{where(nodes[load.any(1)])} ({yearly:,.6g} {unit} a year) cannot be met: nothing can supply it. {fix}"
        ]
    alone = [
        f"{where(nodes[[i]])} {short} {fix}"
        for i in range(len(nodes))
        if (short := _short_steps(system, load[i], power[i] + imports[i], unit))
    ]
    if alone:
        return alone
    if short := _short_steps(system, load.sum(0), power.sum(0), unit):
        return [f"{where(nodes)} together {short} {fix}"]
    needed, most = float(system.yearly(load.sum(0))), float(energy.sum())
    if needed > most * (1 + _TOLERANCE) + _TOLERANCE:
        return [
            f"{where(nodes)} cannot be met: it takes {needed:,.6g} {unit} a year and at most {most:,.6g} {unit} can be "
            f"supplied, {needed - most:,.6g} {unit} short. {fix}"
        ]
    return []


def _short_steps(system: System, load: np.ndarray, most: np.ndarray, unit: str) -> str:
    load, most, weight = np.broadcast_arrays(load, most, system["step_weight"])
    short = np.where(load > most * (1 + _TOLERANCE) + _TOLERANCE, load - most, 0.0)
    if not short.any():
        return ""
    first, worst = int(np.argmax(short > 0)), int(short.argmax())
    mw = restated("MW", unit)
    return (
        f"cannot be met in {np.count_nonzero(short)} of {len(short)} steps, the first at {system.step_name(first)}. "
        f"At worst, at {system.step_name(worst)}, it is {load[worst]:,.6g} {mw} and at most {most[worst]:,.6g} {mw} "
        f"can be supplied: {short[worst]:,.6g} {mw} short. At least {short @ weight:,.6g} {unit} a year is missing."
    )


def _most_discharge(system: System) -> np.ndarray:
    """Return the most that stores can deliver, net of charging, by carrier, node and step."""
    energy, duration = system.most_capacity("store_energy_asset"), system["store_duration"]
    power = np.fmin(system.most_capacity("store_power_asset"), energy / duration)
    emptied = energy * system["store_discharge_efficiency"] / system["step_hours"].min()
    most = np.zeros(system.island.shape)
    np.add.at(most, system.carrier_of("store"), np.where(system["store_at"], np.minimum(power, emptied), 0))
    return most[..., None]


def _most_import(system: System, carrier: int) -> np.ndarray:
    chosen = system.carrier_of("edge") == carrier
    delivered = (system.most_capacity("edge_asset") * system["edge_efficiency"])[chosen]
    most = np.full(len(system.nodes), np.inf if system["carrier_pooled"][carrier] else 0.0)
    for end in ("edge_from", "edge_to"):
        np.add.at(most, system.positions(end, "node")[chosen], delivered)
    return most


def _most_energy(system: System, own: np.ndarray, supplied: np.ndarray) -> np.ndarray:
    """Return the most MWh a year by carrier and node. Stores add none, as they end where they start."""
    best = [each.efficiency.max(-1, keepdims=True) for each in system.outputs]
    limits = system.yearly(system.most_input)[..., None]
    return _converted(system, system.yearly(own)[..., None], supplied, best, limits)[..., 0]


def _with_converters(system: System, own: np.ndarray, supplied: np.ndarray) -> np.ndarray:
    return _converted(system, own, supplied, [each.efficiency for each in system.outputs], system.most_input)


def _converted(
    system: System, own: np.ndarray, supplied: np.ndarray, efficiencies: list[np.ndarray], limits: np.ndarray
) -> np.ndarray:
    """Add to `own` what converters can make. Starting from unlimited inputs, each round stays an upper bound."""
    steps = max(own.shape[-1], limits.shape[-1], *(each.shape[-1] for each in efficiencies))
    inputs = np.where(supplied, np.inf, 0.0)[..., None]
    for _ in range(_ROUNDS):
        most = np.broadcast_to(own, (*own.shape[:2], steps)).copy()
        for output, efficiency in zip(system.outputs, efficiencies, strict=True):
            most[output.supplied] += times(efficiency, np.minimum(limits[output.converter], inputs[output.taken]))
        totals = np.zeros((system.island.max() + 1, steps))
        for island, row in zip(system.island.ravel(), most.reshape(-1, steps), strict=True):
            totals[island] += row
        inputs = totals[system.island]
    return most
