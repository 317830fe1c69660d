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
_ALL_CARRIERS = 300
_LINE = 16
_BETWEEN_CARRIERS = 26
_HALF_BAR = 0.005

_End = tuple[float, float, float]
_Side = tuple[float, dict[int, _End]]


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

    @property
    def joins(self) -> bool:
        """Whether it runs between two carriers."""
        return self.source is not None and self.target is not None


def sankey(bands: Sequence[Band], palette: Palette) -> Drawing:
    """Draw `bands`."""
    stairs = _Stairs(bands)
    divisor, unit = unit_for(list(stairs.size.values()), "MWh a year")
    shapes, labels, tips = [], [], []
    for index, band in enumerate(stairs.bands):
        (left, *start), (right, *end) = stairs.starts[index], stairs.ends[index]
        outline = _ribbon((left, stairs.bend(band, left), right), start, end)
        shapes.append(Shape([outline], palette[band.technology], name=band.technology, opacity=0.92))
        name = f"{shortened(band.technology)}{' losses' * band.loss}{band.note}"
        if band.source is None and band.target not in stairs.labelled_once:
            labels.append(Label(0, start[0] + _LINE / 2, f"{name} {number(band.given / divisor)}", "left"))
        elif band.target is None:
            labels.append(Label(1, end[0] + _LINE / 2, f"{name} {number(band.taken / divisor)}", "right"))
        middle = (outline[: len(outline) // 2] + outline[: len(outline) // 2 - 1 : -1]) / 2
        tips += [Label(x, y, _tip(band)) for x, y in middle[2::4]]
    for carrier, (x, top) in stairs.places.items():
        bottom = top - stairs.thickness(stairs.size[carrier])
        bar = _ribbon((x - _HALF_BAR, x, x + _HALF_BAR), (top, bottom), (top, bottom))
        shapes.append(Shape([bar], Paint(INK)))
        text = f"{shortened(carrier)} {number(stairs.size[carrier] / divisor)}"
        left = 0 if carrier in stairs.labelled_once else x - _HALF_BAR
        labels.append(Label(left, top + _LINE / 2, text, "left", bold=True))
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
        self._rank: dict[str | None, int] = {carrier: rank for rank, carrier in enumerate(order)}
        # Bands between carriers come last, to be drawn over those that they cross.
        self.bands = sorted((part for band in bands for part in self._downhill(band)), key=lambda band: band.joins)
        arriving = {carrier: [band for band in self.bands if band.target == carrier] for carrier in order}
        self.size = {
            carrier: max(
                sum(band.given for band in arriving[carrier]),
                sum(band.taken for band in self.bands if band.source == carrier),
            )
            for carrier in order
        }
        fuels = [carrier for carrier in order if _is_fuel(carrier, self.bands)]
        self.labelled_once = {each for each in fuels if [band.technology for band in arriving[each]] == [each]}
        steps = [carrier for carrier in order if carrier not in fuels]
        self._columns = np.linspace(0.4 if fuels else 0.34, 0.74, len(steps)) if steps[1:] else np.array([0.5])
        across = dict.fromkeys(fuels, 0.2) | dict(zip(steps, self._columns, strict=False))
        self._pixels = _ALL_CARRIERS / sum(self.size.values())
        self.places: dict[str, tuple[float, float]] = {}
        self.starts: dict[int, _End] = {}
        self.ends: dict[int, _End] = {}
        self.depth = 0.0
        for carrier in order:
            self._place(carrier, across[carrier])
        self.depth += 6

    def thickness(self, mwh: float) -> float:
        return mwh * self._pixels

    def bend(self, band: Band, left: float) -> float:
        """Give the x at which a band starts to descend: past the bars of the carriers that it skips."""
        if band.source is None or band.target is None:
            return left
        return max([left, *(x + _HALF_BAR for x in self._columns if left < x < self.places[band.target][0])])

    def _downhill(self, band: Band) -> list[Band]:
        if not band.joins or self._rank[band.source] < self._rank[band.target]:
            return [band]
        return [
            replace(band, target=None, given=band.taken, note=" (in)"),
            replace(band, source=None, taken=band.given, note=" (out)"),
        ]

    def _place(self, carrier: str, x: float) -> None:
        top = -self.depth - _BETWEEN_CARRIERS
        self.places[carrier] = x, top
        # Bands from further up arrive higher, and bands for further down leave higher, so that few cross.
        edge = len(self._rank)
        arriving = sorted(
            (self._rank.get(band.source, edge), -band.given, index)
            for index, band in enumerate(self.bands)
            if band.target == carrier
        )
        leaving = sorted(
            (-self._rank.get(band.target, edge), -band.taken, index)
            for index, band in enumerate(self.bands)
            if band.source == carrier
        )
        self.depth = -min(
            self._stack(arriving, top, (x - _HALF_BAR, self.ends), (0.0, self.starts)),
            self._stack(leaving, top, (x + _HALF_BAR, self.starts), (1.0, self.ends)),
        )

    def _stack(self, bands: list[tuple[int, float, int]], top: float, bar: _Side, edge: _Side) -> float:
        """Stack `bands` along a bar, and give the lowest place. At the edge, each has room for a label above it."""
        free = top + _LINE
        for _, negated, index in bands:
            thickness = self.thickness(-negated)
            bar[1][index] = bar[0], top, top - thickness
            if not self.bands[index].joins:
                upper = min(top, free - _LINE)
                edge[1][index] = edge[0], upper, upper - thickness
                free = upper - thickness - 2
            top -= thickness
        return min(free, top)


def _is_fuel(carrier: str, bands: Sequence[Band]) -> bool:
    """Tell whether `carrier` only comes from outside and only goes to other carriers."""
    own = [band for band in bands if carrier in (band.source, band.target)]
    return all(band.joins == (band.source == carrier) for band in own)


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


def _ribbon(across: tuple[float, float, float], start: Sequence[float], end: Sequence[float]) -> np.ndarray:
    """Outline a band that runs level from the first x to the second, and eases to its end by the third."""
    left, bend, right = across
    x = np.concatenate([np.linspace(left, bend, 8, endpoint=False), np.linspace(bend, right, 25)])
    along = ((x - bend) / (right - bend)).clip(0, 1)
    eased = along * along * (3 - 2 * along)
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
