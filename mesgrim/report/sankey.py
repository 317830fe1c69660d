"""Lay out a Sankey diagram of the flows between carriers.

The carriers descend like stairs, so that no band passes through one. A band that would have to climb back is cut in
two. Bands narrow or widen by their converter's efficiency, which plotly's own Sankey diagram cannot show.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mesgrim.report.band_labels import label_along
from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.looks import Looks
from mesgrim.report.numbers import amount, number, shortened, unit_for
from mesgrim.report.palette import INK, Paint

# Across, the drawing runs from 0 to 1. Down, it is in pixels.
_ALL_CARRIERS = 300
_LINE = 16
_BETWEEN_CARRIERS = 26
_HALF_BAR = 0.005
_BEND = 0.13
_USUAL_WIDTH = 1000


class _Cut(NamedTuple):
    """Where a band is at one x."""

    x: float
    top: float
    bottom: float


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


def sankey(bands: Sequence[Band], looks: Looks) -> Drawing:
    """Draw `bands`."""
    stairs = _Stairs(bands)
    divisor, unit = unit_for(list(stairs.size.values()), "MWh a year")
    shapes, labels, tips, unlabelled = [], [], [], []
    for index, band in enumerate(stairs.bands):
        course = stairs.course(index)
        outline, start, end = _ribbon(course), course[0], course[-1]
        name = looks.technology(band.technology)
        # The legend names the bands between carriers, whose labels may have room for their figures only.
        shapes.append(Shape([outline], looks.palette[band.technology], name=name * band.joins, opacity=0.92))
        name = f"{shortened(name, 30)}{' losses' * band.loss}{band.note}"
        if band.source is None and band.target not in stairs.labelled_once:
            labels.append(Label(0, start.top + _LINE / 2, f"{name} {_figure(band.given, divisor)}", "left"))
        elif band.target is None:
            labels.append(Label(1, end.top + _LINE / 2, f"{name} {_figure(band.taken, divisor)}", "right"))
        middle = (outline[: len(outline) // 2] + outline[: len(outline) // 2 - 1 : -1]) / 2
        tips += [Label(x, y, _tip(band, looks)) for x, y in middle[3::6]]
        if band.joins:
            figures = f"{_figure(band.taken, divisor)} → {_figure(band.given, divisor)}"
            unlabelled.append((band.taken, middle, [f"{name} {figures}", figures]))
    for carrier, (x, top) in stairs.places.items():
        bottom = top - stairs.thickness(stairs.size[carrier])
        bar = _ribbon([_Cut(x - _HALF_BAR, top, bottom), _Cut(x + _HALF_BAR, top, bottom)])
        shapes.append(Shape([bar], Paint(INK)))
        text = f"{shortened(looks.carrier(carrier))} {_figure(stairs.size[carrier], divisor)}"
        left = 0 if carrier in stairs.labelled_once else x - _HALF_BAR
        labels.append(Label(left, top + _LINE / 2, text, "left", bold=True))
    bars = [shape.paths[0] for shape in shapes[len(stairs.bands) :]]
    for _, middle, texts in sorted(unlabelled, key=lambda each: each[0]):
        labels += label_along(middle, texts, labels, bars)
    return Drawing(
        "sankey",
        f"Flows between carriers, {unit}",
        caption="Upright bars are carriers. A band between two is a converter: what it takes → what it gives.",
        wide=True,
        shapes=shapes,
        labels=labels,
        tips=tips,
        view=(0, 1, -stairs.depth, 0),
        height=round(stairs.depth),
    )


class _Stairs:
    """Places the carriers, and the course of each band."""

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
        self._columns = np.linspace(0.4 if fuels else 0.34, 0.77, len(steps)) if steps[1:] else np.array([0.5])
        across = dict.fromkeys(fuels, 0.2) | dict(zip(steps, self._columns, strict=False))
        self._pixels = _ALL_CARRIERS / sum(self.size.values())
        self.places: dict[str, tuple[float, float]] = {}
        self._arriving: dict[int, tuple[_Cut, _Cut]] = {}
        self._leaving: dict[int, tuple[_Cut, _Cut]] = {}
        self.depth = 0.0
        for carrier in order:
            self._place(carrier, across[carrier])
        self.depth += 6

    def thickness(self, mwh: float) -> float:
        return mwh * self._pixels

    def course(self, index: int) -> list[_Cut]:
        """Give the cuts of the numbered band. It runs level under its label, and past the bars that it skips."""
        if self.bands[index].source is None:
            end, lane = self._arriving[index]
            return [lane._replace(x=0), lane, end]
        start, lane = self._leaving[index]
        if self.bands[index].target is None:
            return [start, lane, lane._replace(x=1)]
        end, _ = self._arriving[index]
        skipped = [x for x in self._columns if start.x < x < end.x]
        if not skipped:
            return [start, end]
        turn = skipped[-1] + 0.25 * (end.x - skipped[-1])
        return [start, lane._replace(x=min(lane.x, skipped[0])), lane._replace(x=turn), end]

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
        self._arriving |= self._stack(arriving, _Cut(x - _HALF_BAR, top, top), -_BEND, top + _LINE)
        # On this side the first label stands a line below the carrier's own, which it would meet on a phone.
        self._leaving |= self._stack(leaving, _Cut(x + _HALF_BAR, top, top), _BEND, top)
        lanes = [self._leaving[index][1] for *_, index in leaving] + [
            self._arriving[index][1] for *_, index in arriving
        ]
        self.depth = -min(lane.bottom for lane in lanes)

    def _stack(
        self, bands: list[tuple[int, float, int]], cut: _Cut, reach: float, free: float
    ) -> dict[int, tuple[_Cut, _Cut]]:
        """Cut each of `bands` at the bar, from `cut` down, and `reach` from it, where they part to fit their labels."""
        cuts = {}
        for _, negated, index in bands:
            thickness, labelled = self.thickness(-negated), not self.bands[index].joins
            cut = _Cut(cut.x, cut.bottom, cut.bottom - thickness)
            top = min(cut.top, free - _LINE * labelled)
            cuts[index] = cut, _Cut(cut.x + reach, top, top - thickness)
            if labelled or reach > 0:
                free = top - thickness - 3 * labelled
        return cuts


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


def _ribbon(course: Sequence[_Cut]) -> np.ndarray:
    """Outline a band that eases from each cut to the next."""
    parts = []
    for start, end in pairwise(course):
        x = np.linspace(start.x, end.x, 25 if start[1:] != end[1:] else 7)
        # One side turns before the other, or a steep band would look thinner than it is.
        steep = start.top - end.top > 3 * _LINE
        lag = steep * min(0.6 * (end.top - end.bottom) / _USUAL_WIDTH, 0.3 * (end.x - start.x))
        upper = start.top + (end.top - start.top) * _eased(x, start.x + lag, end.x)
        lower = start.bottom + (end.bottom - start.bottom) * _eased(x, start.x, end.x - lag)
        # Even the least flow keeps a hair's width.
        parts.append(np.column_stack([x, upper, np.minimum(lower, upper - 0.7)]))
    points = np.concatenate(parts)
    return np.concatenate([points[:, [0, 1]], points[::-1, [0, 2]]])


def _eased(x: np.ndarray, start: float, end: float) -> np.ndarray:
    along = np.interp(x, (start, end), (0, 1))
    return along * along * (3 - 2 * along)


def _figure(mwh: float, divisor: float) -> str:
    """Write a flow in the diagram's unit, or in its own where that would take a row of zeros."""
    return amount(mwh, "MWh") if 0 < mwh < 1e-3 * divisor else number(mwh / divisor)


def _tip(band: Band, looks: Looks) -> str:
    lines = [looks.technology(band.technology) + (" losses" if band.loss else "")]
    if band.source is not None:
        lines.append(f"takes {amount(band.taken, 'MWh')} of {looks.carrier_within(band.source)}")
    if band.target is not None:
        lines.append(f"gives {amount(band.given, 'MWh')} of {looks.carrier_within(band.target)}")
    return "\n".join(lines)
