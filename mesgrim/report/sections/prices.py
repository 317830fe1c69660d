"""Average prices, price duration curves, and the prices of the targets."""

import numpy as np
import pandas as pd

from mesgrim.report.figures import Bars, Plot, Series
from mesgrim.report.numbers import number
from mesgrim.report.page import Block, Section, Table
from mesgrim.report.palette import Paint, paint_number
from mesgrim.report.view import View
from mesgrim.results.summary import price_notes

_GREY = Paint("#71859a")
_SPIKY = 4
_MOST_POINTS = 1500
_BOUNDS = {
    "min_share": "share at least",
    "max_emissions": "emissions at most",
    "max_supply": "supply at most",
    "max_unserved": "unserved at most",
    "max_investment": "investment at most",
}


def section(view: View) -> Section:
    """Make the section."""
    averages = view.carriers["average_price_eur_per_mwh"][view.carriers_in_use].dropna()
    paints = {carrier: paint_number(place) for place, carrier in enumerate(view.arrays.names("carrier"))}
    blocks: list[Block] = []
    if len(averages):
        series = [Series("", averages.to_numpy(), _GREY)]
        caption = "The cost of one more MWh, weighted by demand, or by use where a carrier has no demand."
        caption += " It includes the effect of the targets." if view.arrays.target.size else ""
        caption = " ".join([caption, *price_notes(view.summary)])
        about = {"categories": averages.index.tolist(), "label": "EUR/MWh", "caption": caption}
        blocks.append(Bars("prices", "Average price", series=series, **about))
        if view.result.case.steps > 1:
            blocks += _durations(view, {name: paints[name] for name in averages.index if name not in view.fuels})
    return view.section("Prices", [*blocks, *_targets(view)])


def duration_curve(view: View, carrier: str) -> tuple[np.ndarray, np.ndarray]:
    """Give hours a year and the price that holds from each to the next, highest first.

    A step's price is the mean over the nodes, weighted by their demand in a year if there is any.
    """
    index = view.arrays.names("carrier").index(carrier)
    price = view.arrays.price.values[index]
    demand = view.arrays.yearly(view.arrays.demand_load[index], per="node").clip(min=0)
    weight = (demand if demand.any() else np.ones_like(demand))[:, None] * np.isfinite(price)
    priced = weight.any(axis=0)
    mean = (np.nan_to_num(price) * weight).sum(axis=0)[priced] / weight.sum(axis=0)[priced]
    order = np.argsort(-mean)
    hours = np.append(0, view.arrays.step_weight.values[priced][order].cumsum())
    return hours, np.append(mean[order], mean[order][-1:] if priced.any() else np.nan)


def _durations(view: View, paints: dict[str, Paint]) -> list[Plot]:
    series, highest, usual = [], 0.0, 0.0
    for carrier, paint in paints.items():
        hours, price = duration_curve(view, carrier)
        highest, usual = max(highest, price[0]), max(usual, price[len(price) // 20])
        # Every one of the dearest steps is kept, as the curve is steep there.
        kept = np.unique([*range(min(len(price), 200)), *np.linspace(0, len(price) - 1, _MOST_POINTS).astype(int)])
        series.append(Series(carrier, price[kept], paint, x=hours[kept], style="steps"))
    caption = "Each step's mean over the nodes, weighted by their yearly demand."
    caption += "" if view.draw is None else f" The curves are those of the draw {view.draw}."
    y_window = None
    if highest > _SPIKY * usual > 0:
        lowest = min(0.0, *(float(np.min(each.values)) for each in series))
        y_window = lowest - 0.05 * usual, 2.5 * usual
        caption += f" The axis is cut: the highest is {number(highest)} EUR/MWh."
    plot = Plot(
        "price_duration",
        "Price duration curves",
        caption=caption,
        series=series,
        x_label="Hours a year at or above the price",
        y_label="Price, EUR/MWh",
        y_window=y_window,
    )
    return [plot] if series else []


def _targets(view: View) -> list[Table]:
    targets = view.result.targets
    frame = pd.DataFrame(
        {
            "Target": targets["target"],
            "Kind": targets["kind"].map(lambda kind: _BOUNDS.get(kind, kind)),
            "Bound": targets["bound"],
            "Reached": targets["reached"].round(6),
            "Unit": targets["unit"],
            "Price": targets["price"].round(6),
            "Unit of price": targets["price_unit"],
        }
    )
    caption = "The price is what tightening the target by one unit would cost."
    if view.period is not None:
        frame.insert(1, "Period", targets["period"].astype(str))
        caption += " Every period is listed, and a cumulative target has reached the sum so far."
    caption = " ".join([caption, *price_notes(view.summary)])
    return [Table("Targets", frame, caption=caption)] if len(frame) else []
