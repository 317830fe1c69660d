"""The circles on a map: a pie of capacities at each node, and the key to their size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mesgrim.report.figures import Label, Shape
from mesgrim.report.layout import Layout
from mesgrim.report.names import Box, place_names
from mesgrim.report.numbers import amount, round_down
from mesgrim.report.palette import MUTED, Paint

LAYERS = 4
CAPTION = "The area of a circle is the capacity at its node."


def wedge(centre: np.ndarray, radius: float, start: float, end: float, corners: int = 48) -> np.ndarray:
    """Give a sector between two shares of the way round, clockwise from the top."""
    angles = 2 * np.pi * np.linspace(start, end, 2 + int(corners * (end - start)))
    arc = centre + radius * np.column_stack([np.sin(angles), np.cos(angles)])
    return arc if end - start > 0.9999 else np.vstack([centre, arc])


def pie(centre: np.ndarray, mw: pd.Series, scale: float) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each technology's sector, unless it is too thin to see. `scale` is the radius of a circle of 1 MW."""
    radius, shares = scale * np.sqrt(mw.sum()), mw / mw.sum()
    for name, end, share in zip(mw.index, shares.cumsum(), shares, strict=True):
        if share * radius > 1e-4:
            yield name, wedge(centre, radius, end - share, end)


def key_and_names(layout: Layout, radii: pd.Series, scale: float, unit: str) -> tuple[list[Shape], list[Label]]:
    """Give a labelled circle of a round size, in the emptiest corner, and the names of the nodes."""
    if radii.empty:
        return place_names(layout, radii)
    mw = round_down((radii.max() / scale) ** 2 / 2)
    radius, text = scale * np.sqrt(mw), amount(mw, unit.replace(" as a yearly mean", " (mean)"), 1)
    half = np.array([radius + 0.01 + Box.of(layout, Label(0, 0, text)).half[0], max(radius, 0.03)])
    left, right, bottom, top = np.add(layout.view, np.repeat(half + 0.08, 2) * (1, -1, 1, -1))
    places, sizes = np.array(list(layout.places.values())), radii.reindex(list(layout.places)).fillna(0).to_numpy()
    corners = [Box(np.array([x, y]), half) for y in (top, bottom) for x in (left, right)]
    room = max(corners, key=lambda box: min((box.distance(places) - sizes).min(), 0.1))
    centre = room.centre - (half[0] - radius, 0)
    circle = Shape([wedge(centre, radius, 0, 1)], Paint(MUTED), width=1)
    lines, names = place_names(layout, radii, [room])
    return [circle, *lines], [Label(centre[0] + radius + 0.02, centre[1], text, "left"), *names]


def layers(layout: Layout, radii: pd.Series) -> dict[str, int]:
    """Put each circle on a layer above the larger ones that it overlaps."""
    radii = radii.sort_values(ascending=False)
    places, sizes = np.array([layout.places[node] for node in radii.index]), radii.to_numpy()
    layer = np.zeros(len(sizes), int)
    for index, (place, size) in enumerate(zip(places, sizes, strict=True)):
        under = np.hypot(*(places[:index] - place).T) < sizes[:index] + size
        layer[index] = min(layer[:index][under].max(initial=-1) + 1, LAYERS - 1)
    return dict(zip(radii.index, layer.tolist(), strict=True))
