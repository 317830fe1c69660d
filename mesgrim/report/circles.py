"""The circles on a map: a pie of capacities at each node, and the key to their size."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mesgrim.report.figures import Label, Shape
from mesgrim.report.layout import Layout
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


def size_key(layout: Layout, largest_mw: float, scale: float) -> tuple[list[Shape], list[Label]]:
    """Give a labelled circle of a round size, in the top left corner."""
    mw = round_down(largest_mw / 2)
    radius = scale * np.sqrt(mw)
    x, y = layout.view[0] + 0.08 + radius, layout.view[3] - 0.08 - radius
    circle = Shape([wedge(np.array([x, y]), radius, 0, 1)], Paint(MUTED), width=1)
    return [circle], [Label(x + radius + 0.02, y, amount(mw, "MW", 1), "left")]


def layers(layout: Layout, radii: pd.Series) -> dict[str, int]:
    """Put each circle on a layer above the larger ones that it overlaps."""
    radii = radii.sort_values(ascending=False)
    places, sizes = np.array([layout.places[node] for node in radii.index]), radii.to_numpy()
    layer = np.zeros(len(sizes), int)
    for index, (place, size) in enumerate(zip(places, sizes, strict=True)):
        under = np.hypot(*(places[:index] - place).T) < sizes[:index] + size
        layer[index] = min(layer[:index][under].max(initial=-1) + 1, LAYERS - 1)
    return dict(zip(radii.index, layer.tolist(), strict=True))
