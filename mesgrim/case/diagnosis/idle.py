"""Demand that nothing can reach, and technologies that can never run."""

from collections.abc import Iterator

import numpy as np

from mesgrim.case.diagnosis.system import System
from mesgrim.files.suggestions import listed


def idle_parts(system: System, *, whole: bool) -> list[str]:
    """Describe what can play no part in any solution.

    A technology is named only if that holds at all its nodes, and only if the steps are the `whole` series:
    solar panels are no slip because the selected hours fall at night.
    """
    supplied, has_load = system.supplied(system.most_supply), system.series("demand_load").any(-1)
    messages = [
        f"Nothing can supply {carrier} at {listed(system.nodes[cut_off], 4)}, so all demand there goes unserved."
        for carrier, cut_off in zip(
            system.carriers, has_load & ~supplied & system["demand_may_go_unserved"], strict=True
        )
        if cut_off.any()
    ]
    if not whole:
        return messages
    if not has_load.any() and not len(system["sink"]):
        return ["The case has no demand."]
    used = has_load | system["carrier_may_dump"][:, None]
    np.logical_or.at(used, system.positions("sink_carrier"), system["sink_at"])
    np.logical_or.at(used, system.positions("converter_input"), system["converter_at"])
    used = system.in_group(used)
    for name, can_run, takes, gives in _technologies(system):
        if why := _why_idle(system, can_run, [(each, supplied) for each in takes], [(each, used) for each in gives]):
            messages.append(f"{name} can never be of use: {why}.")
    return messages


def _technologies(system: System) -> Iterator[tuple[str, np.ndarray, list[int], list[int]]]:
    """Yield each name, the nodes where it has capacity, and the carriers that it takes and gives."""
    for name, flow, carrier in zip(
        system["source"], system.most_supply, system.positions("source_carrier"), strict=True
    ):
        yield name, flow.any(-1), [], [carrier]
    for name, flow, carrier in zip(
        system["sink"], system.most_flow("sink"), system.positions("sink_carrier"), strict=True
    ):
        yield name, flow.any(-1), [carrier], []
    for i, carrier in enumerate(system.positions("converter_input")):
        gives = [each.supplied for each in system.outputs if each.converter == i and each.efficiency.all()]
        yield system["converter"][i], system.most_input[i].any(-1), [carrier], gives
    room = (system.most_capacity("store_energy_asset") > 0) & (system.most_capacity("store_power_asset") > 0)
    for name, at, carrier in zip(
        system["store"], system["store_at"] & room, system.positions("store_carrier"), strict=True
    ):
        yield name, at, [carrier], [carrier]
    for name in np.unique(system["edge_network"]):
        edges = (system["edge_network"] == name) & (system.most_capacity("edge_asset") > 0)
        carriers = list(system.positions("edge_carrier")[edges][:1])
        yield name, np.isin(system.nodes, system["edge_from"][edges]), carriers, carriers


def _why_idle(
    system: System, at: np.ndarray, takes: list[tuple[int, np.ndarray]], gives: list[tuple[int, np.ndarray]]
) -> str:
    if not at.any():
        return "its capacity or availability is 0 everywhere"
    for needs, verb in ((takes, "supplies"), (gives, "uses")):
        for carrier, possible in needs:
            if not (at := at & possible[carrier]).any():
                return f"nothing {verb} {system.carriers[carrier]} where it stands"
    return ""
