"""From a PyPSA network to the content of a case."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.importing import edges, storage
from mesgrim.importing.attributes import HARMLESS_KINDS, check_attributes
from mesgrim.importing.components import Component, Kind, with_dependent_values
from mesgrim.importing.document import Document
from mesgrim.importing.findings import Findings
from mesgrim.importing.flows import read_flow, read_ports
from mesgrim.importing.limits import Limits
from mesgrim.importing.parts import Part, Plan, Values
from mesgrim.importing.places import Places, carriers_of_buses
from mesgrim.importing.ports import Wiring
from mesgrim.importing.steps import Steps
from mesgrim.importing.technologies import stems_of
from mesgrim.schema.limits import MAX_STEPS, MAX_VALUES

_FLOWS, _LINES = ("Generator", "Link", "Process"), ("Line", "Transformer")
_PLACED = ("Load", *_FLOWS, "StorageUnit", "Store", *_LINES)
KINDS = ("Bus", "Carrier", "GlobalConstraint", *_PLACED)


@dataclass(frozen=True)
class Translation:
    """The keys of a case, the tables that they name, and where it differs from the network."""

    content: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    notes: list[str]


def translate(network: Any, *, name: str, file: str, leave_out: bool) -> Translation:
    """Restate a network, which is left as it is. Messages call it `file`."""
    findings = Findings(file)
    _check_whole(network, findings)
    try:
        steps = Steps(network, findings)
        with with_dependent_values(network):
            kinds = {kind: Kind(network.c[kind], steps, findings) for kind in KINDS}
            plan = _plan(kinds, steps)
    except (ValueError, TypeError) as error:  # an unknown type of line, or text in place of a number
        fix = "Mend the network; PyPSA's consistency_check() may tell more."
        raise InputError(Fault(file, "", f"The network is not sound: {error}", fix)) from error
    notes = findings.settle(leave_out=leave_out)
    document = Document(plan, kinds)
    content = document.content(name, notes)
    return Translation(content, document.frames(findings.left_out()), notes)


def _check_whole(network: Any, findings: Findings) -> None:
    steps = len(network.snapshots)
    findings.require(np.array(len(network.c["Bus"].static) > 0), "buses", "must be at least one")
    findings.require(np.array(0 < steps <= MAX_STEPS), "snapshots", f"must be 1 to {MAX_STEPS:,}")
    rule = f"times the snapshots must be at most {MAX_VALUES:,}"
    findings.require(np.array(len(network.c["Bus"].static) * steps <= MAX_VALUES), "buses", rule)
    if network.has_risk_preference and network.risk_preference["omega"]:
        findings.lost["Network", "risk_preference", "A case minimises the mean cost."][network.name] = None
    for kind in KINDS:
        names = network.c[kind].static.index
        for name in names[names.duplicated()].get_level_values(-1):
            findings.faults[kind, "name", "Several components have this name."][str(name)] = None
    if findings.faults:
        findings.settle(leave_out=True)
    for tables in network.components:
        if tables.name not in (*KINDS, *HARMLESS_KINDS):
            problem = "This version of mesgrim does not know the kind of component."
            findings.lost[tables.name, "all", problem] |= dict.fromkeys(map(str, tables.static.index.unique(-1)))


def _plan(kinds: dict[str, Kind], steps: Steps) -> Plan:
    for kind in kinds.values():
        check_attributes(kind)
    buses = list(kinds["Bus"])
    names = {bus.name for bus in buses}
    active = {kind: [each for each in kinds[kind] if each.stands.any() and _is_placed(each, names)] for kind in _PLACED}
    stems = stems_of(each for kind in _PLACED[1:] for each in active[kind])
    lines = [line for kind in _LINES for line in active[kind]]
    line_ends = [list(line.buses.values()) for line in lines]
    carriers = carriers_of_buses(buses, line_ends)
    flows = [(read_flow(each, stems[each], steps), read_ports(each)) for kind in _FLOWS for each in active[kind]]
    are_edges = [edges.is_edge(flow, ports, carriers) for flow, ports in flows]
    ends = [
        [list(ports) for (_, ports), edge in zip(flows, are_edges, strict=True) if edge == as_edge]
        for as_edge in (True, False)
    ]

    plan = Plan(steps, Places(buses, line_ends, *ends), stems)
    wiring, spots = Wiring(plan), plan.places.spots
    for (flow, ports), is_edge in zip(flows, are_edges, strict=True):
        if is_edge:
            edges.add_link(plan, flow, ports)
        else:
            wiring.add(flow, {spots[bus]: gets for bus, gets in ports.items()})
    for unit in active["StorageUnit"]:
        storage.add_storage_unit(plan, wiring, unit)
    for store in active["Store"]:
        storage.add_store(plan, wiring, store)
    edges.add_lines(plan, wiring, lines, carriers)
    for load in active["Load"]:
        plan.add_load(spots[load.text("bus")], -load["sign"] * load["p_set"])
    _add_negative_loads(plan)
    Limits(plan, kinds).add_all()
    return plan


def _is_placed(component: Component, buses: set[str]) -> bool:
    unknown = [port for port, bus in component.buses.items() if bus not in buses]
    for port in unknown:
        component.refuse(port, "The network has no such bus.")
    return not unknown


def _add_negative_loads(plan: Plan) -> None:
    """Turn what loads feed in, on balance, into a source that must run."""
    for spot, load in plan.loads.items():
        if (most := -load.min()) > 0:
            share, plan.loads[spot] = -load.clip(max=0) / most, load.clip(0)
            values: Values = {("existing",): most, ("availability",): share, ("min_output",): 1.0}
            plan.add(Part("sources", "negative load", (spot.node,), {"carrier": spot.carrier}, values))
