"""A flow with its ports as a source, a sink or a converter, and a second one for the way back."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from mesgrim.importing.flows import Flow
from mesgrim.importing.parts import Part, Plan, Row, Values, flow_terms
from mesgrim.importing.places import Carrier, Spot
from mesgrim.importing.steps import ONE, compact
from mesgrim.schema.families.converters import EFFICIENCY

Ports = dict[Spot, np.ndarray]
_Amounts = dict[str, np.ndarray]  # by carrier, never negative


class Wiring:
    """Adds flows to a plan. A converter stands at one node, so a port elsewhere is reached through a relay.

    A relay is a carrier of its own, with a free edge to that node, and there a free converter to the real carrier.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.places = plan, plan.places
        # By real carrier and direction: the relays, each with the node that it leads to from each node.
        self._relays: dict[tuple[str, bool], dict[str, dict[str, str]]] = defaultdict(dict)

    def add(self, flow: Flow, ports: Ports) -> list[Part]:
        """Add a part for each direction in which the flow can run."""
        home = self._home(flow, ports)
        parts = [self._part(each, sign, home, ports) for each, sign in _directions(flow)]
        if len(parts) > 1 and flow.size.extendable:
            self.plan.tie(*parts)
        self.plan.prescribe("set point", flow_terms(parts), flow.prescribed, flow.size)
        if flow.commitment and ((flow.high > 0) & (flow.high < flow.high.max())).any():
            most = {"max": flow.high * flow.size.fixed}
            self.plan.rows.append(Row("most flow", flow_terms(parts), most, per=("node", "time")))
        return parts

    def _home(self, flow: Flow, ports: Ports) -> str:
        """Choose the node with the most ports that cannot be reached from elsewhere."""
        spots = list(ports) or [self.places.spots[bus] for bus in flow.origin.buses.values()]
        local = [spot for spot in spots if not self.places.carriers[spot.carrier].pooled]
        return Counter(spot.node for spot in local or spots).most_common(1)[0][0]

    def _part(self, flow: Flow, sign: int, home: str, ports: Ports) -> Part:
        takes, gives, steady = self._sides(home, {spot: sign * gets for spot, gets in ports.items()})
        rated, scale = next(iter(steady.items()), ("", 1.0))
        cost = flow.cost / scale
        if rated and len(takes) + len(gives) == 1:
            section, settings = ("sources" if gives else "sinks"), {"carrier": rated}
            values: Values = {("variable_cost",): cost} if gives else {("price",): -cost}
        else:
            section, (settings, values) = "converters", self._converter(takes, gives, rated)
            values["variable_cost",] = cost
        room = max(float(flow.high.max()), 1.0)
        if flow.commitment:
            room = float(flow.high.max())
            values |= flow.commitment.values(flow.low / room, flow.high / room, scale * room)
        elif flow.size.unlimited:
            values["availability",] = flow.high * flow.size.in_periods
        else:
            values |= {("availability",): flow.high / room, ("min_output",): flow.low / room}
            for key, ramp in (("ramp_up", flow.rise), ("ramp_down", flow.fall)):
                if (ramp < room).any():
                    values[key,] = np.minimum(ramp / room, 1) / self.plan.steps.mean_hours
        values = flow.size.values(scale * room) | values
        factors: dict[str, Any] = {"per_flow": sign * scale, "per_capacity": scale * room}
        return self.plan.add(Part(section, flow.stem, (home,), settings, values, origin=flow.origin, **factors))

    def _sides(self, home: str, ports: Ports) -> tuple[_Amounts, _Amounts, dict[str, float]]:
        """Give what is taken and given of each carrier at `home`, and the amounts that never vary."""
        sides: tuple[_Amounts, _Amounts] = ({}, {})
        steady = {}
        for spot, gets in ports.items():
            near = spot.node == home or self.places.carriers[spot.carrier].pooled
            for gives, amount in enumerate((np.maximum(-gets, 0), np.maximum(gets, 0))):
                if amount.any():
                    direct = near and not (gives and spot.carrier in sides[0])
                    carrier = spot.carrier if direct else self._relay(home, spot, gives=bool(gives))
                    sides[gives][carrier] = amount
                    if amount.size == 1:
                        steady[carrier] = amount.item()
        return *sides, steady

    def _converter(self, takes: _Amounts, gives: _Amounts, rated: str) -> tuple[dict, Values]:
        """State all amounts for a unit of an input that never stops."""
        inputs = [rated] if rated in takes else [each for each in takes if rated and takes[each].all()]
        taken = inputs[0] if inputs else self._nothing
        unit = takes.get(taken, ONE)
        values: Values = {("outputs", each): amount / unit for each, amount in (gives or {self._waste: unit}).items()}
        values |= {("co_inputs", each): amount / unit for each, amount in takes.items() if each != taken}
        settings: dict = {"input": taken} | ({"rated_on": rated} if rated in gives else {})
        if any(ratio.max() > EFFICIENCY.high for ratio in values.values()):
            settings["large_ratios"] = True
        return settings, values

    @cached_property
    def _nothing(self) -> str:
        """A free input for converters that have none of their own."""
        carrier = self.places.new_carrier("nothing", Carrier(unit="t", pooled=True))
        self.plan.add(Part("sources", carrier, (self.places.nodes["node"].iloc[0],), {"carrier": carrier}, {}))
        return carrier

    @cached_property
    def _waste(self) -> str:
        """An output for converters that have none of their own."""
        self.plan.dump.append(self.places.new_carrier("no output", Carrier(unit="t", pooled=True)))
        return self.plan.dump[-1]

    def _relay(self, home: str, spot: Spot, *, gives: bool) -> str:
        """Give a carrier that stands at `home` for the balance at `spot`."""
        relays, goal = self._relays[spot.carrier, gives], spot.node
        fitting = (name for name, to in relays.items() if to.get(home, goal) == to.get(goal, goal) == goal)
        if not (name := next(fitting, "")):
            wish = f"{spot.carrier} {'sent' if gives else 'fetched'}"
            name = self.places.new_carrier(wish, Carrier(unit=self.places.carriers[spot.carrier].unit))
        to, way = relays.setdefault(name, {}), 1 if gives else -1
        if goal not in to:
            taken, given = (name, spot.carrier)[::way]
            self.plan.add(Part("converters", name, (goal,), {"input": taken}, {("outputs", given): 1.0}))
            to[goal] = goal
        if home not in to:
            settings = {"carrier": name, "one_way": True}
            self.plan.add(Part("networks", f"{name} route", (home, goal)[::way], settings, {("length_km",): 0.0}))
            to[home] = goal
        return name


def _directions(flow: Flow) -> list[tuple[Flow, int]]:
    """Split a flow into one or two that are never negative, each with its sign."""
    forward = replace(flow, low=np.maximum(flow.low, 0), high=np.maximum(flow.high, 0))
    if (flow.low >= 0).all():
        return [(forward, 1)]
    back = replace(flow, low=np.maximum(-flow.high, 0), high=np.maximum(-flow.low, 0), cost=-flow.cost)
    if (flow.high <= 0).all():
        return [(replace(back, rise=flow.fall, fall=flow.rise), -1)]
    back = Flow(
        origin=flow.origin,
        stem=f"{flow.stem} back",
        size=flow.size.copy(),
        low=back.low,
        high=back.high,
        cost=back.cost,
    )
    if flow.ramps:
        # A ramp holds for the net flow. So the way back runs flat out, and all change is in the way forward.
        most = compact(back.high.max())
        forward, back = replace(flow, low=flow.low + most, high=flow.high + most), replace(back, low=most, high=most)
    return [(forward, 1), (back, -1)]
