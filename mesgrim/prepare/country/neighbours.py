"""How much a country can trade with each neighbour, where that lands, and on what terms."""

import re
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.prepare.country.places import inner_points, nearest
from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.record import series_table
from mesgrim.prepare.sources import maps, markets
from mesgrim.prepare.sources.countries import COUNTRIES, WITH_SEVERAL_PRICE_ZONES, code_of

_TRADED_SHARE = 0.5  # of the lines' usable capacity, where no flow is measured
_SPREAD = 0.5  # EUR/MWh either way, so that nothing is bought and sold at once


def make(crossings: pd.Series, step: Step) -> Tables:
    """Give the neighbours, their MW by node and their hourly terms, from the MW of lines by neighbour and node.

    A neighbour's `trade` in the year is at its hourly `prices`, else as the measured `flows`, else at a `stated` price.
    """
    instead = f"Trade is limited to {_TRADED_SHARE:.0%} of what the lines across each border can carry."
    flows = step.store.optional(*markets.flows(step.country, step.year), instead=instead)
    lines = crossings.groupby("neighbour").sum()
    if flows is None:
        limits = pd.DataFrame({"import_mw": lines, "export_mw": lines}) * _TRADED_SHARE
    else:
        flows = step.filled(flows, "Flows across borders").rename(columns=lambda name: re.sub(r"\W+", "_", name))
        limits = pd.DataFrame({"import_mw": flows.max(), "export_mw": -flows.min()}).clip(lower=0)
        step.record.note("Trade with each neighbour is limited to the highest flow of the year, in each direction.")
        for code in lines.index.difference(flows.columns):
            step.gap(
                f"The map has lines to {code}, but no flow is measured through the year. There is no trade with it."
            )
    limits = limits[limits.max(axis=1) >= 1]
    landings, trade = pd.DataFrame(index=step.by_node("regions/nodes.csv").index), []
    hourly: dict[str, Any] = {}
    for code, (into, out_of) in limits.iterrows():
        shares = _landing_shares(str(code), crossings, step).reindex(landings.index, fill_value=0.0)
        landings[f"import_{code}"], landings[f"export_{code}"] = shares * into, shares * out_of
        if (price := _price(str(code), flows is not None, step)) is not None:
            trade.append("prices")
            hourly |= {f"import_{code}": price + _SPREAD, f"export_{code}": price - _SPREAD}
        elif flows is not None:
            trade.append("flows")
            hourly[f"import_{code}"] = flows[code].clip(lower=0) / max(into, 1e-9)
            hourly[f"export_{code}"] = (-flows[code]).clip(lower=0) / max(out_of, 1e-9)
        else:
            trade.append("stated")
    measured = np.nan if flows is None else flows.sum() / 1e6
    table = limits.assign(trade=trade, lines_mw=lines, measured_net_import_twh=measured).rename_axis("neighbour")
    tables = {"neighbours.csv": table.round(2).reset_index(), "landings.csv": landings.round(2).reset_index()}
    return tables | ({"trade.csv": series_table(pd.DataFrame(hourly).round(5) + 0.0)} if hourly else {})


def _price(code: str, has_flows: bool, step: Step) -> pd.Series | None:
    if not step.settings.observed:
        return None
    instead = f"In `today`, trade with {code} is {'as measured' if has_flows else 'at a stated price'}."
    if code not in COUNTRIES or not COUNTRIES[code].price_zone:
        step.gap(f"The prices of {code} are not open. {instead}")
        return None
    prices = step.store.optional(*markets.prices(COUNTRIES[code], step.year), instead=instead)
    if prices is None:
        return None
    if code in WITH_SEVERAL_PRICE_ZONES:
        zone = COUNTRIES[code].price_zone
        step.gap(f"{code} has several bidding zones. The prices of {zone} stand for all, wherever the border lies.")
    return step.filled(prices, f"Prices of {code}")["price"]


def _landing_shares(code: str, crossings: pd.Series, step: Step) -> pd.Series:
    """Share a neighbour's trade among the nodes as its lines are."""
    if code in crossings.index.get_level_values("neighbour"):
        return crossings[code] / crossings[code].sum()
    nuts, shapes = step.store.first(maps.NUTS), step.shapes("shapes")
    abroad = nuts[(nuts["level"] == 3) & (nuts.index.str[:2].map(code_of) == code)]
    if abroad.empty:
        node, why = shapes["node"][shapes["people"].idxmax()], "the largest region"
    else:
        at, km = nearest(inner_points(abroad), shapes)
        node, why = shapes["node"].iloc[at[km.argmin()]], "the nearest region"
    step.gap(f"The map has no line to {code}. Its trade lands in {why}, {node}.")
    return pd.Series({node: 1.0})
