"""The maps of several runs side by side, on one scale."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mesgrim.report import backdrop, circles
from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.layout import Layout
from mesgrim.report.looks import Looks
from mesgrim.report.numbers import amount, shortened
from mesgrim.report.page import Block, Fold, Text
from mesgrim.report.palette import BORDER, Paint
from mesgrim.report.run import rated_names
from mesgrim.report.stacks import leading

_MOST_PANELS = 20
_MOST_NETWORKS = 4
_MOST_SITES = 6000  # nodes or edges, in all panels together
_GROUND_POINTS = 2500
_TITLE, _GAP = 0.26, 0.06
_WIDEST_LINE = 8.0
_TRACE = 1e-4
_WIDTH_PIXELS = 1075


@dataclass(frozen=True)
class _Panels:
    """A copy of the `layout` for each of the runs `names`, in rows."""

    layout: Layout
    names: Sequence[str]

    @property
    def columns(self) -> int:
        count = len(self.names)
        return count if count <= 3 else min((5, 4, 3), key=lambda each: 2 * (-count % each) + count / each)

    def shift(self, run: int) -> np.ndarray:
        left, right, bottom, top = self.layout.view
        row, column = divmod(run, self.columns)
        return np.array([column * (right - left + _GAP), -row * (top - bottom + _TITLE)])

    def at(self, run: int, node: str) -> np.ndarray:
        return self.layout.places[node] + self.shift(run)

    def room(self, node: str) -> float:
        """Give the distance from a node to the nearest side of its panel."""
        return float(np.abs(np.repeat(self.layout.places[node], 2) - self.layout.view).min())

    def drawing(self, key: str, title: str, shapes: Sequence[Shape], tips: Sequence[Label], caption: str) -> Drawing:
        left, right, bottom, top = self.layout.view
        shifts = np.array([self.shift(run) for run in range(len(self.names))])
        frame = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
        ground = [Shape([frame], Paint(self.layout.background), outline=BORDER)]
        for shape in (each for each in self.layout.ground if each.width is None):
            cut = [path.clip((left, bottom), (right, top)) for path in shape.paths]
            ground.append(replace(shape, paths=backdrop.thinned(cut, most=_GROUND_POINTS)))
        ground = [replace(each, paths=[path + shift for shift in shifts for path in each.paths]) for each in ground]
        labels = [
            Label(x + (left + right) / 2, y + top + 0.4 * _TITLE, shortened(name, 130 // self.columns), bold=True)
            for (x, y), name in zip(shifts, self.names, strict=True)
        ]
        view = left, right + shifts[:, 0].max(), bottom + shifts[:, 1].min(), top + _TITLE
        return Drawing(
            key,
            title,
            caption=f"{caption} {self.layout.source}".strip(),
            shapes=[*ground, *shapes],
            labels=labels,
            tips=tips,
            view=view,
            to_scale=True,
            roomy=self.columns > 2,
            wide=True,
            height=round(_WIDTH_PIXELS * (view[3] - view[2]) / (view[1] - view[0])),
        )


def maps_side_by_side(capacities: pd.DataFrame, names: Sequence[str], layout: Layout, looks: Looks) -> list[Block]:
    """Map rows of `on_one_side`, whose column ``run`` counts along `names`. Runs with other nodes are left out."""
    placed = capacities[["node", "to_node"]].isin([*layout.places, ""]).all(axis=1)
    most = min(_MOST_PANELS, max(_MOST_SITES // len(layout.places), 2))
    runs = [run for run in range(len(names)) if placed[capacities["run"] == run].all()][:most]
    if len(runs) < 2 or len(layout.places) < 2:
        return []
    rows = capacities[capacities["run"].isin(runs) & (capacities["part"] == "power")]
    rows = rows[rows["carrier"].map(looks.is_energy).astype(bool)]
    rows = rows[rows["capacity"] > _TRACE * rows["capacity"].max()]
    rows = rows.assign(run=rows["run"].map(runs.index))
    panels, edges = _Panels(layout, [names[run] for run in runs]), rows["to_node"] != ""
    blocks: list[Block] = [] if edges.all() else [_pies(panels, *rated_names(rows[~edges], looks))]
    networks = [_network(panels, str(name), own, looks) for name, own in rows[edges].groupby("technology", sort=False)]
    blocks += [Fold("The networks", networks[:_MOST_NETWORKS])] if networks else []
    if blocks and len(runs) < len(names):
        blocks.append(Text(f"The maps show {len(runs)} of {len(names)} runs."))
    return blocks


def _pies(panels: _Panels, rows: pd.DataFrame, looks: Looks) -> Drawing:
    table = rows.groupby(["run", "node", "technology"], sort=False)["capacity"].sum().unstack(fill_value=0.0)
    table = leading(table[table.sum().sort_values(ascending=False, kind="stable").index])
    totals, unit = table.sum(axis=1), looks.unit("MW")
    scale = min(0.36 / np.sqrt(totals.max()), 0.62 / np.sqrt(totals.groupby("run").sum().max()))
    scale *= 1.0 if panels.columns > 3 else 0.75  # small panels need larger circles
    scale = min(scale, *(panels.room(node) / np.sqrt(mw) for (_, node), mw in totals.to_dict().items()))
    wedges: dict[tuple[int, str], list[np.ndarray]] = {(at, name): [] for at in range(circles.LAYERS) for name in table}
    tips = []
    for run, own in table.groupby("run"):
        own = own.droplevel("run")
        layers = circles.layers(panels.layout, scale * np.sqrt(own.sum(axis=1)))
        for node, row in own.iterrows():
            place = panels.at(run, str(node))
            for name, sector in circles.pie(place, row[row > 0], scale):
                wedges[layers[str(node)], name].append(sector)
            sizes = (f"{looks.technology(name)}: {amount(mw, unit)}" for name, mw in row[row > 0].nlargest(6).items())
            tips.append(Label(place[0], place[1], "\n".join((f"{panels.names[run]}: {looks.node(node)}", *sizes))))
    shapes = [
        Shape(paths, looks.palette[name], name=looks.technology(name), outline="#ffffff")
        for (_, name), paths in wedges.items()
        if paths
    ]
    caption = f"{circles.CAPTION} All maps have one scale, on which the largest is {amount(totals.max(), unit)}."
    return panels.drawing("maps", "Capacity on the map", shapes, tips, caption)


def _network(panels: _Panels, name: str, rows: pd.DataFrame, looks: Looks) -> Drawing:
    sizes, unit = rows.groupby(["run", "node", "to_node"], sort=False)["capacity"].sum(), looks.unit("MW")
    paths, tips = defaultdict(list), []
    for (run, *ends), mw in sizes.to_dict().items():
        path = np.array([panels.at(run, end) for end in ends])
        paths[max(round(4 * _WIDEST_LINE * mw / sizes.max()) / 4, 0.5)].append(path)
        text = f"{panels.names[run]}: {' to '.join(map(looks.node, ends))}\n{amount(mw, unit)}"
        x, y = path.mean(axis=0)
        tips.append(Label(x, y, text))
    shapes = [Shape(each, looks.palette[name], width=width) for width, each in sorted(paths.items())]
    caption = f"The width of an edge is its capacity. The widest in any run has {amount(sizes.max(), unit)}."
    return panels.drawing(f"maps_{name}", f"Network: {looks.technology(name)}", shapes, tips, caption)
