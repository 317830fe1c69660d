"""A store as PyPSA's Store on a bus of its own, with a link in, a link out, and a generator for its inflow."""

from typing import Any

import numpy as np
import xarray as xr

from mesgrim.export.pypsa_translation.capacities import give_capacity
from mesgrim.export.pypsa_translation.draft import Draft, Site, limited_to
from mesgrim.export.pypsa_translation.parts import Part
from mesgrim.export.pypsa_translation.sums import limit_steps, limit_year
from mesgrim.export.pypsa_translation.ties import as_flow, tie
from mesgrim.model.joined_periods import handed_on


def add_stores(draft: Draft) -> None:
    """Add the stores."""
    for site, technology, name in draft.sites("store"):
        carrier = draft.data.names("store_carrier")[site[0]]
        outer, inner = draft.bus(carrier, site[1]), draft.new_bus(name, technology, site[1], draft.data.units[carrier])
        loss = draft.at("store_standing_loss", site) + draft.at("store_varying_loss", site)
        row = {"standing_loss": loss, "marginal_cost_storage": draft.counts * draft.at("store_level_cost", site)}
        store = draft.stores[site] = draft.add("Store", name, technology, 0.0, bus=inner.name, **row)
        give_capacity(draft, draft.at("store_energy_asset", site), store)
        taken = _add_links(draft, site, store, outer) + _add_inflow(draft, site, store) + _add_ends(draft, site, store)
        store.solved |= {"p": -taken, "e": draft.solved("level", site)}


def join_periods(drafts: list[Draft]) -> None:
    """Open each period of a store with ``joins_periods`` with what another left, by a generator in its first step."""
    whole, parts = drafts[0].whole, drafts[0].parts
    if not whole.store_joins_periods.values.any():
        return
    sizes = {"store": whole.store.size, "node": whole.node.size, "time": 1, "period": len(drafts)}
    periods = xr.Variable(tuple(sizes), np.broadcast_to(np.arange(len(drafts)), tuple(sizes.values())))
    before, follows = (each.transpose("store", "node", "period").values for each in handed_on(whole.variables, periods))
    for index, node, period in np.argwhere(follows & whole.store_at.values[..., None]).tolist():
        draft, last = drafts[period], drafts[before[index, node, period]].stores[index, node]
        store, length, parts.period = draft.stores[index, node], draft.at("step_hours", 0), draft.period
        parts.devices.add("joined")
        first, kept = np.arange(draft.hours.size) == 0, _kept_at_first(draft, store)
        flow, most = first * kept * np.ravel(last.solved["e"])[-1] / length, np.where(first, np.inf, 0.0)
        row = {"bus": store.row["bus"], "p_nom": 1.0, "p_min_pu": -most, "p_max_pu": most}
        opening = draft.add("Generator", f"{store.name} opening", "opening level", flow, **row)
        store.solved["p"] = store.flow - flow
        limit_year(parts, opening.name, [(opening, length / draft.hours[0]), (last, -kept)], draft.hours, (0.0, 0.0))


def _kept_at_first(draft: Draft, store: Part) -> float:
    return (1 - np.ravel(store.row["standing_loss"])[0]) ** draft.at("step_hours", 0)


def _add_links(draft: Draft, site: Site, store: Part, outer: str) -> Any:
    """Add the two links, and give what they bring the store in the solution."""
    technology, inner, net = draft.data.names("store")[site[0]], store.row["bus"], draft.at("store_net_cost", site)
    into, out = (draft.at(f"store_{way}_efficiency", site) for way in ("charge", "discharge"))
    cost = draft.counts * (draft.at("store_charge_cost", site) - net)
    row = {"bus0": outer, "bus1": inner, "efficiency": into, "marginal_cost": cost}
    charge = draft.add("Link", f"{store.name} charge", technology, draft.solved("charge", site), **row)
    cost = draft.counts * (draft.at("store_discharge_cost", site) + draft.at("store_variable_cost", site) + net)
    row = {"bus0": inner, "bus1": outer, "efficiency": out, "marginal_cost": out * cost}
    discharge = draft.add("Link", f"{store.name} discharge", technology, draft.solved("discharge", site) / out, **row)

    if np.isnan(duration := draft.at("store_duration", site)):
        give_capacity(draft, draft.at("store_power_asset", site), charge)
        tie(draft.parts, discharge, [charge])
        duration = 1.0
    else:
        draft.parts.devices.add("duration")
        for link in (charge, discharge):
            tie(draft.parts, link, [store])
    for way, link, outside in (("charge", charge, 1.0), ("discharge", discharge, out)):
        draft.flows[way, site].append((link, outside))
        _limit(draft, link, 1 / duration / outside, draft.at(f"store_max_{way}", site) / outside)
    return into * charge.flow - discharge.flow


def _limit(draft: Draft, link: Part, per_unit: Any, most_mw: Any) -> None:
    """Limit a link to `per_unit` of its capacity, and to `most_mw`."""
    link.row["p_max_pu"] = per_unit
    if np.isinf(most_mw).all():
        return
    if link.is_sized:
        limit_steps(draft.parts, f"{link.name} limit", [(link, 1.0)], most=most_mw)
    elif np.isinf(link.size):
        link.row |= limited_to(most_mw)
    elif link.size > 0:
        link.row["p_max_pu"] = np.minimum(per_unit, most_mw / link.size)


def _add_inflow(draft: Draft, site: Site, store: Part) -> Any:
    """Add the inflow, and give what is taken of it. What is spilled is all of it, less that."""
    if not (offered := draft.at("store_inflow", site)).any():
        return 0.0
    technology, spill = draft.data.names("store")[site[0]], draft.at("store_spill_cost", site)
    row = {"bus": store.row["bus"], "marginal_cost": -draft.counts * spill, **limited_to(offered)}
    inflow = draft.add("Generator", f"{store.name} inflow", technology, draft.solved("inflow", site), **row)
    draft.flows["inflow", site].append((inflow, 1.0))
    draft.add_fixed_cost(technology, spill * offered)
    return inflow.flow


def _add_ends(draft: Draft, site: Site, store: Part) -> Any:
    """Set the window of the level and what it opens with, and give what flows in for that in the solution."""
    least = draft.each_step(draft.at("store_min_level", site) - draft.at("store_overdraft", site))
    most = draft.each_step(draft.at("store_max_level", site))
    cyclic = bool(draft.at("store_cyclic", site) and not draft.at("store_joins_periods", site))
    start = draft.at("store_start_level", site)
    if draft.period is not None:
        store.row |= {"e_cyclic_per_period": False, "e_initial_per_period": False}  # it has only one period
    store.row |= {"e_cyclic": cyclic, "e_min_pu": least, "e_max_pu": most}
    if cyclic:
        if not np.isnan(start):
            least[-1], most[-1] = max(least[-1], start), min(most[-1], start)
        return 0.0
    store.row["e_initial"] = draft.at("store_initial_level", site)
    if not start > 0:
        return 0.0
    # PyPSA's e_initial is in MWh, and suffers no loss in the first step.
    left = start * _kept_at_first(draft, store)
    gauge, size = as_flow(draft.parts, store)
    if gauge is None:
        store.row["e_initial"] += left * size
        return 0.0
    opening = draft.each_step(0.0)
    opening[0] = left / draft.at("step_hours", 0)
    gauge.add_port(store.row["bus"], opening)
    return opening * gauge.flow
