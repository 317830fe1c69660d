"""Each network on the map, by size and loading, and the table of edges."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from mesgrim.report import circles
from mesgrim.report.figures import Drawing, Label, Scale, Shape
from mesgrim.report.layout import Layout
from mesgrim.report.looks import Looks
from mesgrim.report.names import Box, place_names
from mesgrim.report.numbers import amount, number, round_down
from mesgrim.report.page import Block, Fold, Table
from mesgrim.report.palette import INK, MUTED, Paint, shade
from mesgrim.report.view import View

_MOST_UNFOLDED = 4
_WIDEST_LINE = 11.0
_ROOMY_NODES = 40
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


def networks(view: View, layout: Layout) -> list[Block]:
    """Draw the edges that are built or used."""
    lines, looks = view.without_traces(view.table("lines")), view.looks
    sent = lines["forward_mwh_per_year"] + lines["backward_mwh_per_year"]
    lines = lines[(lines["capacity_mw"] > view.least_mw) | (sent > view.least_mwh)]
    if lines.empty:
        return []
    groups = lines.groupby("technology", sort=False)
    maps = [_network(looks, layout, str(name), edges) for name, edges in groups if _can_be_seen(layout, edges)]
    table = lines.sort_values("capacity_mw", ascending=False)[list(_LINE_COLUMNS)]
    idle = (table["forward_mwh_per_year"] + table["backward_mwh_per_year"] == 0) & table["mean_loading"].notna()
    table["mean_loading"] = table["mean_loading"].mask(idle, 0.0)
    table["technology"] = table["technology"].map(looks.technology)
    table[["node", "to_node"]] = table[["node", "to_node"]].map(looks.node)
    return [
        *maps[:_MOST_UNFOLDED],
        Fold("The other networks", maps[_MOST_UNFOLDED:]),
        Table("Every edge in use", table.rename(columns=_LINE_COLUMNS), caption=view.other_units, folded=True),
    ]


def _can_be_seen(layout: Layout, edges: pd.DataFrame) -> bool:
    """Tell whether any edge joins two places, which transformers do not."""
    starts, ends = (np.array([layout.places[node] for node in edges[end]]) for end in ("node", "to_node"))
    return bool((starts != ends).any())


def _bowed(ends: np.ndarray, before: int) -> np.ndarray:
    """Bend an edge clear of the parallel ones `before` it, to either side in turn."""
    across = (ends[1] - ends[0])[::-1] * (1, -1) * 0.12 * ((before + 1) // 2) * (-1) ** before
    return np.insert(ends, 1, ends.mean(axis=0) + across, axis=0) if before else ends


def _network(looks: Looks, layout: Layout, name: str, edges: pd.DataFrame) -> Drawing:
    largest, carrier = edges["capacity_mw"].max(), edges["carrier"].iloc[0]
    mw, mwh = (looks.unit(unit, carrier) for unit in ("MW", "MWh"))
    fineness = min(1.0, np.sqrt(_ROOMY_NODES / len(layout.places)) + 0.2)
    widest = _WIDEST_LINE * fineness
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
            width = max(round(4 * widest * edge.capacity_mw / largest) / 4, 1.25 * fineness)
            look = width, shade(round(edge.mean_loading * 20) / 20)
            size = f"{amount(edge.capacity_mw, mw)}, mean loading {edge.mean_loading:.0%}"
        paths.setdefault(look, []).append(path)
        sent = f"{amount(edge.forward_mwh_per_year, mwh)} there, {amount(edge.backward_mwh_per_year, mwh)} back"
        x, y = path[1] if len(path) > 2 else path.mean(axis=0)
        tips.append(Label(x, y, f"{looks.node(edge.node)} to {looks.node(edge.to_node)}\n{size}\n{sent}"))
    shapes = [Shape(each, Paint(colour), width=width) for (width, colour), each in sorted(paths.items())]
    dots = defaultdict(list)
    for node, at in layout.places.items():
        dots[looks.known["node"][node].get("colour", "#ffffff")].append(circles.wedge(at, 0.016 * fineness, 0, 1, 12))
    shapes += [Shape(each, Paint(colour), outline=INK) for colour, each in dots.items()]
    tips += [Label(x, y, looks.node(node)) for node, (x, y) in layout.places.items()]
    labels = list[Label]()
    caption = "Grey edges are unlimited." if edges["mean_loading"].isna().any() else ""
    if "reactance" in edges and edges["reactance"].notna().any():
        caption = f"The flows obey Kirchhoff's voltage law. {caption}"
    scale = None
    if edges["mean_loading"].notna().any():
        key, x, y = round_down(largest), layout.view[0] + 0.08, layout.view[3] - 0.12
        shapes.append(Shape([np.array([[x, y], [x + 0.2, y]])], Paint(MUTED), width=widest * key / largest))
        labels.append(Label(x + 0.23, y, amount(key, mw, 1), "left"))
        scale = Scale("Mean loading, % of capacity", 0, 100)
        km = number((edges["capacity_mw"] * edges["length_km"]).sum())
        caption = f"The width of an edge is its capacity; {km} {mw.split()[0]} km in all. {caption}"
    # Radii too small to count, by which the best connected nodes are named first.
    joined = edges.melt("capacity_mw", ["node", "to_node"]).groupby("value")["capacity_mw"].sum().rank(pct=True)
    lines, names = place_names(layout, 1e-3 * joined, [Box.of(layout, each) for each in labels])
    title = f"Network of {looks.carrier_within(carrier)}" + (f": {looks.technology(name)}" if name != carrier else "")
    return layout.drawing(f"map_{name}", title, shapes + lines, labels + names, tips, caption=caption, scale=scale)
