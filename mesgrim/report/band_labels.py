"""Find room for a label on a band of the Sankey diagram, which runs from 0 to 1 across and in pixels down."""

from collections.abc import Sequence

import numpy as np

from mesgrim.report.figures import Label

# A letter's share of the narrowest diagram, and the height of a line.
_LETTER, _LINE = 6.2 / 800, 14


def label_along(
    middle: np.ndarray, texts: Sequence[str], labels: Sequence[Label], bars: Sequence[np.ndarray]
) -> list[Label]:
    """Put the first of `texts` that stays clear of `labels` and `bars` on a band's `middle` line, where it is level."""
    taken = np.array([*map(_box, labels), *([*bar.min(axis=0), *bar.max(axis=0)] for bar in bars)])
    x, first = np.unique(middle[:, 0], return_index=True)
    y = middle[first, 1]
    places = np.linspace(x[0], x[-1], 41)[2:-2]
    steepness = np.abs(np.interp(places + 0.02, x, y) - np.interp(places - 0.02, x, y))
    # Bands bunch at the bars, so of level places the one furthest from them is best.
    order = np.argsort(steepness / _LINE + 6 * np.abs(np.linspace(-1, 1, places.size)))
    for text in texts:
        for place in places[order]:
            label = Label(place, float(np.interp(place, x, y)), text, boxed=True)
            box = _box(label)
            if not ((box[:2] < taken[:, 2:]) & (taken[:, :2] < box[2:])).all(axis=1).any():
                return [label]
    return []


def _box(label: Label) -> np.ndarray:
    """Give the left, bottom, right and top of a label."""
    width = _LETTER * (len(label.text) + 1)
    left = label.x - width * {"left": 0, "center": 0.5, "right": 1}[label.align]
    return np.array([left, label.y - _LINE / 2, left + width, label.y + _LINE / 2])
