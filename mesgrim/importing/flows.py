"""Generators, links and processes: one flow within limits, which gives to some balances and takes from others."""

from dataclasses import dataclass, field, replace

import numpy as np

from mesgrim.importing.commitment import Commitment, read_commitment
from mesgrim.importing.components import Component
from mesgrim.importing.parts import Size
from mesgrim.importing.steps import ONE, ZERO, Steps, compact

_ROUNDING = 1e-7
_NO_LIMIT = np.full((1, 1, 1), np.inf)


@dataclass(frozen=True, kw_only=True)
class Flow:
    """PyPSA's ``p``. Its limits, and its ramps from step to step, are shares of the capacity."""

    origin: Component
    stem: str
    size: Size
    low: np.ndarray = field(default_factory=ZERO.copy)
    high: np.ndarray = field(default_factory=ONE.copy)
    cost: np.ndarray = field(default_factory=ZERO.copy)
    rise: np.ndarray = field(default_factory=_NO_LIMIT.copy)
    fall: np.ndarray = field(default_factory=_NO_LIMIT.copy)
    prescribed: np.ndarray = field(default_factory=lambda: np.nan * ONE)
    commitment: Commitment | None = None

    @property
    def ramps(self) -> bool:
        """Whether a ramp is limited."""
        return bool(np.isfinite(self.rise).any() or np.isfinite(self.fall).any())


def read_ports(component: Component) -> dict[str, np.ndarray]:
    """Give what each bus gets for a unit of flow. One that gets nothing is left out."""
    ports: dict[str, np.ndarray] = {}
    for port, bus in component.buses.items():
        if component.kind == "Link":
            gets = -ONE if port == "bus0" else component["efficiency" if port == "bus1" else f"efficiency{port[3:]}"]
        else:
            gets = component["sign" if port == "bus" else f"rate{port[3:]}"]
        ports[bus] = compact(ports.get(bus, 0.0) + gets)
    return {bus: gets for bus, gets in ports.items() if gets.any()}


def read_flow(component: Component, stem: str, steps: Steps) -> Flow:
    """Read the limits and costs."""
    size = Size.of(component)
    low, commitment = component["p_min_pu"], read_commitment(component, size)
    if component.flag("committable") and not commitment:
        low = np.minimum(low, 0)  # Without its commitment, a plant must still be able to stop.
    flow = Flow(
        origin=component,
        stem=stem,
        size=size,
        low=low * size.share,
        high=component["p_max_pu"] * size.share,
        cost=component["marginal_cost"] * steps.cost_factor,
        prescribed=component["p_set"],
        commitment=commitment,
    )
    if commitment:
        return replace(flow, size=commitment.size)
    if not size.unlimited:
        flow = _with_ramps(_with_set_points(flow), steps)
    return within_limits(flow, "p_min_pu")


def within_limits(flow: Flow, attribute: str) -> Flow:
    """Deal with a lower limit above the upper, which only a capacity of 0 can meet."""
    size = flow.size
    low, high = (np.sign(flow.low), np.sign(flow.high)) if size.unlimited else (flow.low, flow.high)
    excess = np.maximum(low, -high) if size.unlimited else low - high
    if size.extendable and (excess >= 0).all() and flow.origin[least := f"{flow.origin.nominal}_min"].max() < 0:
        flow.origin.lose(least, "Nothing keeps this capacity from falling below 0, which it cannot in a case.")
    if (excess * size.in_periods > _ROUNDING).any():
        if size.extendable and not size.least:
            size = replace(size, most=0.0)
        elif size.extendable or size.fixed:
            flow.origin.refuse(attribute, "In some snapshot, no dispatch lies within the limits and ramps.")
    return replace(flow, size=size, low=compact(np.minimum(low, high)), high=compact(high))


def _with_set_points(flow: Flow) -> Flow:
    """Narrow the limits of a fixed capacity to ``p_set``, if that lies within them."""
    if flow.size.extendable or not flow.size.fixed or np.isnan(flow.prescribed).all():
        return flow
    share = flow.prescribed / flow.size.fixed
    if ((share < flow.low) | (share > flow.high)).any():
        return flow
    return replace(flow, low=np.fmax(flow.low, share), high=np.fmin(flow.high, share), prescribed=np.nan * ONE)


def _with_ramps(flow: Flow, steps: Steps) -> Flow:
    component, size = flow.origin, flow.size
    rise, fall = _ramp(flow, "up", "start_up"), _ramp(flow, "down", "shut_down")
    if np.isinf(rise).all() and np.isinf(fall).all():
        return flow
    before, first = component["p_init"], compact(np.arange(steps.rows.size).reshape(-1, 1, steps.count) == 0)
    low, high = flow.low, flow.high
    if not np.isnan(before).all():
        if size.extendable:
            component.lose("p_init", "A case leaves the first step free of ramps.")
        elif size.fixed:
            low = np.fmax(low, np.where(first, before / size.fixed - fall, np.nan))
            high = np.fmin(high, np.where(first, before / size.fixed + rise, np.nan))
    if (rise >= high - np.roll(low, 1, 2)).all():
        rise = _NO_LIMIT
    if (fall >= np.roll(high, 1, 2) - low).all():
        fall = _NO_LIMIT
    flow = replace(flow, rise=rise, fall=fall)
    return replace(
        flow, low=_reachable(low, rise, fall), high=high if (high > 0).any() else -_reachable(-high, fall, rise)
    )


def _ramp(flow: Flow, way: str, switch: str) -> np.ndarray:
    """Read a ramp. PyPSA takes it to be 1 where only that for switching is given."""
    limit, switching = flow.origin[f"ramp_limit_{way}"], flow.origin[f"ramp_limit_{switch}"]
    if (limit < 0).any():
        flow.origin.refuse(f"ramp_limit_{way}", "The ramp is below 0.")
    limit = np.where(np.isnan(limit), np.where(np.isnan(switching), np.inf, 1.0), limit)
    return limit * np.where(np.isfinite(limit), flow.size.share, 1.0)


def _reachable(least: np.ndarray, rise: np.ndarray, fall: np.ndarray) -> np.ndarray:
    """Raise a least flow to what the ramps force before and after it.

    In a case, a ramp gives way to a jump of the least flow. In PyPSA it does not, and after this there is no such jump.
    """
    if least.shape[2] == 1:
        return least
    least, rise, fall = np.broadcast_arrays(least, *(np.minimum(each, np.ptp(least)) for each in (rise, fall)))
    risen, fallen = rise.cumsum(2), fall.cumsum(2)
    ahead = risen + np.maximum.accumulate((least - risen)[..., ::-1], 2)[..., ::-1]
    behind = np.maximum.accumulate(least + fallen, 2) - fallen
    forced = np.maximum(ahead, behind)
    return np.where(forced > least + 1e-10, forced, least)
