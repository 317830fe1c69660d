"""Parts of a case that can do nothing: demand that nothing reaches, and technologies, nodes and bounds without use."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.diagnosis.reach import Reach
from mesgrim.diagnosis.system import System
from mesgrim.files.suggestions import listed

_WITH_FLOW = ("source", "sink", "converter")


def idle_parts(data: xr.Dataset, *, whole: bool) -> list[str]:
    """Describe what can play no part in any solution, in any period or draw.

    A technology is named only if that holds at all its nodes. Unless the steps are the `whole` series, it
    is taken to be available: solar panels are no slip because the selected hours fall at night.
    """
    system = System(_at_their_best(data, whole=whole))
    reach, has_load = Reach.of(system), system.series("demand_load").any(-1)
    messages = [
        f"Nothing can supply {carrier} at {listed(system.nodes[cut_off], 4)}, so all demand there goes unserved."
        for carrier, cut_off in zip(
            system.carriers, has_load & ~reach.supplied & system["demand_may_go_unserved"], strict=True
        )
        if cut_off.any()
    ]
    when = "" if whole else " in the selected hours"
    if not has_load.any() and not len(system["sink"]):
        return [f"The case has no demand{when}."]
    for name, can_run, takes, gives in _technologies(system):
        if why := _why_idle(system, reach, can_run, takes, gives, when):
            messages.append(f"{name} can never be of use: {why}.")
    if (unused := ~reach.used.any(0)).any():
        why = f"there is no demand or sink there{when}, and no edge leads to one"
        messages.append(f"Nothing at {listed(system.nodes[unused], 4)} can be of use: {why}.")
    if system["co2_price"].any() and not any(system[f"{kind}_emissions"].any() for kind in _WITH_FLOW):
        messages.append("The co2_price has no effect: nothing has emissions.")
    return [*messages, *_idle_groups(system), *_idle_targets(system)]


def _at_their_best(data: xr.Dataset, *, whole: bool) -> xr.Dataset:
    """Merge periods and draws into one, in which everything can do what it can in any."""
    merged = {}
    for name, variable in data.data_vars.variables.items():
        if not whole and str(name).endswith("_availability"):
            variable = xr.ones_like(variable.isel(time=0, missing_dims="ignore"))
        if dims := [dim for dim in ("period", "draw") if dim in variable.dims]:
            variable = abs(variable) if str(name).endswith("_emissions") else variable
            variable = variable.reduce(np.max, dims)
        merged[name] = variable
    return data.assign(merged)


def _technologies(system: System) -> Iterator[tuple[str, np.ndarray, list[int], list[int]]]:
    """Yield each name, the nodes where it has capacity, and the carriers that it takes and gives."""
    for name, flow, carrier in zip(system["source"], system.most_supply, system.carrier_of("source"), strict=True):
        yield name, flow.any(-1), [], [carrier]
    for name, flow, carrier in zip(system["sink"], system.most_flow("sink"), system.carrier_of("sink"), strict=True):
        yield name, flow.any(-1), [carrier], []
    for i, inputs in enumerate(system.inputs):
        takes = [carrier for carrier, ratio in inputs if ratio[system["converter_at"][i]].all()]
        gives = [each.supplied for each in system.outputs if each.converter == i and each.efficiency.all()]
        yield system["converter"][i], system.most_input[i].any(-1), takes, gives
    for name, at, carrier in zip(system["store"], system.store_has_room, system.carrier_of("store"), strict=True):
        yield name, at, [carrier], [carrier]
    for name in np.unique(system["edge_network"]):
        edges = (system["edge_network"] == name) & system.edge_can_carry
        carriers = list(system.carrier_of("edge")[edges][:1])
        ends = [system["edge_from"][edges], system["edge_to"][edges & ~system["edge_one_way"]]]
        yield name, np.isin(system.nodes, np.concatenate(ends)), carriers, carriers


def _why_idle(system: System, reach: Reach, at: np.ndarray, takes: list[int], gives: list[int], when: str) -> str:
    if not at.any():
        return "it stands at no node, or its capacity or availability is 0 everywhere"
    for carrier in takes:
        if not (at := at & reach.supplied[carrier]).any():
            return f"nothing supplies {system.carriers[carrier]} where it stands"
    for carrier in gives:
        if not (at := at & reach.used[carrier]).any():
            return f"nothing uses {system.carriers[carrier]} where it stands{when}"
    return ""


def _idle_groups(system: System) -> Iterator[str]:
    for at, name in enumerate(system["group"]):
        stands = [(system[f"group_{kind}s"][at] & system[f"{kind}_at"]).any() for kind in _WITH_FLOW]
        if not any(stands) and not system["group_edges"][at].any():
            yield f"The group {name} limits nothing: none of its technologies stands at its nodes."


def _idle_targets(system: System) -> Iterator[str]:
    stands = system["source_at"]
    emits = system.series("source_emissions").any(-1) & stands
    for at, (name, kind) in enumerate(zip(system["target"], system["target_kind"], strict=True)):
        if kind == "max_investment":
            why = "nothing has a capex" if not system["asset_capex"].any() else ""
        elif kind == "max_unserved":
            may_fail = system["target_demands"][at] & system["demand_may_go_unserved"]
            why = "no demand that it counts has an unserved_cost" if not may_fail.any() else ""
        elif system["target_sinks"][at].any() or system["target_converters"][at].any():
            why = ""
        elif not (system["target_sources"][at] & stands.any(-1)).any():
            why = "none of its sources stands at any node"
        else:
            counted = system["target_sources"][at][:, None] & ~system["target_skips_node"][at]
            counts_none = kind == "max_emissions" and not (counted & emits).any()
            why = "none of its sources has emissions" if counts_none else ""
        if why:
            yield f"The target {name} counts nothing: {why}."
