"""Targets and groups, as sums of flows and capacities."""

from collections.abc import Iterator

import numpy as np

from mesgrim.export.pypsa_translation.capacities import capacity_terms
from mesgrim.export.pypsa_translation.draft import Draft
from mesgrim.export.pypsa_translation.parts import Term, times
from mesgrim.export.pypsa_translation.sums import limit_steps, limit_year
from mesgrim.model.rated import FLOWS


def add_targets(draft: Draft) -> None:
    """Add a global constraint for each target."""
    for target, (name, kind) in enumerate(
        zip(draft.data.names("target"), draft.data.names("target_kind"), strict=True)
    ):
        value, price = draft.at("target_value", target), draft.solved("target_price", target)
        if kind == "min_share":
            if np.isfinite(value):
                limit_year(draft.parts, name, list(_supply(draft, target, value)), draft.hours, (0.0, np.inf), -price)
            continue
        terms, total = list(_CAPPED[kind](draft, target)), None
        if draft.at("target_cumulative", target):
            years = 1 if kind == "max_investment" else draft.at("period_span", ...)
            terms, total = times(terms, years), ("target", target)
        limit_year(draft.parts, name, terms, draft.hours, (-np.inf, value), price, total)


def add_groups(draft: Draft) -> None:
    """Limit the sum of the flows of each group, in each step."""
    for group, name in enumerate(draft.data.names("group")):
        members = [
            (flow, (index, node))
            for kind, flow in FLOWS.items()
            for index, node in np.argwhere(draft.at(f"group_{kind}s", group)).tolist()
        ]
        edges = np.flatnonzero(draft.at("group_edges", group)).tolist()
        members += [("flow", (edge, way)) for edge in edges for way in (0, 1)]
        terms = [term for member in members for term in draft.flows[member]]
        limit_steps(draft.parts, name, terms, most=draft.at("group_max_flow", group))


def _supply(draft: Draft, target: int, share: float = 0.0) -> Iterator[Term]:
    """Give the primary supply that a target counts, less a `share` of all that is energy."""
    for kind, flow in (("source", "supply"), ("store", "inflow")):
        is_energy = draft.data.is_energy(f"{kind}_carrier").values
        for site, _, _ in draft.sites(kind):
            counts = float(draft.at(f"target_{kind}s", (target, site[0]))) - share * is_energy[site[0]]
            delivered = draft.at("store_discharge_efficiency", site) if kind == "store" else 1.0
            yield from times(draft.flows[flow, site], counts * delivered)


def _emissions(draft: Draft, target: int) -> Iterator[Term]:
    for kind in FLOWS:
        for site, _, _ in draft.sites(kind):
            if draft.at(f"target_{kind}s", (target, site[0])) and not draft.at("target_skips_node", (target, site[1])):
                yield from times(draft.flows[kind, site], draft.at(f"{kind}_emissions", site))


def _unserved(draft: Draft, target: int) -> Iterator[Term]:
    for carrier, node in np.argwhere(draft.at("target_demands", target)).tolist():
        yield from draft.flows["unserved", (carrier, node)]


def _investment(draft: Draft, _: int) -> Iterator[Term]:
    capex = draft.at("asset_capex", ...)
    for asset in np.flatnonzero(capex * draft.at("asset_sized", ...)).tolist():
        yield from times(capacity_terms(draft, asset, new=True), capex[asset] / draft.hours.sum())


_CAPPED = {"max_supply": _supply, "max_emissions": _emissions, "max_unserved": _unserved, "max_investment": _investment}
