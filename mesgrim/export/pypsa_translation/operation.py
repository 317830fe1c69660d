"""Ramps and commitment, which hold for all the cohorts at a node together.

PyPSA's own commitment is another rule: it is whole, charges the first start, and ramps the whole flow. So what is
online is the flow of an auxiliary link.
"""

from typing import Any

import numpy as np

from mesgrim.export.pypsa_translation.draft import Draft, Site
from mesgrim.export.pypsa_translation.parts import Part, value_of
from mesgrim.export.pypsa_translation.sums import is_steady, limit_steps
from mesgrim.export.pypsa_translation.ties import follower
from mesgrim.model.families.ramps import share_per_step
from mesgrim.model.rated import follows


def add_operation(draft: Draft, kind: str, site: Site, name: str) -> None:
    """Add the ramps and the commitment of a technology at a node, if it has any."""
    parts, ramps, free = draft.parts, _ramps(draft, kind, site), draft.flows[kind, site]
    members, available = draft.capacities[draft.at(f"{kind}_asset", site)], draft.at(f"{kind}_availability", site)
    if draft.at(f"{kind}_committed", site):
        parts.devices.add("commitment")
        online = follower(parts, f"{name} online", members, p_max_pu=available)
        online.solved["p"] = draft.solved(f"{kind}_online", site)
        limit_steps(parts, f"{name} within online", [*free, (online, -1.0)], most=0.0)
        _add_starts(draft, kind, site, name, online)
        free = [*free, (online, -draft.at(f"{kind}_min_load", site))]
        if not ramps:
            limit_steps(parts, f"{name} above least load", free, least=0.0)
    if not ramps:
        return
    parts.devices.add("ramps")
    if len(free) == 1 and is_steady(free[0][1]) and (rated := np.ravel(free[0][1])[0]):
        members[0].row |= _limits(ramps, rated)
    else:
        ramped = follower(parts, f"{name} ramped", members, p_max_pu=available, **_limits(ramps, 1.0))
        ramped.solved["p"] = value_of(free)
        limit_steps(parts, f"{name} ramped", [*free, (ramped, -1.0)], 0.0, 0.0)


def _ramps(draft: Draft, kind: str, site: Site) -> dict[int, np.ndarray]:
    """Give the share of the capacity by which the flow may rise (1) and fall (-1). PyPSA takes NaN for no limit."""
    ramps, data = {}, draft.data.variables
    for way, key in ((1, f"{kind}_ramp_up"), (-1, f"{kind}_ramp_down")):
        if np.isinf(draft.at(key, site)).all():
            continue
        least = np.minimum(draft.at(f"{kind}_min_output", site), draft.at(f"{kind}_availability", site))
        forced = way * (least - np.roll(least, 1))
        share = np.maximum(share_per_step({**data, key: data[key][site]}, key).values, forced)
        if np.isfinite(share).any():
            share[0] = share[1]  # PyPSA leaves the first snapshot free too, and a constant reads better
            ramps[way] = np.where(np.isfinite(share), share, np.nan)
    return ramps


def _limits(ramps: dict[int, np.ndarray], rated: float) -> dict[str, Any]:
    """Give the ramp limits of a component whose rated flow is `rated` times its own."""
    return {f"ramp_limit_{'up' if way * rated > 0 else 'down'}": share / abs(rated) for way, share in ramps.items()}


def _add_starts(draft: Draft, kind: str, site: Site, name: str, online: Part) -> None:
    """Write what is online as all starts so far less all stops, neither of which falls within a range of rows.

    To pay for each rise of the former is to pay for its level, at this step's cost less the next one's.
    """
    parts, within = draft.parts, follows(draft.data.variables).values
    eur = draft.counts * draft.at(f"{kind}_start_cost", site) * draft.hours / draft.at("step_hours", ...) * within
    if not eur.any():
        return
    bus = parts.auxiliary_bus(f"{name} starts")
    online.add_port(bus, -1.0)
    level = draft.each_step(online.flow)
    rises = np.cumsum(np.maximum(draft.solved(f"{kind}_started", site), level - np.roll(level, 1)).clip(0) * within)
    first = np.maximum.accumulate(np.arange(level.size) * ~within)
    started = level[first] + rises - rises[first]
    row = {"bus": bus, "p_nom": 1.0, "ramp_limit_down": np.where(within, 0.0, np.nan)}
    cost = (eur - np.roll(eur, -1)) / draft.hours
    draft.add("Generator", f"{name} starts", "start", started, p_max_pu=np.inf, marginal_cost=cost, **row)
    most = np.where(within, np.inf, 0.0)
    draft.add("Generator", f"{name} stops", "start", started - level, sign=-1.0, p_max_pu=most, **row)
