"""The user's own linear rows."""

import numpy as np

from mesgrim.export.pypsa_translation.capacities import capacity_terms
from mesgrim.export.pypsa_translation.draft import Draft, Site
from mesgrim.export.pypsa_translation.parts import Term, times
from mesgrim.export.pypsa_translation.sums import limit_steps, limit_year
from mesgrim.results.arrays import Arrays
from mesgrim.schema.families.constraints import CAPACITIES, LEVELS, NEW


def add_constraints(draft: Draft) -> None:
    """Add each row: as the balance of a bus if it holds in each step, and otherwise as a global constraint."""
    data = draft.data
    for row, name in enumerate(data.names("constraint")):
        members = np.flatnonzero(data.term_constraint.values == name).tolist()
        least, most = draft.at("constraint_min", row), draft.at("constraint_max", row)
        if sets_a_level(draft.whole, row):
            store, factor = draft.stores[_site(data, members[0])], draft.at("term_coefficient", members[0])
            store.row["e_set"] = np.where(least == most, most / factor, np.nan)
        elif draft.at("constraint_per_time", row):
            terms = [times(_quantity(draft, each), draft.at("term_coefficient", each)) for each in members]
            limit_steps(draft.parts, name, [term for each in terms for term in each], least, most)
        else:
            least, most, price = (np.ravel(each)[0] for each in (least, most, draft.solved("constraint_price", row)))
            total = ("constraint", row) if draft.at("constraint_cumulative", row) else None
            years = float(draft.at("period_span", ...)) if total else 1.0
            yearly = [term for each in members for term in _in_a_year(draft, each, years)]
            limit_year(draft.parts, name, yearly, draft.hours, (least, most), price, total)


def sets_a_level(data: Arrays, row: int) -> bool:
    """Tell whether a row does no more than fix the level of a store in some steps, and is the only one that does."""
    members = np.flatnonzero(data.term_constraint.values == data.constraint.values[row])
    if members.size != 1 or data.term_quantity.values[members[0]] != "level":
        return False
    alike = [
        (each.values == each.values[members[0]]) for each in (data.term_quantity, data.term_position, data.term_node)
    ]
    least, most = data.constraint_min.values[row], data.constraint_max.values[row]
    return bool(
        data.constraint_per_time.values[row]
        and np.all(alike, axis=0).sum() == 1
        and np.all(data.term_coefficient.values[members[0]])
        and np.all((least == most) | (np.isinf(least) & np.isinf(most)))
    )


def lost_levels(data: Arrays) -> list[str]:
    """Name the constraints on levels that PyPSA cannot hold. It can fix a level, and count the last of a stock."""
    rows, lost = {name: row for row, name in enumerate(data.names("constraint"))}, []
    for term in np.flatnonzero(np.isin(data.term_quantity.values, LEVELS)).tolist():
        row = rows[data.term_constraint.values[term]]
        is_final = data.term_quantity.values[term] == "final_level" and not data.constraint_per_time.values[row]
        if not (sets_a_level(data, row) or (is_final and not data.store_cyclic.values[_site(data, term)])):
            lost.append(str(data.constraint_name.values[row]))
    return lost


def _in_a_year(draft: Draft, term: int, years: float) -> list[Term]:
    """Give a term of a sum over some `years`, in which a capacity counts once."""
    quantity, factor = draft.at("term_quantity", term), draft.at("term_coefficient", term)
    if quantity == "final_level":
        return [(draft.stores[_site(draft.data, term)], years * np.ravel(factor)[-1])]
    if quantity in (*CAPACITIES, *NEW):
        return times(_quantity(draft, term), np.ravel(factor)[0] / draft.hours.sum())
    return times(_quantity(draft, term), years * factor)


def _quantity(draft: Draft, term: int) -> list[Term]:
    kind, quantity = str(draft.at("term_kind", term)), str(draft.at("term_quantity", term))
    if kind == "edge":
        edge = int(draft.at("term_position", term))
        if quantity == "flow":
            return draft.flows["flow", (edge, int(draft.at("edge_from", edge) != draft.at("term_node", term)))]
        return capacity_terms(draft, draft.at("edge_asset", edge), new=quantity in NEW)
    site = _site(draft.data, term)
    if quantity in (*CAPACITIES, *NEW):
        asset, share = _asset(draft, kind, quantity, site)
        return times(capacity_terms(draft, asset, new=quantity in NEW), share)
    if quantity == "demand":
        return [(None, draft.at("demand_load", site))]
    if quantity == "emissions":
        return times(draft.flows[kind, site], draft.at(f"{kind}_emissions", site))
    return draft.flows[kind if quantity == "flow" else quantity, site]


def _asset(draft: Draft, kind: str, quantity: str, site: Site) -> tuple[int, float]:
    """Give the asset of a term, and how much of it counts: with a duration, a store's power follows its energy."""
    if kind != "store":
        return draft.at(f"{kind}_asset", site), 1.0
    if quantity in ("energy_capacity", "new_energy"):
        return draft.at("store_energy_asset", site), 1.0
    if np.isnan(duration := draft.at("store_duration", site)):
        return draft.at("store_power_asset", site), 1.0
    return draft.at("store_energy_asset", site), 1 / duration


def _site(data: Arrays, term: int) -> Site:
    return int(data.term_position.values[term]), data.names("node").index(data.term_node.values[term])
