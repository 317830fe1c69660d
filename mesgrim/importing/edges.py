"""Lines, transformers, and the links that merely move a carrier."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from mesgrim.case.cycles import Cycle, short_cycles
from mesgrim.importing.components import Component
from mesgrim.importing.flows import Flow, within_limits
from mesgrim.importing.parts import Part, Plan, Row, Size, Values
from mesgrim.importing.ports import Wiring
from mesgrim.importing.steps import ONE

_NEGLIGIBLE = 1e-7  # of the smallest reactance
_NO_ANGLE = 1e-12  # degrees


def is_edge(flow: Flow, ports: dict[str, np.ndarray], carriers: dict[str, str]) -> bool:
    """Tell whether a link sends one carrier from ``bus0`` to another bus, at a steady loss and free to stop."""
    if len(ports) != 2 or any(gets.size > 1 for gets in ports.values()) or len({carriers[bus] for bus in ports}) > 1:
        return False
    sent, delivered = (gets.item() for gets in ports.values())
    free = not flow.ramps and np.isnan(flow.prescribed).all() and (flow.low <= 0).all() and (flow.high >= 0).all()
    return bool(sent == -1 and 0 < delivered <= 1 and free and not flow.commitment)


def add_link(plan: Plan, flow: Flow, ports: dict[str, np.ndarray]) -> None:
    """Add a link as an edge. PyPSA runs it backwards by a negative flow, which also turns its loss and cost around."""
    _, efficiency = (gets.item() for gets in ports.values())
    forward, back = flow.high, -flow.low * efficiency
    if flow.size.unlimited:
        forward, back = (np.sign(each) * flow.size.in_periods for each in (forward, back))
    room = max(float(forward.max()), float(back.max()), 1.0)
    values: Values = {("efficiency",): efficiency, ("availability",): forward / room, ("variable_cost",): flow.cost}
    if back.any():
        values["back_efficiency",], values["back_availability",] = 1 / efficiency, back / room
        values["back_cost",] = -flow.cost / efficiency
    _add_edge(plan, flow, list(ports), {} if back.any() else {"one_way": True}, values, room)


def add_lines(plan: Plan, wiring: Wiring, lines: list[Component], carriers: dict[str, str]) -> None:
    """Add lines and transformers, with the reactances by which PyPSA writes the voltage law."""
    ends = [list(line.buses.values()) for line in lines]
    given = np.array([line.number("x_pu_eff" if carriers[line.text("bus0")] == "AC" else "r_pu_eff") for line in lines])
    # PyPSA leaves a line of infinite reactance out of its cycles, also in a grid that goes by resistances.
    given[[np.isinf(line.number("x_pu_eff")) for line in lines]] = np.inf
    cycles = short_cycles(
        {at: (one, other) for at, (one, other) in enumerate(ends) if one != other and given[at] < np.inf}
    )
    in_cycle = {at for cycle in cycles for at in cycle}
    reactances = _above_zero(given, ends, in_cycle)
    _check_phase_shifts(lines, cycles)
    for at, line in enumerate(lines):
        size = Size.of(line)
        high, most = line["s_max_pu"] * size.share, _most_by_angle(line)
        if is_fixed := not size.extendable and not size.unlimited:
            high = np.minimum(high, most / (size.fixed or 1))
        flow = within_limits(Flow(origin=line, stem=plan.stems[line], size=size, low=-high, high=high), "s_max_pu")
        if at in in_cycle:
            _check_in_cycle(flow, given[at])
        if ends[at][0] == ends[at][1]:
            wiring.add(flow, {})
            continue
        room = max(float(flow.high.max()), 1.0)
        values: Values = {("availability",): flow.high.clip(0) / room * (size.in_periods if size.unlimited else 1)}
        values["reactance",] = reactances[at]
        part = _add_edge(plan, flow, ends[at], {"power_flow": True}, values, room)
        if not is_fixed and (most < size.most * room).any():
            plan.rows.append(Row(f"angle of {line.name}", [(part, "flow", 1.0)], {"max": most}, per=("time",)))


def _add_edge(plan: Plan, flow: Flow, buses: list[str], settings: dict, values: Values, room: float) -> Part:
    one, other = (plan.places.spots[bus] for bus in buses)
    length = flow.origin.number("length") if "length" in flow.origin.of.defaults else 0.0
    values = {("length_km",): min(max(length, 0), 1e5), **flow.size.values(room), **values}
    settings = {"carrier": one.carrier, **settings}
    place = (one.node, other.node)
    return plan.add(Part("networks", flow.stem, place, settings, values, origin=flow.origin, per_capacity=room))


def _above_zero(given: np.ndarray, ends: list[list[str]], in_cycle: set[int]) -> np.ndarray:
    """Replace reactances of 0, PyPSA's default. Such lines tie the angles of their ends, and share flows freely."""
    reactances, shorted = np.where(given > 0, given, np.inf), DisjointSet(bus for pair in ends for bus in pair)
    if (smallest := reactances[list(in_cycle)].min(initial=np.inf)) < np.inf:
        for at in (at for at in sorted(in_cycle) if given[at] == 0):
            reactances[at] = _NEGLIGIBLE * smallest if shorted.merge(*ends[at]) else np.inf
    return reactances


def _check_in_cycle(flow: Flow, reactance: float) -> None:
    line, size = flow.origin, flow.size
    if reactance < 0:
        line.lose("x", "The voltage law of a case takes no negative reactance.")
    if (size.most if size.extendable else size.fixed) == 0 or not flow.high.all():
        line.remark(
            "s_nom_max" if size.extendable else "s_nom",
            "While this can carry nothing, it is out of service. PyPSA still forces equal angles on its ends, and may "
            "so find a dearer optimum.",
        )


def _check_phase_shifts(lines: list[Component], cycles: list[Cycle]) -> None:
    """Refuse shifts unless they cancel around each cycle, as those of parallel transformers of one type do."""
    shifting = {at: line for at, line in enumerate(lines) if line.kind == "Transformer" and _shifts_phase(line)}
    for cycle in cycles:
        ways = {shifting[at]: way for at, way in sorted(cycle.items()) if at in shifting}
        left = sum(way * each["phase_shift"] for each, way in ways.items())
        if np.any(np.abs(left) > _NO_ANGLE) or any(map(_is_steered, ways)):
            for each in ways:
                each.lose("phase_shift", "The voltage law of a case has no phase shifts.")


def _shifts_phase(transformer: Component) -> bool:
    return bool(transformer["phase_shift"].any()) or _is_steered(transformer)


def _is_steered(transformer: Component) -> bool:
    return bool((transformer["phase_shift_min"] < transformer["phase_shift_max"]).any())


def _most_by_angle(line: Component) -> np.ndarray:
    """Give the MW that the largest difference in angle allows, whatever the capacity."""
    if np.isinf(angle := line["v_ang_max"]).all() or (line.kind == "Line" and line.text("carrier") != "AC"):
        return np.inf * ONE
    with np.errstate(divide="ignore", invalid="ignore"):
        most = np.radians(angle) / line["x_pu_eff"]
    if (line.kind == "Transformer" and _shifts_phase(line)) or (most < 0).any():
        line.lose("v_ang_max", "A case has no such limit beside a phase shift or a negative reactance.")
        return np.inf * ONE
    return np.where(np.isnan(most), np.inf, most)
