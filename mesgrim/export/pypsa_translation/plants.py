"""Sources and sinks as generators, and converters as links: one at each node, or one for each cohort there."""

from typing import Any

import numpy as np

from mesgrim.export.pypsa_translation.capacities import give_capacity, give_cohorts
from mesgrim.export.pypsa_translation.draft import Draft, Site
from mesgrim.export.pypsa_translation.operation import add_operation
from mesgrim.export.pypsa_translation.parts import Part
from mesgrim.export.pypsa_translation.sums import is_steady
from mesgrim.model.families.cohorts import extra_input
from mesgrim.model.rated import FLOWS


def add_plants(draft: Draft) -> None:
    """Add the sources, sinks and converters."""
    data = draft.data
    extra = extra_input(data.variables).values if data.cohort_efficiency.size else np.zeros(data.cohort_asset.size)
    for kind, variable in FLOWS.items():
        for site, _, name in draft.sites(kind):
            asset, members = draft.at(f"{kind}_asset", site), {}
            for cohort in np.flatnonzero(data.cohort_asset.values == asset).tolist():
                words = data.names("cohort")[cohort].rpartition(", ")[2]
                flow = _flow_of_cohort(draft, cohort, draft.solved(variable, site))
                members[cohort] = _add(draft, kind, site, f"{name} {words}", flow, cohort, 1 + extra[cohort])
            if members:
                give_cohorts(draft, asset, name, members)
            else:
                give_capacity(draft, asset, _add(draft, kind, site, name, draft.solved(variable, site)))
            add_operation(draft, kind, site, name)


def _add(
    draft: Draft, kind: str, site: Site, name: str, flow: Any, cohort: int | None = None, thirst: Any = 1.0
) -> Part:
    """Add a component. `thirst` is the input that it takes for each MW that its technology would."""
    technology, most = draft.data.names(kind)[site[0]], draft.at(f"{kind}_availability", site)
    least, emissions = np.minimum(draft.at(f"{kind}_min_output", site), most), draft.at(f"{kind}_emissions", site)
    cost = -draft.at("sink_price", site) if kind == "sink" else draft.at(f"{kind}_variable_cost", site)
    cost = cost + emissions * draft.at("co2_price", site[1])
    if cohort is not None:
        cost = cost + draft.at("cohort_extra_cost", cohort)
    if kind == "converter":
        rated = draft.at("converter_rating", site) / thirst
        part = draft.add("Link", name, technology, flow * thirst)
        _connect(draft, part, site, cohort)
        per_rated = 1 / np.where(rated > 0, rated, 1)
        least, most = least * per_rated, most * per_rated * (rated > 0)
        if np.any(rated != 1):
            draft.parts.devices.add("rating")
    else:
        rated = 1.0 if kind == "source" else -1.0
        bus = draft.bus(draft.data.names(f"{kind}_carrier")[site[0]], site[1])
        part = draft.add("Generator", name, technology, rated * flow, bus=bus)
        least, most = (least, most) if kind == "source" else (-most, -least)
        if np.any(emissions) and is_steady(emissions):
            draft.parts.factors["co2_emissions"][part] = rated * float(np.ravel(emissions)[0])
    part.row |= {"p_min_pu": least, "p_max_pu": most, "marginal_cost": draft.counts * rated * cost}
    draft.flows[kind, site].append((part, rated))
    draft.flows[FLOWS[kind], site].append((part, -1.0 if kind == "sink" else 1.0))
    if draft.case.uses("co2_price"):
        draft.parts.devices.add("carbon")
    return part


def _connect(draft: Draft, link: Part, site: Site, cohort: int | None) -> None:
    """Give a converter's link its ports. A further input has an efficiency below 0."""
    data, node = draft.data, site[1]
    technology = data.names("converter")[site[0]]
    link.row["bus0"] = draft.bus(data.names("converter_input")[site[0]], node)
    own = {data.cohort_output_number.values[at]: at for at in np.flatnonzero(data.cohort_output_of.values == cohort)}
    for output in np.flatnonzero(data.output_converter.values == technology):
        usual = draft.at("output_efficiency", (output, node))
        efficiency = draft.at("cohort_efficiency", own[output]) if output in own else usual
        link.add_port(draft.bus(data.names("output_carrier")[output], node), efficiency)
    for further in np.flatnonzero(data.co_input_converter.values == technology):
        bus = draft.bus(data.names("co_input_carrier")[further], node)
        link.add_port(bus, -draft.at("co_input_ratio", (further, node)))


def _flow_of_cohort(draft: Draft, cohort: int, whole: Any) -> Any:
    """Give a cohort's own flow or, if it runs as the others do, its share by capacity."""
    if draft.at("cohort_runs", cohort):
        return draft.solved("cohort_flow", cohort)
    capacity = draft.solved("capacity", draft.at("cohort_asset", cohort))
    return whole * draft.solved("cohort_capacity", cohort) / capacity if capacity > 0 else 0.0
