"""Where the nodes of a case stand on its maps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mesgrim.case import Case
from mesgrim.report import backdrop
from mesgrim.report.figures import Drawing, Label, Scale, Shape
from mesgrim.report.looks import Looks
from mesgrim.report.palette import ABROAD, BORDER, LAND, SEA, Paint
from mesgrim.report.zones import midlines

_MARGIN = 0.27


@dataclass(frozen=True)
class Layout:
    """Each node's (x, y), the shapes under them, what to say of those, and why the outlines are missing if they are.

    `names` has the nodes' labels. A `large` map takes the width of the page, so that text takes less of it.
    `areas` has each node's own outlines, and `source` the part of the `credit` that holds for the ground alone.
    """

    places: dict[str, np.ndarray]
    view: tuple[float, float, float, float]
    ground: Sequence[Shape] = ()
    background: str = "#ffffff"
    credit: str = ""
    problem: str = ""
    names: Mapping[str, str] = field(default_factory=dict)
    large: bool = False
    areas: Mapping[str, list[np.ndarray]] = field(default_factory=dict)
    source: str = ""

    def drawing(
        self,
        key: str,
        title: str,
        shapes: Sequence[Shape],
        labels: Sequence[Label],
        tips: Sequence[Label],
        *,
        caption: str,
        scale: Scale | None = None,
    ) -> Drawing:
        """Put `shapes` on the ground."""
        return Drawing(
            key,
            title,
            caption=f"{caption.strip()} {self.credit}".strip(),
            shapes=[*self.ground, *shapes],
            labels=labels,
            tips=tips,
            view=self.view,
            to_scale=True,
            background=self.background,
            scale=scale,
            height=800 if self.large else 620,
            wide=self.large,
        )


def lay_out(case: Case) -> Layout:
    """Place the nodes at their coordinates, or else amid their outlines. If one has neither, all go on a circle."""
    nodes = case.data["node"].values.tolist()
    looks = Looks.of(case)
    names = {node: looks.node(node) for node in nodes}
    degrees = np.column_stack([case.data["node_lon"], case.data["node_lat"]])
    problem, regions = "", []
    try:
        regions = backdrop.outlines(case.outlines) if case.outlines else []
    except ValueError as error:
        problem = f"The outlines are not drawn: {error}."
    largest = dict(reversed(regions))
    for index in np.flatnonzero(np.isnan(degrees).any(axis=1)):
        if nodes[index] in largest:
            degrees[index] = backdrop.centroid(largest[nodes[index]])
    if (unplaced := np.isnan(degrees).any(axis=1)).any():
        angles = 2 * np.pi * np.arange(len(nodes)) / len(nodes)
        points = np.column_stack([-np.cos(angles), np.sin(angles)])
        who = "The nodes have" if unplaced.all() else f"{nodes[unplaced.argmax()]} has"
        credit = f"{who} no coordinates, so the places are schematic."
        places = dict(zip(nodes, points, strict=True))
        return Layout(places, _view(points, 0.45), credit=credit, problem=problem, names=names, source=credit)

    projection = backdrop.Projection.around(np.concatenate([degrees, *(ring for _, ring in regions)]))
    points, land = projection.project(degrees), backdrop.countries(projection)
    rings = backdrop.snapped([projection.project(ring, ring=True) for _, ring in regions])
    own, areas = [ring for ring in rings if len(ring)], dict[str, list[np.ndarray]]()
    for (node, _), ring in zip(regions, rings, strict=True):
        areas.setdefault(node, []).extend([ring] if len(ring) else [])
    parting = [] if own else midlines(points, land)
    ground = [
        Shape(land, Paint(ABROAD if own else LAND), outline=BORDER),
        Shape(own, Paint(LAND), outline=BORDER),
        Shape(parting, Paint(BORDER), width=0.7, opacity=0.55),
    ]
    view = _view(np.concatenate([points, *own]), _MARGIN)
    credit = "Faint straight lines run halfway between nodes, and are not true borders. " if parting else ""
    source, background = ("Coasts and countries: Natural Earth.", SEA) if land else ("", "#ffffff")
    places = dict(zip(nodes, points, strict=True))
    return Layout(places, view, ground, background, credit + source, problem, names, areas=areas, source=source)


def _view(points: np.ndarray, margin: float) -> tuple[float, float, float, float]:
    """Frame `points`, never in a narrow strip."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    half = np.maximum(np.ptp(points, axis=0) / 2, (0.8, 0.4)) + margin
    return middle[0] - half[0], middle[0] + half[0], middle[1] - half[1], middle[1] + half[1]
