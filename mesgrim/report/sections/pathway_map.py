"""The map of a pathway, with a slider over the periods. Sizes have one scale for all periods."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from mesgrim.report import circles
from mesgrim.report.figures import Film, Frame, Label, Shape
from mesgrim.report.layout import Layout, lay_out
from mesgrim.report.numbers import amount
from mesgrim.report.view import View

_WIDEST, _NARROWEST = 0.045, 0.005
_UNDER_CIRCLES = -1

Paths = dict[tuple[int, str], list[np.ndarray]]  # by layer and technology


def film(view: View, plan: pd.DataFrame) -> list[Film]:
    """Draw what stands in each period. One node needs no map."""
    plan = plan[(plan["capacity"] > 0) & plan["carrier"].map(view.looks.is_energy).astype(bool)]
    if view.arrays.node.size == 1 or plan.empty:
        return []
    layout = lay_out(view.result.case)
    at_nodes, edges = plan[plan["kind"] != "network"], plan[plan["kind"] == "network"]
    totals = at_nodes[at_nodes["kind"] == "power"].groupby(["node", "period"])["capacity"].sum()
    peaks = totals.groupby("node").max()
    # The radius of a circle of 1 MW.
    scale = min(0.2 / np.sqrt(peaks.max()), 0.42 / np.sqrt(peaks.sum())) if len(peaks) else 0.0
    radii = scale * np.sqrt(peaks)
    layers = circles.layers(layout, radii)

    drawn, tips = {}, {}
    for period in view.result.case.periods:
        here, joined = at_nodes[at_nodes["period"] == period], edges[edges["period"] == period]
        drawn[period] = _bands(layout, joined, edges["capacity"].max()) | _pies(layout, here, scale, layers)
        tips[period] = [*_node_tips(view, layout, here), *_edge_tips(view, layout, joined)]
    keys = sorted(dict.fromkeys(key for paths in drawn.values() for key in paths), key=lambda key: key[0])
    nothing = [np.tile(next(iter(layout.places.values())), (3, 1))]
    # A frame redraws the last shapes, so each repeats those that must lie on top.
    on_top, labels = circles.key_and_names(layout, radii, scale, view.looks.unit("MW"))
    frames = {
        str(year): Frame([*(paths.get(key, nothing) for key in keys), *(each.paths for each in on_top)], tips[year])
        for year, paths in drawn.items()
    }

    last = list(frames.values())[-1]
    shapes = [
        Shape(
            paths,
            view.palette[name],
            name=view.looks.capacity_of(name),
            outline=None if layer == _UNDER_CIRCLES else "#ffffff",
        )
        for (layer, name), paths in zip(keys, last.paths[: len(keys)], strict=True)
    ]
    caption = circles.CAPTION
    if len(edges):
        caption += f" The widest band is an edge of {amount(edges['capacity'].max(), view.looks.unit('MW'))}."
    still = layout.drawing(
        "map_by_period",
        f"What stands in each period, up to {view.result.case.periods[-1]}",
        [*shapes, *on_top],
        labels,
        last.tips,
        caption=caption,
    )
    return [replace(Film(**vars(still), frames=frames), hint="Drag the slider to change the period.", height=700)]


def _pies(layout: Layout, rows: pd.DataFrame, scale: float, layers: dict[str, int]) -> Paths:
    paths: Paths = defaultdict(list)
    for node, own in rows[rows["kind"] == "power"].groupby("node"):
        for name, sector in circles.pie(layout.places[str(node)], own.set_index("technology")["capacity"], scale):
            paths[layers[str(node)], name].append(sector)
    return dict(paths)


def _bands(layout: Layout, edges: pd.DataFrame, largest: float) -> Paths:
    """Lay the networks of an edge side by side."""
    paths: Paths = defaultdict(list)
    sides: dict[tuple[str, ...], list[tuple[str, float]]] = defaultdict(list)
    for edge in edges.itertuples():
        width = max(_WIDEST * edge.capacity / largest, _NARROWEST)
        sides[tuple(sorted((edge.node, edge.to_node)))].append((edge.technology, width))
    for ends, bands in sides.items():
        one, other = (layout.places[end] for end in ends)
        across = (other - one)[::-1] * (1, -1) / (np.hypot(*(other - one)) or 1.0)
        offset = -sum(width for _, width in bands) / 2
        for name, width in bands:
            near, far, offset = offset * across, (offset + width) * across, offset + width
            paths[_UNDER_CIRCLES, name].append(np.array([one + near, other + near, other + far, one + far]))
    return dict(paths)


def _node_tips(view: View, layout: Layout, rows: pd.DataFrame) -> list[Label]:
    tips = []
    for node, own in rows.groupby("node"):
        x, y = layout.places[str(node)]
        tips.append(Label(x, y, "\n".join((view.looks.node(node), *_sizes(view, own)))))
    return tips


def _edge_tips(view: View, layout: Layout, edges: pd.DataFrame) -> list[Label]:
    tips = []
    for (one, other), own in edges.groupby(["node", "to_node"]):
        x, y = (layout.places[one] + layout.places[other]) / 2
        tips.append(Label(x, y, "\n".join((f"{view.looks.node(one)} to {view.looks.node(other)}", *_sizes(view, own)))))
    return tips


def _sizes(view: View, rows: pd.DataFrame) -> list[str]:
    return [
        f"{view.looks.capacity_of(name)}: {amount(size, unit)}"
        for name, unit, size in zip(rows["technology"], rows["unit"], rows["capacity"], strict=True)
    ]
