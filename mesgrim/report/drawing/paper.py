"""Draw figures with matplotlib, for print."""

import textwrap
import warnings
from functools import singledispatch
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure as Sheet
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from mesgrim.report.figures import Bars, Drawing, Figure, Heatmap, Plot, Scale, Series
from mesgrim.report.numbers import number, shortened
from mesgrim.report.palette import INK, MUTED, RULE, SHADES, Paint

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "hatch.linewidth": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "mesgrim",
    "pdf.fonttype": 42,
    "timezone": "UTC",
}
_POINTS_PER_PIXEL = 0.62
_TALLEST_INCHES = 60


def save(figure: Figure, path: Path) -> None:
    """Write `figure` in the format that the suffix of `path` names."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        sheet(figure).savefig(path, dpi=250)


def sheet(figure: Figure) -> Sheet:
    """Draw `figure` with its title, legend and caption."""
    width = 7.2 if figure.wide else 5.2
    paper = Sheet(layout="constrained")
    axes = paper.add_subplot()
    height = _draw(figure, axes)
    paper.suptitle(shortened(figure.title, 80), x=0.012, ha="left", fontsize=10, fontweight="bold")
    if entries := figure.legend():
        names = [shortened(name, 44) for name in entries]
        handles = [Patch(**_filling(paint)) for paint in entries.values()]
        columns = max(1, int(width / (0.4 + 0.062 * max(map(len, names)))))
        look = {"frameon": False, "handlelength": 1, "columnspacing": 1.2, "handletextpad": 0.4}
        axes.legend(handles, names, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, **look)
        height += 0.17 * -(-len(names) // columns)
    if figure.caption:
        lines = textwrap.wrap(figure.caption, int(width * 18))
        paper.supxlabel("\n".join(lines), x=0.012, ha="left", fontsize=7, color=MUTED)
        height += 0.13 * len(lines)
    paper.set_size_inches(width, min(height + 0.3, _TALLEST_INCHES))
    return paper


@singledispatch
def _draw(figure: Figure, axes: Axes) -> float:
    """Draw on `axes`, and give the height that they need, in inches."""
    raise TypeError(f"Cannot draw a {type(figure).__name__}")


@_draw.register
def _bars(figure: Bars, axes: Axes) -> float:
    places = np.arange(len(figure.categories))
    left, right = np.zeros(len(places)), np.zeros(len(places))
    thickness = 0.72 if figure.stacked else 0.72 / len(figure.series)
    for index, (series, paint) in enumerate(figure.painted()):
        values = np.nan_to_num(np.asarray(series.values, float))
        if figure.stacked:
            bars = axes.barh(places, values, thickness, np.where(values < 0, left, right))
            left, right = left + values.clip(max=0), right + values.clip(min=0)
        else:
            bars = axes.barh(places - 0.36 + thickness * (index + 0.5), values, thickness)
        for bar, each in zip(bars, [paint] * len(places) if isinstance(paint, Paint) else paint, strict=True):
            bar.set(**_filling(each) | {"linewidth": 0.3})
    if figure.stacked:
        axes.set_xlim(figure.span())
    if figure.stacked and figure.totals:
        for place, end, total in zip(places.tolist(), *figure.ends()[1:], strict=True):
            axes.text(end, place, f" {number(total)}", va="center", color=MUTED)
    axes.set_yticks(places, [shortened(name, 44) for name in figure.categories])
    axes.set(xlabel=figure.label, ylim=(len(places) - 0.5, -0.5))
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=MUTED, linewidth=0.6)
    axes.grid(axis="x")
    return 0.6 + len(places) * (0.21 if figure.stacked else 0.08 + 0.1 * len(figure.series))


@_draw.register
def _plot(figure: Plot, axes: Axes) -> float:
    stacks: dict[bool, Any] = {False: 0.0, True: 0.0}
    for series, paint in figure.painted():
        assert isinstance(paint, Paint)
        x, y = figure.x_of(series), np.asarray(series.values, float)
        if series.style == "area":
            down = bool(np.nansum(y) < 0)
            base, stacks[down] = stacks[down], stacks[down] + np.nan_to_num(y)
            axes.fill_between(x, base, stacks[down], step="post", **_filling(paint))
            axes.margins(x=0)
        elif series.style == "band":
            axes.fill_between(x, np.asarray(series.low), y, color=paint.colour, alpha=0.25, linewidth=0)
        else:
            axes.plot(x, y, color=paint.colour, **_stroke(series, x.size))
    for axis, log, set_scale in (
        (axes.xaxis, figure.log_x, axes.set_xscale),
        (axes.yaxis, figure.log_y, axes.set_yscale),
    ):
        if log:
            set_scale("log")
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(ticker.LogFormatter())
    if any(figure.x_of(series).dtype.kind == "M" for series in figure.series):
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(axes.xaxis.get_major_locator()))
    if figure.marks:
        axes.set_xticks(*zip(*figure.marks, strict=True))
    if figure.ruled:
        for place, _ in figure.marks:
            axes.axvline(place, color=MUTED, linewidth=0.6)
    if figure.highlight:
        axes.axvspan(*np.array(figure.highlight), color=MUTED, alpha=0.09, linewidth=0, zorder=0)
    if figure.window:
        axes.set(xlim=figure.window)
    if figure.y_window:
        axes.set_ylim(figure.y_window)
    axes.set(xlabel=figure.x_label, ylabel=figure.y_label)
    axes.grid(axis="y")
    return 1.6 if figure.low else 2.8


def _stroke(series: Series, count: int) -> dict[str, Any]:
    size = 2 if count > 200 else 4.5
    looks: dict[str, dict[str, Any]] = {
        "dashed": {"linestyle": "--"},
        "steps": {"drawstyle": "steps-post"},
        "points": {"linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0},
        "rings": {"linestyle": "", "marker": "D", "markersize": size, "markerfacecolor": "none"},
        "line+points": {"marker": "o", "markersize": size, "markeredgewidth": 0},
    }
    return {"linewidth": 0.6 if count > 2000 else 1.2} | looks.get(series.style, {})


@_draw.register
def _heatmap(figure: Heatmap, axes: Axes) -> float:
    shades = _shades(figure.scale)
    axes.imshow(
        np.asarray(figure.values, float), cmap=shades.cmap, vmin=figure.scale.low, vmax=figure.scale.high, aspect="auto"
    )
    axes.set_yticks(range(len(figure.rows)), map(shortened, figure.rows))
    slanted = sum(map(len, figure.columns)) > 40
    look: dict[str, Any] = {"rotation": 45, "ha": "right"} if slanted else {}
    axes.set_xticks(range(len(figure.columns)), map(shortened, figure.columns), **look)
    axes.set(xlabel=figure.x_label, ylabel=figure.y_label)
    axes.figure.colorbar(shades, ax=axes, label=figure.scale.label)
    return 1.4 + 0.22 * max(len(figure.rows), 4)


@_draw.register
def _drawing(figure: Drawing, axes: Axes) -> float:
    look: dict[str, Any]
    for shape in figure.shapes:
        if shape.width is None:
            look = _filling(shape.paint) | ({"edgecolor": shape.outline, "linewidth": 0.4} if shape.outline else {})
            axes.add_collection(PolyCollection(shape.paths, alpha=shape.opacity, **look))
        else:
            width = shape.width * _POINTS_PER_PIXEL
            axes.add_collection(LineCollection(shape.paths, colors=shape.paint.colour, linewidths=width, zorder=1))
    halo = [withStroke(linewidth=1.6, foreground="white", alpha=0.8)]
    for label in figure.labels:
        look = {"ha": label.align, "va": "center", "fontweight": "bold" if label.bold else "normal"}
        look |= {"bbox": {"facecolor": "white", "linewidth": 0, "pad": 0.6}} if label.boxed else {}
        axes.text(label.x, label.y, label.text, fontsize=7, path_effects=halo, **look)
    left, right, bottom, top = figure.view
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[], facecolor=figure.background)
    axes.spines[:].set_visible(False)
    if figure.scale:
        look = {"location": "bottom", "shrink": 0.6, "aspect": 35, "pad": 0.02, "label": figure.scale.label}
        axes.figure.colorbar(_shades(figure.scale), ax=axes, **look)
    if not figure.to_scale:
        return figure.height * _POINTS_PER_PIXEL / 72
    axes.set_aspect("equal")
    return min((7.1 if figure.wide else 5.1) * (top - bottom) / (right - left), 7) + 0.6 * bool(figure.scale)


def _filling(paint: Paint) -> dict[str, Any]:
    return {"facecolor": paint.colour, "edgecolor": "white", "linewidth": 0, "hatch": paint.hatch * 4 or None}


def _shades(scale: Scale) -> ScalarMappable:
    return ScalarMappable(Normalize(scale.low, scale.high), LinearSegmentedColormap.from_list("shades", SHADES))
