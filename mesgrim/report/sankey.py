"""Lay out a Sankey diagram of the flows between carriers.

The carriers descend like stairs, so that no band passes through one. A band that would have to climb back is cut in
two. Bands narrow or widen by their converter's efficiency, which plotly's own Sankey diagram cannot show.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.numbers import amount, number, shortened, unit_for
from mesgrim.report.palette import INK, Paint, Palette

# Across, the drawing runs from 0 to 1. Down, it is in pixels.
_ALL_CARRIERS = 340
_LINE = 17
_BETWEEN_CARRIERS = 26
_HALF_BAR = 0.006


@dataclass(frozen=True)
class Band:
    """MWh a year that a technology takes from one carrier and gives to another. None is outside the system."""

    technology: str
    source: str | None
    target: str | None
    taken: float
    given: float
    loss: bool = False
    note: str = ""


def sankey(bands: Sequence[Band], palette: Palette) -> Drawing:
    """Draw `bands`."""
    stairs = _Stairs(bands)
    divisor, unit = unit_for(list(stairs.size.values()), "MWh a year")
    shapes, labels, tips = [], [], []
    for index, band in enumerate(stairs.bands):
        (left, *start), (right, *end) = stairs.starts[index], stairs.ends[index]
        outline = _ribbon(left, right, start, end)
        shapes.append(Shape([outline], palette[band.technology], name=band.technology, opacity=0.85))
        name = f"{shortened(band.technology)}{' losses' * band.loss}{band.note}"
        if band.source is None:
            labels.append(Label(0.004, np.mean(start), f"{name} {number(band.given / divisor)}", "left"))
        elif band.target is None:
            labels.append(Label(0.996, np.mean(end), f"{name} {number(band.taken / divisor)}", "right"))
        middle = (outline[: len(outline) // 2] + outline[: len(outline) // 2 - 1 : -1]) / 2
        tips += [Label(x, y, _tip(band)) for x, y in middle[2::5]]
    for carrier, (x, top) in stairs.places.items():
        bottom = top - stairs.thickness(stairs.size[carrier])
        bar = _ribbon(x - _HALF_BAR, x + _HALF_BAR, (top, bottom), (top, bottom))
        shapes.append(Shape([bar], Paint(INK)))
        labels.append(Label(x, top + 9, f"{shortened(carrier)} {number(stairs.size[carrier] / divisor)}", bold=True))
    return Drawing(
        "sankey",
        f"Flows between carriers, {unit}",
        caption="Dark bars are carriers. A band between two of them narrows by what its converter loses.",
        wide=True,
        shapes=shapes,
        labels=labels,
        tips=tips,
        view=(0, 1, -stairs.depth, 0),
        height=round(stairs.depth),
    )


class _Stairs:
    """Places the carriers, and the two ends of each band as (x, top, bottom)."""

    def __init__(self, bands: Sequence[Band]) -> None:
        order = _order(bands)
        self._rank = {carrier: rank for rank, carrier in enumerate(order)}
        self.bands = [part for band in bands for part in self._downhill(band)]
        given, taken = defaultdict[str | None, float](float), defaultdict[str | None, float](float)
        for band in self.bands:
            given[band.target] += band.given
            taken[band.source] += band.taken
        self.size = {carrier: max(given[carrier], taken[carrier]) for carrier in order}
        self._pixels = _ALL_CARRIERS / sum(self.size.values())
        self.places: dict[str, tuple[float, float]] = {}
        self.starts: dict[int, tuple[float, float, float]] = {}
        self.ends: dict[int, tuple[float, float, float]] = {}
        self.depth = 0.0
        for carrier, x in zip(order, np.linspace(0.26, 0.74, len(order)) if order[1:] else [0.5], strict=True):
            self._place(carrier, x)
        self.depth += 8

    def thickness(self, mwh: float) -> float:
        return mwh * self._pixels

    def _downhill(self, band: Band) -> list[Band]:
        if band.source is None or band.target is None or self._rank[band.source] < self._rank[band.target]:
            return [band]
        return [
            replace(band, target=None, given=band.taken, note=" (in)"),
            replace(band, source=None, taken=band.given, note=" (out)"),
        ]

    def _place(self, carrier: str, x: float) -> None:
        top = -self.depth - _BETWEEN_CARRIERS
        self.places[carrier] = x, top
        numbered = list(enumerate(self.bands))
        # Bands from above arrive at the top and bands for below leave at the bottom, so that few cross.
        arriving = sorted(
            (-self._rank.get(band.source, -1), -band.given, index)  # type: ignore[arg-type]
            for index, band in numbered
            if band.target == carrier
        )
        leaving = sorted(
            (self._rank.get(band.target, -1), -band.taken, index)  # type: ignore[arg-type]
            for index, band in numbered
            if band.source == carrier
        )
        lowest = min(
            self._stack(arriving, top, (x - _HALF_BAR, self.ends), (0.0, self.starts)),
            self._stack(leaving, top, (x + _HALF_BAR, self.starts), (1.0, self.ends)),
        )
        self.depth = -lowest

    def _stack(
        self, bands: list[tuple[int, float, int]], top: float, at_bar: tuple[float, dict], at_edge: tuple[float, dict]
    ) -> float:
        """Stack `bands` along a bar. Spread those that run to the edge so that each has room for its label."""
        free = top
        for _, negated, index in bands:
            thickness = self.thickness(-negated)
            at_bar[1][index] = at_bar[0], top, top - thickness
            if None in (self.bands[index].source, self.bands[index].target):
                room = max(thickness + 3, _LINE)
                upper = min(free, top + (room - thickness) / 2) - (room - thickness) / 2
                at_edge[1][index] = at_edge[0], upper, upper - thickness
                free = upper - (room + thickness) / 2
            top -= thickness
        return min(free, top)


def _order(bands: Sequence[Band]) -> list[str]:
    """Order the carriers so that little energy flows back: next comes the one least fed by those that remain."""
    left = list(dict.fromkeys(end for band in bands for end in (band.source, band.target) if end is not None))
    order: list[str] = []
    while left:
        fed, feeds = defaultdict[str | None, float](float), defaultdict[str | None, float](float)
        for band in bands:
            if band.source in left and band.target in left:
                fed[band.target] += band.given
                feeds[band.source] += band.taken
        order.append(min(left, key=lambda each: (fed[each] / (feeds[each] or 1e-30), -feeds[each])))
        left.remove(order[-1])
    return _with_fuels_lowered(order, bands)


def _with_fuels_lowered(order: list[str], bands: Sequence[Band]) -> list[str]:
    """Move each carrier that no other feeds to just above the first that it feeds, which shortens its bands."""
    for carrier in list(order):
        targets = [band.target for band in bands if band.source == carrier and band.target is not None]
        if targets and not any(band.target == carrier and band.source is not None for band in bands):
            order.remove(carrier)
            order.insert(min(map(order.index, targets)), carrier)
    return order


def _ribbon(left: float, right: float, start: Sequence[float], end: Sequence[float]) -> np.ndarray:
    along = np.linspace(0, 1, 25)
    eased = along * along * (3 - 2 * along)
    x = left + (right - left) * along
    upper, lower = (a + (b - a) * eased for a, b in zip(start, end, strict=True))
    # Even the least flow keeps a hair's width.
    lower = np.minimum(lower, upper - 0.7)
    return np.concatenate([np.column_stack([x, upper]), np.column_stack([x, lower])[::-1]])


def _tip(band: Band) -> str:
    lines = [band.technology + " losses" * band.loss]
    if band.source is not None:
        lines.append(f"takes {amount(band.taken, 'MWh')} of {band.source}")
    if band.target is not None:
        lines.append(f"gives {amount(band.given, 'MWh')} of {band.target}")
    return "\n".join(lines)
