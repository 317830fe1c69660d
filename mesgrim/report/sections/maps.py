"""Capacities by node, and each network by size and loading."""

from collections import Counter

import numpy as np
import pandas as pd

from mesgrim.report import circles
from mesgrim.report.figures import Bars, Drawing, Label, Scale, Series, Shape
from mesgrim.report.layout import Layout, lay_out
from mesgrim.report.names import Box, place_names
from mesgrim.report.numbers import amount, number, round_down, unit_for
from mesgrim.report.page import Block, Notice, Section, Table
from mesgrim.report.palette import INK, MUTED, Paint, shade
from mesgrim.report.view import View

_WIDEST_LINE = 11.0
_MOST_BARS = 40
_LINE_COLUMNS = {
    "technology": "Network",
    "node": "From",
    "to_node": "To",
    "length_km": "Length, km",
    "capacity_mw": "Capacity, MW",
    "forward_mwh_per_year": "Forward, MWh a year",
    "backward_mwh_per_year": "Backward, MWh a year",
    "mean_loading": "Mean loading",
    "full_hours_per_year": "Hours full",
}


def section(view: View) -> Section:
    """Make the section. One node needs none, unless the case has outlines."""
    nodes = view.arrays.names("node")
    if len(nodes) == 1 and not view.result.case.outlines:
        return Section("Map", [])
    layout = lay_out(view.result.case)
    rows = view.capacities[(view.capacities["to_node"] == "") & (view.capacities["part"] == "power")]
    power = rows.groupby(["node", "technology"], sort=False)["capacity"].sum().unstack(fill_value=0.0)
    power = power[power.sum().sort_values(ascending=False, kind="stable").index]
    lines = view.table("lines")
    sent = lines["forward_mwh_per_year"] + lines["backward_mwh_per_year"]
    lines = lines[(lines["capacity_mw"] > view.least_mw) | (sent > view.least_mwh)]

    blocks: list[Block] = [Notice(layout.problem, tone="warning")] if layout.problem else []
    if not power.empty:
        blocks += [_pies(view, layout, power), _by_node(view, power)]
    blocks += [_network(layout, str(name), edges) for name, edges in lines.groupby("technology", sort=False)]
    if len(lines):
        table = lines.sort_values("capacity_mw", ascending=False)[list(_LINE_COLUMNS)].round(3)
        blocks.append(Table("Every edge in use", table.rename(columns=_LINE_COLUMNS), folded=True))
    return view.section("Map", blocks)


def _pies(view: View, layout: Layout, power: pd.DataFrame) -> Drawing:
    totals = power.sum(axis=1)
    scale = min(0.24 / np.sqrt(totals.max()), 0.47 / np.sqrt(totals.sum()))
    radii = scale * np.sqrt(totals)
    layers = circles.layers(layout, radii)
    wedges: dict[tuple[int, str], list[np.ndarray]] = {(at, name): [] for at in range(circles.LAYERS) for name in power}
    tips = []
    for node, row in power.iterrows():
        place, row = layout.places[str(node)], row[row > 0]
        for name, sector in circles.pie(place, row, scale):
            wedges[layers[str(node)], name].append(sector)
        lines = (f"{name}: {amount(mw, 'MW')}" for name, mw in row.items())
        tips.append(Label(place[0], place[1], "\n".join((str(node), *lines))))
    shapes = [
        Shape(paths, view.palette[name], name=name, outline="#ffffff") for (_, name), paths in wedges.items() if paths
    ]
    key_shapes, labels = circles.key_and_names(layout, radii, scale)
    return layout.drawing("map", "Capacity on the map", shapes + key_shapes, labels, tips, caption=circles.CAPTION)


def _by_node(view: View, power: pd.DataFrame) -> Bars:
    most = min(_MOST_BARS, len(power))
    table = power.loc[power.sum(axis=1).nlargest(most).index]
    divisor, unit = unit_for(table.sum(axis=1), "MW")
    series = [Series(name, table[name].to_numpy() / divisor, view.palette[name]) for name in table]
    caption = f"The largest {most} of {len(power)} nodes." if most < len(power) else ""
    return Bars("nodes", "Capacity by node", categories=[*table.index], series=series, label=unit, caption=caption)


def _bowed(ends: np.ndarray, before: int) -> np.ndarray:
    """Bend an edge clear of the parallel ones `before` it, to either side in turn."""
    across = (ends[1] - ends[0])[::-1] * (1, -1) * 0.12 * ((before + 1) // 2) * (-1) ** before
    return np.insert(ends, 1, ends.mean(axis=0) + across, axis=0) if before else ends


def _network(layout: Layout, name: str, edges: pd.DataFrame) -> Drawing:
    largest = edges["capacity_mw"].max()
    # Edges that look alike share a shape, which keeps a large network quick to draw.
    paths: dict[tuple[float, str], list[np.ndarray]] = {}
    tips = []
    drawn = Counter[tuple[str, ...]]()
    for edge in edges.itertuples():
        ends = tuple(sorted((edge.node, edge.to_node)))
        path = _bowed(np.array([layout.places[end] for end in ends]), drawn[ends])
        drawn[ends] += 1
        if np.isnan(edge.mean_loading):
            look, size = (2.0, MUTED), "unlimited"
        else:
            width = max(round(4 * _WIDEST_LINE * edge.capacity_mw / largest) / 4, 1.25)
            look = width, shade(round(edge.mean_loading * 20) / 20)
            size = f"{amount(edge.capacity_mw, 'MW')}, mean loading {edge.mean_loading:.0%}"
        paths.setdefault(look, []).append(path)
        sent = f"{amount(edge.forward_mwh_per_year, 'MWh')} there, {amount(edge.backward_mwh_per_year, 'MWh')} back"
        x, y = path[1] if len(path) > 2 else path.mean(axis=0)
        tips.append(Label(x, y, f"{edge.node} to {edge.to_node}\n{size}\n{sent}"))
    shapes = [Shape(each, Paint(colour), width=width) for (width, colour), each in sorted(paths.items())]
    dots = [circles.wedge(at, 0.016, 0, 1, 12) for at in layout.places.values()]
    shapes.append(Shape(dots, Paint("#ffffff"), outline=INK))
    tips += [Label(x, y, node) for node, (x, y) in layout.places.items()]
    labels = list[Label]()
    caption = "Grey edges are unlimited." if edges["mean_loading"].isna().any() else ""
    if "reactance" in edges and edges["reactance"].notna().any():
        caption = f"The flows obey Kirchhoff's voltage law. {caption}"
    scale = None
    if edges["mean_loading"].notna().any():
        key, x, y = round_down(largest), layout.view[0] + 0.08, layout.view[3] - 0.12
        shapes.append(Shape([np.array([[x, y], [x + 0.2, y]])], Paint(MUTED), width=_WIDEST_LINE * key / largest))
        labels.append(Label(x + 0.23, y, amount(key, "MW", 1), "left"))
        scale = Scale("Mean loading, % of capacity", 0, 100)
        km = number((edges["capacity_mw"] * edges["length_km"]).sum())
        caption = f"The width of an edge is its capacity; {km} MW km in all. {caption}"
    lines, names = place_names(layout, pd.Series(dtype=float), [Box.of(layout, each) for each in labels])
    title = f"Network of {', '.join(edges['carrier'].unique())}: {name}"
    return layout.drawing(f"map_{name}", title, shapes + lines, labels + names, tips, caption=caption, scale=scale)
