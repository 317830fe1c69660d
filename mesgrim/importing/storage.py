"""Stores and storage units."""

from dataclasses import dataclass, replace

import numpy as np

from mesgrim.importing.components import Component
from mesgrim.importing.flows import Flow, within_limits
from mesgrim.importing.parts import Part, Plan, Row, Size, Values, capacity_term, flow_terms
from mesgrim.importing.places import Spot
from mesgrim.importing.ports import Wiring
from mesgrim.importing.steps import ONE, ZERO, compact

_BELOW_ONE = float(np.nextafter(1, 0))


@dataclass(frozen=True)
class Ends:
    """How the level of a store begins and ends. `declared_cyclic` is the flag by which global constraints go."""

    initial: np.ndarray
    cyclic: bool
    per_period: bool
    declared_cyclic: bool
    initial_per_period: bool

    @classmethod
    def of(cls, store: Component) -> "Ends":
        """Read them. Without periods, PyPSA ignores the flags for each period."""
        names = (
            ("e_initial", "e_cyclic")
            if store.kind == "Store"
            else ("state_of_charge_initial", "cyclic_state_of_charge")
        )
        starts_anew, cycles_anew = (bool(store.of.steps.periods) and store.flag(f"{name}_per_period") for name in names)
        per_period, declared = starts_anew or cycles_anew, store.flag(names[1])
        return cls(store[names[0]], cycles_anew if per_period else declared, per_period, declared, starts_anew)


def add_store(plan: Plan, wiring: Wiring, store: Component) -> None:
    """Add a store. Unless its power moves its level one to one, a converter stands between it and its bus."""
    size, spot, steps = Size.of(store), plan.places.spots[store.text("bus")], plan.steps
    cost, sign, stem = store["marginal_cost"] * steps.cost_factor, store["sign"], plan.stems[store]
    is_plain = (sign == 1).all() and (steps.level_factor == 1).all()
    inner = spot if is_plain else plan.places.private(spot, f"{stem} content")
    part = _add_level(plan, store, inner, size, store["e_min_pu"], store["e_max_pu"])
    if is_plain:
        part.values["net_cost",] = cost
        plan.prescribe("set point", [(part, "discharge", 1.0), (part, "charge", -1.0)], store["p_set"], size)
    else:
        power = Size(stands=size.stands)
        flow = Flow(origin=store, stem=f"{stem} discharger", size=power, low=-ONE, cost=cost, prescribed=store["p_set"])
        wiring.add(flow, {spot: sign, inner: -steps.level_factor})
    plan.prescribe("set level", [(part, "level", 1.0)], store["e_set"], size)


def add_storage_unit(plan: Plan, wiring: Wiring, unit: Component) -> None:
    """Add a storage unit as a store of fixed duration or, if that cannot say it, as a store with two converters."""
    size, stem, steps = Size.of(unit), plan.stems[unit], plan.steps
    cost = unit["marginal_cost"] * steps.cost_factor
    out = Flow(origin=unit, stem=f"{stem} discharger", size=size, high=unit["p_max_pu"] * size.share, cost=cost)
    out = within_limits(out, "p_max_pu")
    into = Flow(origin=unit, stem=f"{stem} charger", size=out.size, high=-unit["p_min_pu"] * size.share)
    into = within_limits(into, "p_min_pu")
    size, (out, into) = into.size, (replace(each, low=ZERO, high=each.high.clip(0)) for each in (out, into))
    stored = unit["efficiency_store"] if into.high.any() else ONE
    delivered = unit["efficiency_dispatch"]
    if not delivered.all() or (unit["max_hours"] < 0).any():
        unit.refuse(
            "efficiency_dispatch" if not delivered.all() else "max_hours", "PyPSA can do nothing with this value."
        )
        return
    spot, hours, inflow = plan.places.spots[unit.text("bus")], unit["max_hours"], unit["inflow"] * size.in_periods
    steady = all(each.size == 1 and 0 < each.item() <= 1 for each in (stored, delivered))
    direct = (unit["sign"] == 1).all() and (steps.level_factor == 1).all() and (inflow >= 0).all()
    if steady and direct and not size.unlimited and np.isfinite(hours).all():
        part = _add_level(plan, unit, spot, size, ZERO, hours, room=float(hours.max()) or 1.0)
        room = max(float(out.high.max()), float(into.high.max()), 1.0)
        part.values = _in_power(part.values, size, room) | {("duration",): part.per_capacity / room}
        part.per_capacity = room
        part.values |= {("charge_efficiency",): stored, ("discharge_efficiency",): delivered, ("variable_cost",): cost}
        _limit_power(plan, part, size, "charge", into.high, room)
        _limit_power(plan, part, size, "discharge", out.high, room)
        charge, discharge = [(part, "charge", 1.0)], [(part, "discharge", 1.0)]
    else:
        inner, sign = plan.places.private(spot, f"{stem} content"), unit["sign"]
        endless = np.isinf(hours).all()
        energy = Size(stands=size.stands) if endless else size
        part = _add_level(plan, unit, inner, energy, ZERO, ONE if endless else hours, room=float(hours.max()) or 1.0)
        (discharger,) = wiring.add(
            replace(out, size=size if endless else size.copy()), {spot: sign, inner: -steps.level_factor / delivered}
        )
        (charger,) = wiring.add(replace(into, size=size.copy()), {spot: -sign, inner: steps.level_factor * stored})
        if size.extendable:
            plan.tie(discharger, charger)
            if not endless:
                plan.tie(discharger, part)
        if (inflow < 0).any():
            plan.add_load(inner, -inflow.clip(max=0) * steps.level_factor)
        charge, discharge = flow_terms([charger]), flow_terms([discharger])
    if (inflow > 0).any():
        factor = steps.level_factor
        part.values["inflow",] = inflow.clip(0) * factor
        part.values["spill_cost",] = unit["spill_cost"] * steps.cost_factor / np.where(factor > 0, factor, 1)
    net = [*discharge, *((each, quantity, -factor) for each, quantity, factor in charge)]
    plan.prescribe("set point", net, unit["p_set"], size)
    plan.prescribe("set charge", charge, unit["p_store_set"], size)
    plan.prescribe("set discharge", discharge, unit["p_dispatch_set"], size)
    plan.prescribe("set level", [(part, "level", 1.0)], unit["state_of_charge_set"], size)


def _add_level(
    plan: Plan, store: Component, spot: Spot, size: Size, low: np.ndarray, high: np.ndarray, *, room: float = 1.0
) -> Part:
    """Add a store of unlimited power, whose level lies between two shares of PyPSA's capacity."""
    limits = Flow(origin=store, stem="", size=size, low=low * size.share, high=high * size.share)
    limits = within_limits(limits, "e_min_pu")
    size, low, high, ends = limits.size, limits.low, limits.high, Ends.of(store)
    room = 1.0 if size.unlimited else max(float(high.max()), float(-low.min()), room)
    values = size.values(room, "energy") | {("overdraft",): -low.clip(max=0) / room}
    if not size.unlimited:
        values |= {("min_level",): low.clip(0) / room, ("max_level",): high.clip(0) / room}
    elif not size.stands.all() or not high.all():
        store.lose(store.nominal, "A store without a limit is there in every step of every period.")
    settings: dict = {"carrier": spot.carrier}
    if not ends.cyclic:
        settings["cyclic"] = False
        values["initial_level",] = ends.initial * (size.in_periods if ends.per_period else size.first_period)
    if size.stands.sum() > 1 and not ends.per_period:
        settings["joins_periods"] = True
        if size.extendable:
            values["energy", "max_capacity"] = np.where(size.in_periods, size.most * room, 0)
    values["standing_loss",] = _standing_loss(store, plan.steps.level_factor)
    values["level_cost",] = store["marginal_cost_storage"] * plan.steps.cost_factor
    part = Part("stores", plan.stems[store], (spot.node,), settings, values, origin=store, per_capacity=room)
    if (below := high < 0).any() and not size.unlimited:
        terms = [(part, "level", 1.0), capacity_term(part, -high.clip(max=0))]
        plan.rows.append(
            Row("highest level", [(p, q, f * below) for p, q, f in terms], {"max": 0.0}, per=("node", "time"))
        )
    return plan.add(part)


def _standing_loss(store: Component, level_factor: np.ndarray) -> np.ndarray:
    loss = store["standing_loss"]
    if ((loss < 0) | (loss > 1)).any():
        store.lose("standing_loss", "A store loses from 0 to all of its level.")
        return ZERO
    return compact(loss if (level_factor == 1).all() else 1 - (1 - loss) ** level_factor).clip(max=_BELOW_ONE)


def _in_power(values: Values, size: Size, room: float) -> Values:
    """State the capacity of a store of fixed duration in MW, as PyPSA does."""
    power = size.values(room, "power")
    if np.ndim(closed := values.get(("energy", "max_capacity"), 1)):
        power["power", "max_capacity"] = np.where(closed, power["power", "max_capacity"], 0)
    return power | {keys: value for keys, value in values.items() if keys[0] != "energy"}


def _limit_power(plan: Plan, part: Part, size: Size, flow: str, share: np.ndarray, room: float) -> None:
    """Keep the charge or the discharge to a share of PyPSA's capacity, where that is less than the store's power."""
    if (share == room).all():
        return
    if size.extendable and share.any():
        terms = [(part, flow, 1.0), capacity_term(part, -share)]
        plan.rows.append(Row(f"most {flow}", terms, {"max": 0.0}, per=("node", "time")))
    else:
        part.values[f"max_{flow}",] = 0.0 if size.extendable else share * size.fixed
