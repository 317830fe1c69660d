"""Figures, described once. The package `drawing` draws them with plotly for pages and with matplotlib for print.

All text is plain: whoever draws it does the escaping.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mesgrim.report.palette import Paint, paint_number


@dataclass(frozen=True)
class Series:
    """Named values. In a legend, series of the same name are one entry; an empty name has none.

    Attributes
    ----------
    values
        NaN leaves a gap.
    paint
        By the place of the name in the figure if None. Bars may have one for each category.
    x
        For a `Plot`: the series' own x, in place of the plot's.
    style
        For a `Plot`. ``steps`` and ``area`` hold a value from its x to the next. Areas are stacked, those with a
        negative sum downwards. ``band`` fills from `low` to the values.
    tips
        For points: what to say of each on hovering.
    """

    name: str
    values: ArrayLike
    paint: Paint | Sequence[Paint] | None = None
    _: KW_ONLY
    x: ArrayLike | None = None
    style: Literal["line", "dashed", "points", "rings", "line+points", "steps", "area", "band"] = "line"
    low: ArrayLike | None = None
    tips: Sequence[str] | None = None


@dataclass(frozen=True)
class Scale:
    """The range of numbers that the shades of `palette.SHADES` stand for."""

    label: str
    low: float
    high: float


@dataclass(frozen=True)
class Figure:
    """What every figure has. `key` names its file, and a `wide` one takes the whole width of the page.

    A `hint` follows the caption on the page, and is left out in print.
    """

    key: str
    title: str
    _: KW_ONLY
    caption: str = ""
    hint: str = ""
    wide: bool = False

    def legend(self) -> dict[str, Paint]:
        """Give the paint of each entry of the legend."""
        return {}

    def every_entry(self) -> dict[str, Paint]:
        """Give the legend, followed by the entries that only a reader's choices bring up."""
        return self.legend()


@dataclass(frozen=True, kw_only=True)
class Chart(Figure):
    """A figure of series."""

    series: Sequence[Series]

    def painted(self) -> list[tuple[Series, Paint | Sequence[Paint]]]:
        """Give each series with its paint."""
        names = list(dict.fromkeys(each.name for each in self.series))
        return [(each, each.paint or paint_number(names.index(each.name))) for each in self.series]

    def legend(self) -> dict[str, Paint]:
        """Give the paint of each entry of the legend."""
        return {each.name: paint for each, paint in self.painted() if each.name and isinstance(paint, Paint)}


@dataclass(frozen=True, kw_only=True)
class Bars(Chart):
    """Horizontal bars, one for each category from the top down. `label` names the values and their unit."""

    categories: Sequence[str]
    label: str
    stacked: bool = True
    totals: bool = True

    def ends(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Give where each stack ends on the left and on the right, and its sum."""
        given = np.array([each.values for each in self.series], float).reshape(len(self.series), len(self.categories))
        values = np.where(np.isfinite(given), given, 0.0)
        sums = np.where(np.isfinite(given).any(axis=0), values.sum(axis=0), np.nan)
        return values.clip(max=0).sum(axis=0), values.clip(min=0).sum(axis=0), sums

    def span(self) -> tuple[float, float]:
        """Give the range of the axis for stacks, with room for the totals."""
        left, right, _ = self.ends()
        low, high = left.min(initial=0), right.max(initial=0)
        width = (high - low) or 1.0
        return low - 0.02 * width * (low < 0), high + width * (0.2 if self.totals else 0.02)


@dataclass(frozen=True, kw_only=True)
class Plot(Chart):
    """Series against an x of numbers or stamps.

    Attributes
    ----------
    x_label, y_label
        What the axes show, with units.
    marks
        Labelled places on x, which replace the ticks. Each gets a rule, unless they name groups of points.
    window, y_window
        The ranges of x and y shown at first.
    highlight
        A range of x to shade.
    low
        Whether it takes half the usual height.
    """

    x_label: str
    y_label: str
    x: ArrayLike | None = None
    log_x: bool = False
    log_y: bool = False
    marks: Sequence[tuple[float, str]] = ()
    window: tuple[object, object] | None = None
    y_window: tuple[float, float] | None = None
    highlight: tuple[object, object] | None = None
    low: bool = False

    @property
    def ruled(self) -> bool:
        """Whether to draw a rule at each mark. Among points it would pass for an error bar."""
        return bool(self.marks) and not any(series.style == "points" for series in self.series)

    def x_of(self, series: Series) -> np.ndarray:
        """Give the x of one series."""
        return np.asarray(self.x if series.x is None else series.x)


@dataclass(frozen=True)
class Regional:
    """Series whose values have a row for each region of a `Steering`. A row of zeros is drawn only with `zeros`."""

    series: Sequence[Series]
    y_label: str
    zeros: bool = False


@dataclass(frozen=True, kw_only=True)
class Timeline(Plot):
    """A plot over the steps, which on a page follows the `Steering` of its section."""

    regional: Regional | None = None

    def every_entry(self) -> dict[str, Paint]:
        """Give the legend, followed by what only single regions have."""
        series = self.regional.series if self.regional else ()
        return self.legend() | {each.name: each.paint for each in series if each.name and isinstance(each.paint, Paint)}


@dataclass(frozen=True, kw_only=True)
class Heatmap(Figure):
    """A shaded grid of `values`, whose first row is drawn at the top."""

    rows: Sequence[str]
    columns: Sequence[str]
    values: ArrayLike
    scale: Scale
    x_label: str = ""
    y_label: str = ""


@dataclass(frozen=True)
class Shape:
    """Paths, each an array of (x, y) rows: filled with `paint`, or if `width` is given, stroked so many pixels wide."""

    paths: Sequence[np.ndarray]
    paint: Paint
    _: KW_ONLY
    name: str = ""
    width: float | None = None
    outline: str | None = None
    opacity: float = 1.0


@dataclass(frozen=True)
class Label:
    """Text at a place. As a tip it shows on hovering only. A `boxed` one covers what lies under it."""

    x: float
    y: float
    text: str
    align: Literal["left", "center", "right"] = "center"
    bold: bool = False
    boxed: bool = False


@dataclass(frozen=True, kw_only=True)
class Drawing(Figure):
    """Shapes without axes, in the `view` (left, right, bottom, top). A map is `to_scale`. `height` is in pixels.

    On a narrow screen a wide one scrolls sideways, unless it is a map that need not be `roomy`.
    """

    shapes: Sequence[Shape]
    view: tuple[float, float, float, float]
    labels: Sequence[Label] = ()
    tips: Sequence[Label] = ()
    to_scale: bool = False
    roomy: bool = False
    background: str = "#ffffff"
    scale: Scale | None = None
    height: int = 520

    def legend(self) -> dict[str, Paint]:
        """Give the paint of each entry of the legend."""
        return {shape.name: shape.paint for shape in self.shapes if shape.name}


@dataclass(frozen=True)
class Frame:
    """One state of a `Film`: the paths of each shape that changes, and the tips."""

    paths: Sequence[Sequence[np.ndarray]]
    tips: Sequence[Label]


@dataclass(frozen=True, kw_only=True)
class Film(Drawing):
    """A drawing with a slider, whose `frames` redraw its last shapes. It shows the last frame at first, and in print.

    A shape that changes has at least one path in every frame.
    """

    frames: Mapping[str, Frame]
