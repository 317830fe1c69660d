"""Committable components, as far as a case's ``commitment`` says exactly the same."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mesgrim.importing.components import Component
from mesgrim.importing.parts import Size, Values
from mesgrim.importing.steps import compact


@dataclass(frozen=True)
class Commitment:
    """Units that are on or off: the `size` of all and that of a `unit`, and the case's cost of starting one."""

    size: Size
    unit: float
    start_cost: np.ndarray

    def values(self, low: np.ndarray, high: np.ndarray, scale: float) -> Values:
        """Give the keys of a capacity that is `scale` times PyPSA's, of which a flow uses `low` to `high`."""
        return {
            ("availability",): (high > 0) & (low <= high),  # a part of a unit cannot be online
            ("unit_size",): self.unit * scale,
            ("commitment", "min_load"): low.clip(max=1),
            ("commitment", "start_cost"): self.start_cost / (self.unit * scale),
        }


def read_commitment(component: Component, size: Size) -> Commitment | None:
    """Give the commitment, or None if there is none, if it changes nothing, or if it is lost."""
    if not component.flag("committable") or _may_stay_on(component, size):
        return None
    module = component.number("p_nom_mod")
    if obstacle := next(_obstacles(component, size, module), ""):
        component.lose("committable", f"A case's commitment cannot be combined with {obstacle}.")
        return None
    if not (size.extendable or size.fixed) or not (component["p_max_pu"] > 0).any():
        return None
    if size.extendable and _is_on_before(component).any():
        # In PyPSA, a module that was on before has to be built.
        if size.most < module:
            component.refuse("p_nom_max", "This has no room for the module that is on before the first snapshot.")
        size = replace(size, least=max(size.least, module))
    # PyPSA counts a start once, whatever the weightings of its snapshot and its period.
    steps = component.of.steps
    once = compact((steps.hours / steps.weight)[None, None]) / (steps.period_weight[0] if steps.periods else 1)
    return Commitment(size, module or size.fixed, component["start_up_cost"] * once)


def _may_stay_on(component: Component, size: Size) -> bool:
    """Tell whether being on is free, and never in the way."""
    can_idle = (component["p_min_pu"] <= 0).all() and (component["p_max_pu"] >= 0).all()
    no_gain = all((component[f"{switch}_cost"] >= 0).all() for switch in ("start_up", "shut_down"))
    is_one_unit = not size.extendable and not size.unlimited and not component["p_nom_mod"].any()
    is_free = no_gain and not component["stand_by_cost"].any() and not _has_ramps(component)
    return bool(can_idle and is_one_unit and is_free and _is_on_before(component).all())


def _obstacles(component: Component, size: Size, module: float) -> Iterator[str]:
    """Name what PyPSA has a rule for, and a case has not."""
    high, start = component["p_max_pu"], component["start_up_cost"]
    is_several = size.extendable or module not in (0, size.fixed)
    yield from (f"a {name} above 1" for name in ("min_up_time", "min_down_time") if (component[name] > 1).any())
    yield from (f"a {name}" for name in ("stand_by_cost", "shut_down_cost") if component[name].any())
    yield from (f"a {name} below 0" for name in ("p_min_pu", "p_max_pu", "start_up_cost") if component[name].min() < 0)
    if _has_ramps(component):
        yield "PyPSA's ramp limits"
    if size.unlimited or (size.extendable and not module):
        yield "an extendable or infinite p_nom without a p_nom_mod"
    if module and ((size.share != 1).any() or component["p_nom_mod"].size > 1):
        yield "modules that differ between the scenarios"
    if is_several and ((high > 0) & (high < high.max())).any():
        yield "a p_max_pu of several modules that varies"
    if start.any() and (is_several or len(size.stands) > 1 or not _is_on_before(component).all()):
        yield "a start_up_cost in the first snapshot of a period, where its starts are free"


def _is_on_before(component: Component) -> np.ndarray:
    return (component["up_time_before"] >= 1) & (component["down_time_before"] <= 0) & component.stands[0]


def _has_ramps(component: Component) -> bool:
    """Tell whether a ramp may bind. Where one of a pair is given, PyPSA takes the other to be 1."""
    for way, switch in (("up", "start_up"), ("down", "shut_down")):
        given = [component[f"ramp_limit_{each}"] for each in (way, switch)]
        if all(np.isnan(each).all() for each in given):
            continue
        running, switching = (np.where(np.isnan(each), 1.0, each) for each in given)
        is_wide = (running >= switching).all() and switching.min() >= component["p_max_pu"].max()
        if not is_wide or (component["p_min_pu"] < 0).any() or not np.isnan(component["p_init"]).all():
            return True
    return False
