"""Average prices, price duration curves, and the prices of the targets."""

import numpy as np
import pandas as pd

from mesgrim.report.clock import held
from mesgrim.report.figures import Bars, Plot, Series
from mesgrim.report.numbers import LEAST_RATE, number
from mesgrim.report.page import Block, Section, Table
from mesgrim.report.stacks import unit_suffix
from mesgrim.report.view import View
from mesgrim.results.summary import price_notes

_MOST_CURVES = 8
_SPIKY = 4
_MOST_POINTS = 1500
_BOUNDS = {
    "min_share": "share at least",
    "max_emissions": "emissions at most",
    "max_supply": "supply at most",
    "max_unserved": "unserved at most",
    "max_investment": "investment at most",
    "min": "sum at least",
    "max": "sum at most",
    "equals": "sum equal to",
}


def section(view: View) -> Section:
    """Make the section."""
    averages = view.carriers["average_price_eur_per_mwh"][view.carriers_in_use].dropna()
    caption = "The cost of one more unit, weighted by demand, or by use where a carrier has no demand."
    caption += " It includes the effect of the targets." if view.arrays.target.size else ""
    caption = " ".join([caption, *price_notes(view.summary)])
    blocks: list[Block] = []
    for unit, own in averages.groupby(lambda carrier: view.looks.unit("EUR/MWh", carrier)):
        series = [Series("", own.to_numpy().round(6), [view.looks.paint("carrier", name) for name in own.index])]
        about = {"categories": list(map(view.looks.carrier, own.index)), "label": unit, "caption": caption}
        blocks.append(Bars(f"prices{unit_suffix(str(unit))}", "Average price", series=series, **about))
        if view.result.case.steps > 1:
            blocks += _durations(view, [name for name in own.index if name not in view.fuels], str(unit))
    return view.section("Prices", [*blocks, *_targets(view)])


def duration_curve(view: View, carrier: str) -> tuple[np.ndarray, np.ndarray]:
    """Give hours a year and the mean price over the nodes that holds from each to the next, highest first."""
    mean = view.mean_price(carrier)
    priced = np.isfinite(mean)
    order = np.argsort(-mean[priced])
    hours = np.append(0, view.arrays.step_weight.values[priced][order].cumsum())
    return hours, held(mean[priced][order]) if priced.any() else np.array([np.nan])


def _durations(view: View, carriers: list[str], unit: str) -> list[Plot]:
    series, highest, usual = [], 0.0, 0.0
    for carrier in carriers[:_MOST_CURVES]:
        hours, price = duration_curve(view, carrier)
        highest, usual = max(highest, price[0]), max(usual, price[len(price) // 20])
        # Every one of the dearest steps is kept, as the curve is steep there.
        kept = np.unique([*range(min(len(price), 200)), *np.linspace(0, len(price) - 1, _MOST_POINTS).astype(int)])
        paint = view.looks.paint("carrier", carrier)
        series.append(Series(view.looks.carrier(carrier), price[kept].round(6), paint, x=hours[kept], style="steps"))
    caption = "Each step's mean over the nodes, weighted by their yearly demand."
    caption += "" if view.draw is None else f" The curves are those of the draw {view.draw}."
    caption += f" The first {_MOST_CURVES} of {len(carriers)} carriers." if carriers[_MOST_CURVES:] else ""
    y_window = None
    if highest > _SPIKY * usual > 0:
        lowest = min(0.0, *(float(np.min(each.values)) for each in series))
        y_window = lowest - 0.05 * usual, 2.5 * usual
        caption += f" The axis is cut: the highest is {number(highest)} {unit}."
    plot = Plot(
        f"price_duration{unit_suffix(unit)}",
        "Price duration curves",
        caption=caption,
        series=series,
        x_label="Hours a year at or above the price",
        y_label=f"Price, {unit}",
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
            "Price": targets["price"].mask(targets["price"].abs() < LEAST_RATE, 0.0),
            "Unit of price": targets["price_unit"],
        }
    )
    caption = "The price is what tightening the target by one unit would cost."
    if "node" in targets:
        frame.insert(1, "Node", targets["node"].map(view.looks.node))
    if view.result.case.uses("constraint_per_draw"):
        caption += " A constraint by step or by draw shows where it has least room, and its mean price."
    if view.period is not None:
        frame.insert(1, "Period", targets["period"].astype(str))
        caption += " Every period is listed, and a cumulative target has reached the sum so far."
    caption = " ".join([caption, *price_notes(view.summary)])
    return [Table("Targets", frame, caption=caption)] if len(frame) else []
