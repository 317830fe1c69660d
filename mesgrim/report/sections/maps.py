"""Capacities by node, and each network by size and loading."""

import numpy as np
import pandas as pd

from mesgrim.report.figures import Bars, Drawing, Label, Scale, Series, Shape
from mesgrim.report.layout import Layout, lay_out
from mesgrim.report.numbers import amount, number, unit_for
from mesgrim.report.page import Block, Notice, Section, Table
from mesgrim.report.palette import INK, MUTED, Paint, shade
from mesgrim.report.view import View

_WIDEST_LINE = 11.0
_MOST_BARS = 40
_MOST_NAMES = 12
_LAYERS = 4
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
    largest_radius = min(0.24, 0.47 * np.sqrt(totals.max() / totals.sum()))
    radii = largest_radius * np.sqrt(totals / totals.max())
    layers = circle_layers(layout, radii)
    wedges: dict[tuple[int, str], list[np.ndarray]] = {(layer, name): [] for layer in range(_LAYERS) for name in power}
    tips = []
    for node, row in power.iterrows():
        place, radius = layout.places[str(node)], radii[node]
        row = row[row > 0]
        for name, end, share in zip(row.index, row.cumsum() / row.sum(), row / row.sum(), strict=True):
            if share * radius > 1e-4:
                wedges[layers[str(node)], name].append(wedge(place, radius, end - share, end))
        lines = (f"{name}: {amount(mw, 'MW')}" for name, mw in row.items())
        tips.append(Label(place[0], place[1], "\n".join((str(node), *lines))))
    shapes = [
        Shape(paths, view.palette[name], name=name, outline="#ffffff") for (_, name), paths in wedges.items() if paths
    ]

    key = round_down(totals.max() / 2)
    radius = largest_radius * np.sqrt(key / totals.max())
    centre = np.array([layout.view[0] + 0.08 + radius, layout.view[3] - 0.08 - radius])
    shapes.append(Shape([wedge(centre, radius, 0, 1)], Paint(MUTED), width=1))
    label = Label(centre[0] + radius + 0.02, centre[1], amount(key, "MW", 1), "left")
    names = node_names(layout, below=radii)
    caption = "The area of a circle is the capacity at its node."
    return layout.drawing("map", "Capacity on the map", shapes, [label, *names], tips, caption=caption)


def circle_layers(layout: Layout, radii: pd.Series) -> dict[str, int]:
    """Put each circle on a layer above the larger ones that it overlaps."""
    radii = radii.sort_values(ascending=False)
    places, sizes = np.array([layout.places[node] for node in radii.index]), radii.to_numpy()
    layers = np.zeros(len(sizes), int)
    for index, (place, size) in enumerate(zip(places, sizes, strict=True)):
        under = np.hypot(*(places[:index] - place).T) < sizes[:index] + size
        layers[index] = min(layers[:index][under].max(initial=-1) + 1, _LAYERS - 1)
    return dict(zip(radii.index, layers.tolist(), strict=True))


def _by_node(view: View, power: pd.DataFrame) -> Bars:
    most = min(_MOST_BARS, len(power))
    table = power.loc[power.sum(axis=1).nlargest(most).index]
    divisor, unit = unit_for(table.sum(axis=1), "MW")
    series = [Series(name, table[name].to_numpy() / divisor, view.palette[name]) for name in table]
    caption = f"The largest {most} of {len(power)} nodes." if most < len(power) else ""
    return Bars("nodes", "Capacity by node", categories=[*table.index], series=series, label=unit, caption=caption)


def _network(layout: Layout, name: str, edges: pd.DataFrame) -> Drawing:
    largest = edges["capacity_mw"].max()
    # Edges that look alike share a shape, which keeps a large network quick to draw.
    paths: dict[tuple[float, str], list[np.ndarray]] = {}
    tips = []
    for edge in edges.itertuples():
        path = np.array([layout.places[edge.node], layout.places[edge.to_node]])
        if np.isnan(edge.mean_loading):
            look, size = (2.0, MUTED), "unlimited"
        else:
            width = max(round(4 * _WIDEST_LINE * edge.capacity_mw / largest) / 4, 1.25)
            look = width, shade(round(edge.mean_loading * 20) / 20)
            size = f"{amount(edge.capacity_mw, 'MW')}, mean loading {edge.mean_loading:.0%}"
        paths.setdefault(look, []).append(path)
        sent = f"{amount(edge.forward_mwh_per_year, 'MWh')} there, {amount(edge.backward_mwh_per_year, 'MWh')} back"
        x, y = path.mean(axis=0)
        tips.append(Label(x, y, f"{edge.node} to {edge.to_node}\n{size}\n{sent}"))
    shapes = [Shape(each, Paint(colour), width=width) for (width, colour), each in sorted(paths.items())]
    shapes.append(Shape([wedge(at, 0.016, 0, 1, 12) for at in layout.places.values()], Paint("#ffffff"), outline=INK))
    tips += [Label(x, y, node) for node, (x, y) in layout.places.items()]
    labels = node_names(layout, below=pd.Series(dtype=float))
    caption = "Grey edges are unlimited." if edges["mean_loading"].isna().any() else ""
    scale = None
    if edges["mean_loading"].notna().any():
        key, x, y = round_down(largest), layout.view[0] + 0.08, layout.view[3] - 0.12
        shapes.append(Shape([np.array([[x, y], [x + 0.2, y]])], Paint(MUTED), width=_WIDEST_LINE * key / largest))
        labels.append(Label(x + 0.23, y, amount(key, "MW", 1), "left"))
        scale = Scale("Mean loading, % of capacity", 0, 100)
        km = number((edges["capacity_mw"] * edges["length_km"]).sum())
        caption = f"The width of an edge is its capacity; {km} MW km in all. {caption}"
    title = f"Network of {', '.join(edges['carrier'].unique())}: {name}"
    return layout.drawing(f"map_{name}", title, shapes, labels, tips, caption=caption, scale=scale)


def node_names(layout: Layout, *, below: pd.Series) -> list[Label]:
    """Label the nodes, each that far `below` its place, unless there are too many to read."""
    if len(layout.places) > _MOST_NAMES:
        return []
    return [Label(x, y - below.get(node, 0.04) - 0.08, node[:24]) for node, (x, y) in layout.places.items()]


def wedge(centre: np.ndarray, radius: float, start: float, end: float, corners: int = 48) -> np.ndarray:
    """Give a sector between two shares of the way round, clockwise from the top."""
    angles = 2 * np.pi * np.linspace(start, end, 2 + int(corners * (end - start)))
    arc = centre + radius * np.column_stack([np.sin(angles), np.cos(angles)])
    return arc if end - start > 0.9999 else np.vstack([centre, arc])


def round_down(value: float) -> float:
    """Give the largest of 1, 2 or 5 times a power of ten that `value` reaches."""
    power = 10.0 ** np.floor(np.log10(value))
    return power * next((digit for digit in (5, 2) if digit * power <= value), 1)
