"""Cost by technology and kind, and levelised costs."""

import pandas as pd

from mesgrim.report.figures import Bars, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Section
from mesgrim.report.palette import Paint
from mesgrim.report.sections.ranking import ranking
from mesgrim.report.stacks import MOST_IN_A_LIST, leading
from mesgrim.report.view import View

# Greys, as the colours belong to the technologies.
_KINDS = {
    "investment": Paint("#24384d"),
    "fixed": Paint("#71859a"),
    "variable": Paint("#bcc8d4"),
    "revenue": Paint("#71859a", "/"),
}
_OTHER_KINDS = (Paint("#71859a", "."), Paint("#71859a", "x"), Paint("#4b5f75", "-"), Paint("#4b5f75", "."))
_TRACE = 1e-7


def section(view: View) -> Section:
    """Make the section."""
    return Section("Costs", [*_by_kind(view), *_levelised(view)])


def _by_kind(view: View) -> list[Bars]:
    costs = view.result.costs
    costs = costs[costs["eur"].abs() > _TRACE * costs["eur"].abs().sum()]
    if costs.empty:
        return []
    table = costs.groupby(["technology", "kind"], sort=False)["eur"].sum().unstack(fill_value=0.0)
    table = table.loc[table.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    table = leading(table.T, MOST_IN_A_LIST).T.rename(index=view.looks.technology)
    divisor, label = unit_for(table.abs().sum(axis=1), view.cost_unit)
    kinds = [kind for kind in dict.fromkeys((*_KINDS, *table)) if kind in table]
    others = [kind for kind in kinds if kind not in _KINDS]
    paints = _KINDS | {kind: _OTHER_KINDS[place % len(_OTHER_KINDS)] for place, kind in enumerate(others)}
    series = [Series(kind.replace("_", " "), table[kind].to_numpy() / divisor, paints[kind]) for kind in kinds]
    title = "Cost by technology and kind" + ("" if view.period is None else ", discounted over all periods")
    return [Bars("costs", title, categories=table.index.tolist(), series=series, label=label)]


def _levelised(view: View) -> list[Bars]:
    table = view.technologies[view.technologies["kind"] != "network"]
    own = table["levelised_cost_eur_per_mwh"]
    with_input = table["levelised_cost_with_input_eur_per_mwh"]
    caption = "A technology's costs over its output, less any that is dumped."
    if (table["input_mwh_per_year"] > view.least_mwh).any():
        priced = with_input[own.notna()].notna().all()
        own = with_input if priced else own
        caption += f" What converters and stores take in is {'valued at its hourly price' if priced else 'left out'}."
    title = "Levelised cost" + ("" if view.period is None else f" in {view.period}")
    return ranking(view, "levelised_cost", title, own, "EUR/MWh of output", carriers=_products(view), caption=caption)


def _products(view: View) -> pd.Series:
    """Give a carrier that each technology supplies: one of energy, if there is one."""
    rows = view.balances[view.balances["mwh_per_year"] > 0]
    rows = rows.sort_values("carrier", key=lambda names: ~names.map(view.looks.is_energy).astype(bool), kind="stable")
    return rows.groupby("technology")["carrier"].first().combine_first(view.technologies["carrier"])
