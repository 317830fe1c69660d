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
_MOST_APART = 150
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
    radius = min(0.12, 0.28 / np.sqrt(len(layout.places)))
    # Nodes that look alike share a shape, which keeps a large map quick to draw. Of a few outlines each has its own,
    # the largest first, so that none hides one that it encloses.
    layers = {node: at for at, node in enumerate(layout.areas)} if len(layout.areas) <= _MOST_APART else {}
    paths: dict[tuple[int, str], list[np.ndarray]] = defaultdict(list)
    tips, radii = [], {}
    for node, value in percent.to_dict().items():
        place, own = layout.places[node], layout.areas.get(node)
        colour = shade(round(_SHADES * (value - low) / (high - low)) / _SHADES)
        paths[layers.get(node, len(layers)), colour] += own or [circles.wedge(place, radius, 0, 1, 24)]
        radii[node] = 0.0 if own else radius
        tips.append(Label(place[0], place[1], f"{view.looks.node(node)}\n{number(value)}%"))
    shapes = [Shape(paths[key], Paint(key[1]), outline="#ffffff") for key in sorted(paths)]
    lines, labels = place_names(layout, pd.Series(radii))
    worst, best = view.looks.node(percent.idxmin()), view.looks.node(percent.idxmax())
    caption = (
        "What the weather offers in the steps modelled, before curtailment: "
        f"from {number(low)}% ({worst}) to {number(high)}% ({best})."
    )
    title, scale = f"Capacity factor: {view.looks.technology(name)}", Scale("% of capacity", low, high)
    return layout.drawing(f"capacity_factor_{name}", title, shapes + lines, labels, tips, caption=caption, scale=scale)
