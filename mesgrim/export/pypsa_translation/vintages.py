"""Capacities over periods. What is built in each is an auxiliary link, which bears the investment."""

import numpy as np

from mesgrim.export.pypsa_translation.draft import Draft
from mesgrim.export.pypsa_translation.parts import Part
from mesgrim.model.costs import pays_annuities


def add_vintage(draft: Draft, asset: int, name: str, most: float) -> None:
    """Add what may be built of an asset in this period. Its flow is its capacity then, so that sums can count it."""
    if not most > 0:
        return
    parts, years = draft.parts, draft.whole.period.values
    parts.devices.add("vintages")
    lifetime = draft.at("asset_lifetime", asset) if pays_annuities(draft.case) else 1.0
    paying = (years >= draft.period) & (years - draft.period < lifetime)
    weight = np.broadcast_to(draft.whole.period_weight.values, years.shape)[paying].sum()
    now = np.repeat(years == draft.period, draft.hours.size).astype(float)
    carrier = parts.carrier(f"{draft.at('asset_technology', asset)} built")
    row = {"carrier": carrier, "lifetime": lifetime, "p_min_pu": now, "p_max_pu": now, "length": -1.0}
    link = draft.vintages[asset] = parts.auxiliary_link(f"{name} built", **row)
    link.set_size(0.0, most, solved=draft.solved("built", asset), cost=draft.building[asset] / weight)
    link.solved["p"] = link.size


def standing(draft: Draft, asset: int, only: float = np.nan) -> list[Part]:
    """Give the vintages of an asset that stand in this period, or `only` that of one year."""
    return [
        each.vintages[asset]
        for each in (*draft.earlier, draft)
        if asset in each.vintages
        and (draft.period or 0) - (each.period or 0) < each.at("asset_lifetime", asset)
        and (np.isnan(only) or each.period == only)
    ]
