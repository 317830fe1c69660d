"""Put each node's name where it can only be read as that node's: beside its circle, or else at the end of a line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mesgrim.report.figures import Label, Shape
from mesgrim.report.layout import Layout
from mesgrim.report.numbers import shortened
from mesgrim.report.palette import INK, Paint

_MOST_WITH_LINES = 12
_MOST_NAMES = 60
_LONGEST = 26
_DOT = 0.02  # radius of a node without a circle
_GAP = 0.015
# Half a letter's width and half a line's height in print, where text is largest, as shares of the map's longer side.
_HALF_LETTER, _HALF_LINE = 0.006, 0.012
_SLANT = np.sqrt(0.5)
_SIDES = np.array(
    [(0, -1), (0, 1), (1, 0), (-1, 0), (_SLANT, -_SLANT), (-_SLANT, -_SLANT), (_SLANT, _SLANT), (-_SLANT, _SLANT)]
)


@dataclass(frozen=True)
class Box:
    """The room that a text takes."""

    centre: np.ndarray
    half: np.ndarray

    @classmethod
    def of(cls, layout: Layout, label: Label) -> "Box":
        """Estimate the room of a label."""
        left, right, bottom, top = layout.view
        half = max(right - left, top - bottom) * np.array([_HALF_LETTER * len(label.text), _HALF_LINE])
        half *= 0.72 if layout.large else 1
        shift = {"left": 1, "center": 0, "right": -1}[label.align] * half[0]
        return cls(np.array([label.x + shift, label.y]), half)

    def distance(self, points: np.ndarray) -> np.ndarray:
        """Give how far points lie outside the box."""
        return np.linalg.norm((np.abs(points - self.centre) - self.half).clip(0), axis=-1)

    def overlaps(self, other: "Box") -> bool:
        """Tell whether two boxes share any room."""
        return bool((np.abs(self.centre - other.centre) < self.half + other.half).all())


def place_names(layout: Layout, radii: pd.Series, taken: Sequence[Box] = ()) -> tuple[list[Shape], list[Label]]:
    """Give the lines and the names, clear of circles of these `radii` and of what is `taken`."""
    if len(layout.places) > _MOST_WITH_LINES:
        return [], _in_a_crowd(layout, radii, list(taken))
    nodes, places = list(layout.places), np.array(list(layout.places.values()))
    sizes = radii.reindex(nodes).fillna(0).clip(lower=_DOT).to_numpy()
    boxes, labels, lines = list(taken), [], list[np.ndarray]()
    for at in np.argsort(-sizes, kind="stable"):
        text = _name(layout, nodes[at])
        spots = _spots(layout, places[at], sizes[at], Box.of(layout, Label(0, 0, text)).half)
        box, line = min(spots, key=lambda spot: _flaws(layout, spot, at, places, sizes, boxes, lines))
        boxes.append(box)
        labels.append(Label(box.centre[0], box.centre[1], text))
        lines += [] if line is None else [line]
    return [Shape(lines, Paint(INK), width=1)] if lines else [], labels


def _name(layout: Layout, node: str) -> str:
    return shortened(layout.names.get(node, node), _LONGEST)


def _in_a_crowd(layout: Layout, radii: pd.Series, boxes: list[Box]) -> list[Label]:
    """Name the largest first: beside the circle if that is clear, else across it. Leave out what finds no room."""
    nodes, places = list(layout.places), np.array(list(layout.places.values()))
    given = radii.reindex(nodes).fillna(0).to_numpy()
    sizes, labels = given.clip(min=_DOT), []
    # Where not all can be named, the name of a node that shows nothing would only distract.
    count = _MOST_NAMES if len(nodes) <= _MOST_NAMES else min(np.count_nonzero(given), _MOST_NAMES)
    for at in np.argsort(-given, kind="stable")[:count]:
        text = _name(layout, nodes[at])
        half = Box.of(layout, Label(0, 0, text)).half
        others, room = np.delete(places, at, axis=0), np.delete(sizes, at)
        beside = [Box(places[at] + side * (sizes[at] + half), half) for side in _SIDES[:4]]
        clear = [box for box in beside if (box.distance(others) > room).all()]
        # Where it must cover others, a name still has its middle nearest to its own node.
        own = [box for box in beside[:2] if np.hypot(*(others - box.centre).T).min() > sizes[at] + half[1]]
        for box in (*clear, *own, Box(places[at], half)):
            if _within(layout, box) and not any(map(box.overlaps, boxes)):
                boxes.append(box)
                labels.append(Label(box.centre[0], box.centre[1], text))
                break
    return labels


def _within(layout: Layout, box: Box) -> bool:
    left, right, bottom, top = layout.view
    return bool((box.centre - box.half >= (left, bottom)).all() and (box.centre + box.half <= (right, top)).all())


def _spots(
    layout: Layout, place: np.ndarray, radius: float, half: np.ndarray
) -> Iterator[tuple[Box, np.ndarray | None]]:
    """Yield the spots around a circle, the best first, each with its line if it needs one."""
    for away in (0, *np.arange(0.06, 0.7, 0.06)):
        for side in _SIDES:
            end = place + side * (radius + away)
            line = np.array([place + side * radius / 2, end]) if away else None
            centre = end + side * _GAP + np.sign(side) * half
            if not side[0]:  # above or below, a name can slide away from the edge of the map
                centre[0] = np.clip(centre[0], layout.view[0] + half[0] + _GAP, layout.view[1] - half[0] - _GAP)
            yield Box(centre, half), line


def _flaws(
    layout: Layout,
    spot: tuple[Box, np.ndarray | None],
    own: int,
    places: np.ndarray,
    sizes: np.ndarray,
    boxes: Sequence[Box],
    lines: Sequence[np.ndarray],
) -> tuple[int, int]:
    """Count what would mislead at a spot, and then what would only be untidy."""
    box, line = spot
    outside = not _within(layout, box)
    places, sizes = np.delete(places, own, axis=0), np.delete(sizes, own)
    near = box.distance(places) - sizes < 3 * _GAP  # plainly further off than its own circle or line
    covered = sum(map(box.overlaps, boxes)) + sum(not box.distance(_along(each)).all() for each in lines)
    crossed = 0
    if line is not None:
        points = _along(line)
        covered += sum(not each.distance(points).all() for each in boxes)
        crossed = int((np.linalg.norm(points[:, None] - places, axis=-1) < sizes).any(0).sum())
    return int(outside + near.sum() + covered), crossed


def _along(line: np.ndarray) -> np.ndarray:
    return np.linspace(line[0], line[1], 25)
