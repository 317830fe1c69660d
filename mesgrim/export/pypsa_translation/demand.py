"""Loads, what is shifted of them or goes unserved, and what is dumped."""

from typing import Any

import numpy as np

from mesgrim.export.pypsa_translation.draft import Draft, Site, limited_to
from mesgrim.export.pypsa_translation.parts import Term
from mesgrim.export.pypsa_translation.sums import limit_steps
from mesgrim.schema.families.shifting import SHIFTED


def add_demand(draft: Draft) -> None:
    """Add the loads. Revenue is a constant on all of a load, and a cost on what is not served in its step."""
    for index, carrier in enumerate(draft.data.names("carrier")):
        for node, place in enumerate(draft.nodes):
            site, name = (index, node), f"{place} {carrier}"
            load, revenue = draft.at("demand_load", site), draft.at("demand_revenue", site)
            may_fail, unbounded = draft.at("demand_may_go_unserved", site), draft.at("demand_unserved_unbounded", site)
            if not (load.any() or (may_fail and unbounded)):
                continue
            bus = draft.bus(carrier, node)
            draft.add("Load", name, "demand", load, bus=bus, p_set=load)
            draft.add_fixed_cost("demand", -load * revenue)
            movable = draft.at("demand_shift_share", site) * load.clip(0)
            taken_away = _add_shifting(draft, site, name, bus, movable)
            most = np.inf if unbounded else load.clip(0) + movable
            if may_fail and np.any(most):
                cost = draft.counts * (draft.at("demand_unserved_cost", site) + revenue)
                row = {"bus": bus, "marginal_cost": cost, **limited_to(most)}
                unserved = draft.add("Generator", f"{name} unserved", "unserved", draft.solved("unserved", site), **row)
                draft.flows["unserved", site].append((unserved, 1.0))
                if movable.any() and not unbounded:
                    limit_steps(draft.parts, f"{name} not served", [(unserved, 1.0), *taken_away], most=load.clip(0))


def add_dumping(draft: Draft) -> None:
    """Let each bus of a carrier that may be dumped be rid of any amount."""
    for (carrier, node), bus in draft.buses.items():
        if draft.at("carrier_may_dump", carrier):
            nodes = range(len(draft.nodes)) if draft.at("carrier_pooled", carrier) else [node]
            dumped = sum(draft.solved("dumped", (carrier, each)) for each in nodes)
            takes_all = {"p_nom": np.inf, "p_min_pu": -1.0, "p_max_pu": 0.0}
            draft.add("Generator", f"{bus} dumped", "dumped", -dumped, bus=bus, **takes_all)


def _add_shifting(draft: Draft, site: Site, name: str, bus: str, movable: Any) -> list[Term]:
    """Add a store that opens and closes at 0 and may go below it, and give what it takes off the load."""
    lengths = draft.at("step_hours", ...)
    reach = draft.at("demand_shift_hours", site) * np.sum(movable * lengths) / lengths.sum()
    if not reach > 0:
        return []
    draft.parts.devices.add("shifting")
    name, window, revenue = f"{name} {SHIFTED}", draft.each_step(1.0), draft.at("demand_revenue", site)
    window[-1] = 0.0
    inner = draft.new_bus(name, SHIFTED, site[1], str(draft.at("carrier_unit", site[0]))).name
    up, down = (draft.solved(f"shift_{way}", site) for way in ("up", "down"))
    store = draft.add("Store", name, SHIFTED, down - up, bus=inner, e_nom=reach, e_min_pu=-window, e_max_pu=window)
    store.solved["e"] = draft.solved("shift_level", site)
    ways = (
        ("up", up, -1.0, {"bus0": bus, "bus1": inner}, -revenue),
        ("down", down, 1.0, {"bus0": inner, "bus1": bus}, revenue + draft.at("demand_shift_cost", site)),
    )
    terms: list[Term] = []
    for way, flow, sign, ends, cost in ways:
        row = {**ends, **limited_to(movable), "marginal_cost": draft.counts * cost}
        terms.append((draft.add("Link", f"{name} {way}", SHIFTED, flow, **row), sign))
    return terms
