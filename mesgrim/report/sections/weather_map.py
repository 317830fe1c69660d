"""The capacity factors of wind and sun on the map."""

from collections import defaultdict

import numpy as np
import pandas as pd

from mesgrim.report import circles
from mesgrim.report.figures import Drawing, Label, Scale, Shape
from mesgrim.report.layout import Layout
from mesgrim.report.names import place_names
from mesgrim.report.numbers import number
from mesgrim.report.page import Block, Fold
from mesgrim.report.palette import Paint, shade
from mesgrim.report.view import View
from mesgrim.results.weather import capacity_factors

_MOST_UNFOLDED, _MOST = 2, 12
_SHADES = 40
_ALIKE = 1e-3  # percentage points


def capacity_factor_maps(view: View, layout: Layout) -> list[Block]:
    """Shade the nodes for each source whose weather differs between them; those at the most nodes come first."""
    percent = 100 * capacity_factors(view.result.case)
    percent = percent.loc[:, percent.max() - percent.min() > _ALIKE]
    names = percent.count().sort_values(ascending=False, kind="stable").index[:_MOST]
    maps = [_map(view, layout, name, percent[name].dropna()) for name in names]
    return [*maps[:_MOST_UNFOLDED], Fold("The capacity factors of other sources", maps[_MOST_UNFOLDED:])]


def _map(view: View, layout: Layout, name: str, percent: pd.Series) -> Drawing:
    low, high = percent.min(), percent.max()
    radius = min(0.12, 0.36 / np.sqrt(len(layout.places)))
    # Nodes that look alike share a shape, which keeps a large map quick to draw.
    paths, tips = defaultdict(list), []
    for node, value in percent.items():
        place = layout.places[str(node)]
        paths[shade(round(_SHADES * (value - low) / (high - low)) / _SHADES)] += layout.areas.get(str(node)) or [
            circles.wedge(place, radius, 0, 1, 24)
        ]
        tips.append(Label(place[0], place[1], f"{view.looks.node(node)}\n{number(value)}%"))
    shapes = [Shape(each, Paint(colour), outline="#ffffff") for colour, each in paths.items()]
    lines, labels = place_names(layout, pd.Series(radius, percent.sort_values(ascending=False).index))
    worst, best = view.looks.node(percent.idxmin()), view.looks.node(percent.idxmax())
    caption = (
        "What the weather offers in the steps modelled, before curtailment: "
        f"from {number(low)}% ({worst}) to {number(high)}% ({best})."
    )
    title, scale = f"Capacity factor: {view.looks.technology(name)}", Scale("% of capacity", low, high)
    return layout.drawing(f"capacity_factor_{name}", title, shapes + lines, labels, tips, caption=caption, scale=scale)
