"""Draw figures with plotly. Pages take plain dictionaries, which spares them plotly's slow validation."""

import base64
import html
import textwrap
from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mesgrim.report.figures import Bars, Drawing, Figure, Film, Heatmap, Label, Plot, Scale, Series, Shape
from mesgrim.report.numbers import number, shortened
from mesgrim.report.palette import INK, MUTED, RULE, SHADES, Paint

if TYPE_CHECKING:
    import plotly.graph_objects as go

Json = dict[str, Any]
_FONT = "system-ui, -apple-system, Segoe UI, Roboto, Helvetica Neue, Arial, sans-serif"
_DIGITS = ",.4~r"
_LONGEST_Y_LABEL = 40
# Beside the largest value of a figure, less than this share is what an interior-point solver leaves of nothing.
_NOISE = 1e-5


def describe(figure: Figure) -> Json:
    """Give the traces and the layout of `figure`, without its title and legend."""
    traces, layout = _draw(figure)
    entries = {name: str(entry) for entry, name in enumerate(figure.every_entry())}
    listed = set()
    for trace in traces:
        name = trace.get("name", "")
        trace |= {"name": plain_text(name), "showlegend": name in entries and name not in listed}
        if name in entries:
            trace["legendgroup"] = entries[name]
            listed.add(name)
    common = {
        "font": {"family": _FONT, "size": 12, "color": INK},
        "margin": {"l": 4, "r": 8, "t": 8, "b": 8},
        "minreducedheight": 16,
        "paper_bgcolor": "#ffffff",
        "plot_bgcolor": "#ffffff",
        "hoverlabel": {"bgcolor": "#ffffff", "bordercolor": RULE, "font": {"color": INK}, "namelength": -1},
        "showlegend": False,
    }
    return {"data": traces, "layout": common | layout}


def standalone(figure: Figure) -> "go.Figure":
    """Give `figure` as a plotly object with its title and legend."""
    import plotly.graph_objects as go

    described = describe(figure)
    layout = described["layout"]
    layout |= {"template": "none", "title": {"text": plain_text(figure.title), "x": 0.01}, "showlegend": True}
    layout |= {"height": max(layout["height"] + 50, 300), "legend": {"tracegroupgap": 0}}
    layout["margin"]["t"] = 50
    return go.Figure(_unpacked(described))


@singledispatch
def _draw(figure: Figure) -> tuple[list[Json], Json]:
    raise TypeError(f"Cannot draw a {type(figure).__name__}")


@_draw.register
def _bars(figure: Bars) -> tuple[list[Json], Json]:
    places = list(range(len(figure.categories)))
    # A single series may hold ratios, whose small values are as true as its large ones.
    least = _least(figure.series) if len(figure.series) > 1 else 0.0
    traces: list[Json] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": series.name,
            "x": packed(_clean(series.values, least), "f8"),
            "y": places,
            "marker": _bar_marker([paint] * len(places) if isinstance(paint, Paint) else paint),
            "hovertext": [plain_text(f"{name}: {series.name}" if series.name else name) for name in figure.categories],
            "hovertemplate": f"%{{hovertext}}<br><b>%{{x:{_DIGITS}}}</b> {plain_text(figure.label)}<extra></extra>",
        }
        for series, paint in figure.painted()
    ]
    x_axis = _axis(figure.label) | {"fixedrange": True}
    if figure.stacked:
        x_axis["range"] = list(map(float, figure.span()))
    if figure.stacked and figure.totals:
        _, right, totals = figure.ends()
        traces.append(
            {"type": "scatter", "mode": "text", "x": right.tolist(), "y": places, "legendgroup": "totals"}
            | {"text": [f" {number(total)}" for total in totals], "textposition": "middle right"}
            | {"hoverinfo": "skip", "cliponaxis": False, "textfont": {"color": MUTED}}
        )
    thickness = (27 if len(places) < 20 else 18) if figure.stacked else 10 + 12 * len(figure.series)
    return traces, {
        "xaxis": x_axis,
        "yaxis": _named_axis("", figure.categories) | {"range": [len(places) - 0.5, -0.5]},
        "barmode": "relative" if figure.stacked else "group",
        "bargap": 0.28,
        "hovermode": "closest",
        "height": 66 + thickness * max(len(places), 1),
    }


def _bar_marker(paints: Sequence[Paint]) -> Json:
    marker: Json = {"color": [paint.colour for paint in paints], "line": {"color": "#ffffff", "width": 0.6}}
    if any(paint.hatch for paint in paints):
        # Given a colour for each bar, plotly would otherwise draw the hatching in it, on nothing.
        marker["pattern"] = _pattern([paint.hatch for paint in paints], marker["color"]) | {"fillmode": "overlay"}
    return marker


@_draw.register
def _plot(figure: Plot) -> tuple[list[Json], Json]:
    traces = []
    least = 0.0 if figure.log_y or figure.y_window else _least(figure.series)
    for series, paint in figure.painted():
        assert isinstance(paint, Paint)
        traces += curve(series, figure.x_of(series), paint, values=_clean(series.values, least))
    x_axis = _axis(figure.x_label, log=figure.log_x)
    y_axis = _axis(textwrap.fill(figure.y_label, _LONGEST_Y_LABEL), log=figure.log_y)
    x_axis |= {"showgrid": figure.ruled, "zeroline": False, "showline": True, "ticks": "outside"}
    if any(figure.x_of(series).dtype.kind == "M" for series in figure.series):
        x_axis |= {"type": "date", "hoverformat": "%a %-d %b %Y, %H:%M"}
    if figure.marks:
        x_axis |= {"tickvals": [float(x) for x, _ in figure.marks], "gridcolor": MUTED}
        # Plotly hides a label at the very edge, and cannot place the title of an axis that then has none.
        x_axis |= {"ticktext": [plain_text(text) for _, text in figure.marks], "ticklabeloverflow": "allow"}
    if figure.window:
        x_axis["range"] = _ends(figure.window)
    if figure.y_window:
        y_axis["range"] = list(map(float, figure.y_window))
    elif figure.low or _differ_by_rounding(figure.series):
        y_axis["rangemode"] = "tozero"
    shapes = []
    if figure.highlight:
        band = dict(zip(("x0", "x1"), _ends(figure.highlight), strict=True)) | {"y0": 0, "y1": 1, "yref": "paper"}
        shapes.append(
            band | {"type": "rect", "layer": "below", "fillcolor": MUTED, "opacity": 0.09, "line": {"width": 0}}
        )
    together = figure.x is not None and not any(series.tips for series in figure.series)
    return traces, {
        "xaxis": x_axis,
        "yaxis": y_axis,
        "hovermode": "x unified" if together else "closest",
        "hoverdistance": -1 if together else 20,
        "shapes": shapes,
        "height": 150 if figure.low else 310,
    }


def _ends(ends: tuple[object, object]) -> list[object]:
    return [str(end)[:19] if isinstance(end, np.datetime64) else end for end in ends]


def _least(series: Sequence[Series]) -> float:
    values = np.abs(np.concatenate([[], *(np.asarray(each.values, float) for each in series)]))
    return _NOISE * values[np.isfinite(values)].max(initial=0)


def _clean(values: ArrayLike, least: float) -> np.ndarray:
    array = np.asarray(values, float)
    return np.where(np.abs(array) < least, 0.0, array)


def _differ_by_rounding(series: Sequence[Series]) -> bool:
    """Tell whether an axis that fits the values would magnify their last digits."""
    values = np.concatenate([[], *(np.asarray(each.values, float) for each in series)])
    values = values[np.isfinite(values)]
    return bool(values.size and 0 < np.ptp(values) <= 1e-9 * np.abs(values).max())


def curve(series: Series, x: np.ndarray, paint: Paint, *, values: ArrayLike) -> list[Json]:
    """Give the traces that draw `values` in the style of `series`."""
    kind = "f4" if x.size > 1000 else "f8"
    trace: Json = {"type": "scatter", "mode": "lines", "name": series.name, "y": packed(values, kind)}
    trace |= _along(x) | {"line": {"color": paint.colour, "width": 1.8}}
    if series.tips is not None:
        trace["hovertext"] = list(map(plain_text, series.tips))
    if series.style in ("points", "rings", "line+points"):
        trace["mode"] = "lines+markers" if series.style == "line+points" else "markers"
        trace["marker"] = {"color": paint.colour, "size": 4 if x.size > 200 else 8}
        trace["marker"]["symbol"] = "diamond-open" if series.style == "rings" else "circle"
    elif series.style == "dashed":
        trace["line"]["dash"] = "dash"
    elif series.style == "steps":
        trace["line"] |= {"shape": "hv", "width": 1.5}
    elif series.style == "area":
        trace["line"] |= {"shape": "hv", "width": 0}
        trace["stackgroup"] = "down" if np.nansum(np.asarray(series.values)) < 0 else "up"
        trace |= _fill(paint)
    elif series.style == "band":
        trace["line"]["width"] = 0
        low = trace | {"y": packed(np.asarray(series.low), kind)}
        return [trace, low | {"fill": "tonexty", "fillcolor": f"rgba{(*bytes.fromhex(paint.colour[1:]), 0.25)}"}]
    return [trace]


def _along(x: np.ndarray) -> Json:
    """Give x; where it is evenly spaced, as a start and a step, which halves the size of a page."""
    stamps = x.dtype.kind == "M"
    values = x.astype("datetime64[ms]").astype(float) if stamps else x.astype(float)
    steps = np.diff(values)
    if steps.size > 24 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-9, atol=0):
        return {"x0": str(x[0].astype("datetime64[ms]")) if stamps else values[0], "dx": steps[0]}
    return {"x": np.datetime_as_string(x, "s").tolist() if stamps else packed(values, "f8")}


@_draw.register
def _heatmap(figure: Heatmap) -> tuple[list[Json], Json]:
    values = np.asarray(figure.values, float)
    trace = {"type": "heatmap", "z": np.where(np.isfinite(values), values, None).tolist(), "xgap": 1, "ygap": 1}  # type: ignore[call-overload]
    trace["hovertext"] = [[plain_text(f"{row}, {column}") for column in figure.columns] for row in figure.rows]
    trace |= {"hovertemplate": f"%{{hovertext}}<br><b>%{{z:{_DIGITS}}}</b><extra></extra>", "coloraxis": "coloraxis"}
    return [trace], {
        "xaxis": _named_axis(figure.x_label, figure.columns),
        "yaxis": _named_axis(figure.y_label, figure.rows) | {"autorange": "reversed"},
        "coloraxis": _colour_axis(figure.scale),
        "height": 160 + 27 * max(len(figure.rows), 4),
    }


@_draw.register
def _drawing(figure: Drawing) -> tuple[list[Json], Json]:
    traces = [_shape(shape) for shape in figure.shapes if len(shape.paths)]
    tips: Json = {"type": "scatter", "mode": "markers", "marker": {"size": 14, "opacity": 0}, "hoverinfo": "text"}
    tips |= {"x": [float(tip.x) for tip in figure.tips], "y": [float(tip.y) for tip in figure.tips]}
    traces.append(tips | {"hovertext": [plain_text(tip.text) for tip in figure.tips]})
    left, right, bottom, top = map(float, figure.view)
    axis = {"visible": False, "fixedrange": not figure.to_scale}
    layout: Json = {
        "xaxis": axis | {"range": [left, right]},
        "yaxis": axis | {"range": [bottom, top]} | ({"scaleanchor": "x"} if figure.to_scale else {}),
        "annotations": list(map(_annotation, figure.labels)),
        "plot_bgcolor": figure.background,
        "margin": {"l": 0, "r": 0, "t": 4, "b": 56 if figure.scale else 0},
        "hovermode": "closest",
        "hoverdistance": 40,
        "height": figure.height,
    }
    if figure.scale:
        tips["marker"] |= {"color": [figure.scale.low] * len(figure.tips), "coloraxis": "coloraxis"}
        layout["coloraxis"] = _colour_axis(figure.scale)
        layout["coloraxis"]["colorbar"] |= {"orientation": "h", "y": 0, "yanchor": "top", "len": 0.7, "ypad": 6}
        layout["coloraxis"]["colorbar"]["title"]["side"] = "bottom"
    return traces, layout


@_draw.register
def _film(figure: Film) -> tuple[list[Json], Json]:
    traces, layout = _drawing(figure)
    steps = []
    for name, frame in figure.frames.items():
        points = [*map(_joined, frame.paths), np.array([[tip.x, tip.y] for tip in frame.tips]).reshape(-1, 2)]
        cells = [np.where(np.isnan(each), None, each.round(3)).T.tolist() for each in points]  # type: ignore[call-overload]
        change: Json = {"x": [x for x, _ in cells], "y": [y for _, y in cells]}
        change["hovertext"] = [*[""] * len(frame.paths), [plain_text(tip.text) for tip in frame.tips]]
        moving = list(range(len(traces) - len(points), len(traces)))
        steps.append({"label": plain_text(name), "method": "restyle", "args": [change, moving]})
    slider = {"steps": steps, "active": len(steps) - 1, "x": 0.03, "len": 0.94, "y": 0, "pad": {"t": 4}}
    slider |= {"currentvalue": {"font": {"size": 16}}, "bgcolor": RULE, "tickcolor": MUTED}
    layout["margin"]["b"] = 84
    return traces, layout | {"sliders": [slider]}


def _joined(paths: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([part for path in paths for part in (path, [[np.nan, np.nan]])][:-1])


def _shape(shape: Shape) -> Json:
    points = _joined(shape.paths)
    trace = {"type": "scatter", "mode": "lines", "name": shape.name, "hoverinfo": "skip", "opacity": shape.opacity}
    trace |= {"x": packed(points[:, 0], "f4"), "y": packed(points[:, 1], "f4")}
    if shape.width is not None:
        return trace | {"line": {"color": shape.paint.colour, "width": float(shape.width)}}
    line = {"color": shape.outline or shape.paint.colour, "width": 0.6 if shape.outline else 0, "simplify": False}
    return trace | {"fill": "toself", "line": line} | _fill(shape.paint)


def _annotation(label: Label) -> Json:
    text = f"<b>{plain_text(label.text)}</b>" if label.bold else plain_text(label.text)
    halo = ", ".join(f"{x}px {y}px 1.5px #ffffff" for x in (-1, 1) for y in (-1, 1))
    place: Json = {"x": float(label.x), "y": float(label.y), "xanchor": label.align, "align": label.align}
    if label.boxed:
        place |= {"bgcolor": "#ffffff", "borderpad": 0, "opacity": 0.93}
    return place | {"text": text, "showarrow": False, "font": {"size": 11.5, "shadow": halo}}


def _axis(label: str, *, log: bool = False) -> Json:
    return {
        "title": {"text": plain_text(label), "standoff": 8, "font": {"size": 12, "color": MUTED}},
        "type": "log" if log else "linear",
        "automargin": True,
        "exponentformat": "none",
        **({"tickformat": ",~g"} if log else {}),
        "separatethousands": False,
        "hoverformat": _DIGITS,
        "tickfont": {"color": MUTED},
        "gridcolor": RULE,
        "linecolor": RULE,
        "tickcolor": RULE,
        "zerolinecolor": "#9aa5b1",
    }


def _named_axis(label: str, names: Sequence[str]) -> Json:
    ticks = {"tickvals": list(range(len(names))), "ticktext": [plain_text(shortened(name, 44)) for name in names]}
    plain = {"showgrid": False, "zeroline": False, "fixedrange": True, "ticks": "outside", "tickcolor": "#ffffff"}
    return _axis(label) | ticks | plain | {"tickfont": {"color": INK}}


def _colour_axis(scale: Scale) -> Json:
    return {
        "colorscale": [[place / (len(SHADES) - 1), colour] for place, colour in enumerate(SHADES)],
        "cmin": float(scale.low),
        "cmax": float(scale.high),
        "colorbar": {"title": {"text": plain_text(scale.label), "side": "right"}, "thickness": 9, "outlinewidth": 0},
    }


def _fill(paint: Paint) -> Json:
    return {"fillcolor": paint.colour} | ({"fillpattern": _pattern(paint.hatch, paint.colour)} if paint.hatch else {})


def _pattern(hatch: str | list[str], colour: str | list[str]) -> Json:
    return {"shape": hatch, "bgcolor": colour, "fgcolor": "#ffffff", "size": 6, "solidity": 0.2}


def plain_text(text: str) -> str:
    """Keep plotly from reading `text` as HTML, TeX or a template."""
    escaped = html.escape(str(text), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;").replace("\n", "<br>")


def packed(values: ArrayLike, kind: str) -> Json:
    """Write an array in the binary form that plotly reads."""
    return {"dtype": kind, "bdata": base64.b64encode(np.asarray(values, f"<{kind}").tobytes()).decode()}


def _unpacked(value: Any) -> Any:
    """Turn what `packed` packed into arrays again, for a user who looks into a figure."""
    if isinstance(value, dict):
        if "bdata" in value:
            return np.frombuffer(base64.b64decode(value["bdata"]), f"<{value['dtype']}")
        return {key: _unpacked(item) for key, item in value.items()}
    return list(map(_unpacked, value)) if isinstance(value, list) else value
