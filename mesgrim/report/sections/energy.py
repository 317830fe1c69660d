"""Where the energy of a year comes from and goes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from mesgrim.report.figures import Bars, Drawing
from mesgrim.report.numbers import amount
from mesgrim.report.page import Fold, Section
from mesgrim.report.palette import OTHERS
from mesgrim.report.sankey import Band, sankey
from mesgrim.report.stacks import listed_bars
from mesgrim.report.view import View

_MOST_CARRIERS, _MOST_BANDS = 8, 45
_MOST_UNFOLDED = 6


def section(view: View) -> Section:
    """Make the section."""
    balances = [figure for carrier in view.own_carriers for figure in _balance(view, carrier)]
    folded = [Fold("The other carriers", balances[_MOST_UNFOLDED:])] if balances[_MOST_UNFOLDED:] else []
    return view.section("Energy", [*_sankey(view), *balances[:_MOST_UNFOLDED], *folded])


def bands(view: View) -> list[Band]:
    """List the yearly flows into, between and out of the carriers that are energy."""
    energy, least = view.looks.is_energy, view.least_mwh
    found = [
        Band(row.technology, row.from_carrier, row.to_carrier, row.mwh_in, row.mwh_out)
        for row in view.table("flows", "mwh_in", "mwh_out").itertuples()
        if max(row.mwh_in, row.mwh_out) > least and energy(row.from_carrier) and energy(row.to_carrier)
    ]
    joined = Counter[tuple[str, str | None]]()
    for band in found:
        joined.update({(band.technology, band.source): -band.taken})
        joined.update({(band.technology, band.target): band.given})
    for carrier, name, whole in view.balances[["carrier", "technology", "mwh_per_year"]].itertuples(index=False):
        if abs(mwh := whole - joined[name, carrier]) > least and energy(carrier):
            source, target = (None, carrier) if mwh > 0 else (carrier, None)
            found.append(Band(name, source, target, abs(mwh), abs(mwh), loss=mwh < 0 and name in view.passing))
    return found


def _sankey(view: View) -> list[Drawing]:
    found, notes = bands(view), []
    sizes = pd.Series([band.given for band in found], dtype=float).groupby([band.target for band in found]).sum()
    if sizes.empty:
        return []
    if len(sizes) > _MOST_CARRIERS:
        found = _between(found, set(sizes.nlargest(_MOST_CARRIERS).index))
        notes.append(f"Only the largest {_MOST_CARRIERS} of {len(sizes)} carriers are drawn.")
    if len(found) > _MOST_BANDS:
        found = _merged(found)
        notes.append("Small flows that run side by side are drawn as one.")
    drawing = sankey(found, view.looks)
    return [replace(drawing, caption=" ".join([drawing.caption, *notes]))]


def _between(found: list[Band], carriers: set[str]) -> list[Band]:
    """Let all other carriers lie outside the system."""
    kept = []
    for band in found:
        if band.source in carriers:
            kept.append(band if band.target in carriers else replace(band, target=None, given=band.taken))
        elif band.target in carriers:
            kept.append(replace(band, source=None, taken=band.given))
    return kept


def _merged(found: list[Band]) -> list[Band]:
    ranked = sorted(found, key=lambda band: -max(band.taken, band.given))
    small: dict[tuple[str | None, str | None], Band] = {}
    for band in ranked[_MOST_BANDS * 2 // 3 :]:
        if before := small.get(ends := (band.source, band.target)):
            band = Band(OTHERS, *ends, before.taken + band.taken, before.given + band.given)
        small[ends] = band
    return [*ranked[: _MOST_BANDS * 2 // 3], *small.values()]


def _balance(view: View, carrier: str) -> list[Bars]:
    mwh = view.balances[view.balances["carrier"] == carrier].set_index("technology")["mwh_per_year"]
    figures = listed_bars(
        view.looks,
        f"balance_{carrier}",
        f"Balance of {view.looks.carrier_within(carrier)}",
        mwh,
        view.looks.unit("MWh a year", carrier),
        name=lambda name: view.looks.technology(name) + " losses" * bool(name in view.passing and mwh[name] < 0),
        caption=" ".join(_beside_the_balance(view, carrier)),
    )
    return [replace(each, label=f"Use (−) and supply (+), {each.label}") for each in figures]


def _beside_the_balance(view: View, carrier: str) -> Iterator[str]:
    """Say what a year's totals hide: demand that moves, and where a store's supply comes from."""

    def yearly(mwh: float) -> str:
        return amount(mwh if mwh > view.least_mwh else 0.0, view.looks.unit("MWh a year", carrier))

    if (moved := view.carriers.loc[carrier].get("shifted_mwh_per_year", 0.0)) > view.least_mwh:
        yield f"Of the demand, {yearly(moved)} is shifted to other steps."
    stores = view.technologies[(view.technologies["kind"] == "store") & (view.technologies["carrier"] == carrier)]
    for name, spilled in stores["curtailed_mwh_per_year"].dropna().items():
        yield f"The supply of {view.looks.technology(name)} is its inflow; it spills {yearly(spilled)}."
