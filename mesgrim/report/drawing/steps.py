"""What the page's script needs to zoom the `Timeline`s of a section together, and to show them for one region."""

import numpy as np
from numpy.typing import ArrayLike

from mesgrim.report.drawing.screen import Json, curve, describe, packed, plain_text
from mesgrim.report.figures import Regional, Timeline
from mesgrim.report.page import Steering
from mesgrim.report.palette import Paint

# Regions are stored as whole numbers of 16 bits. steering.js reads the lowest as a gap.
_FULL, _GAP = 32767, -32768
_LEFT = 70  # room for a title beside prices of five digits


def describe_steering(steering: Steering) -> Json:
    """Give the edges of the steps and the first window, as hours or as milliseconds since 1970."""
    return {
        "stamps": np.asarray(steering.edges).dtype.kind == "M",
        "days": steering.days,
        **{name: _numbers(getattr(steering, name)) for name in ("edges", "region_edges", "window")},
    }


def describe_timeline(figure: Timeline) -> Json:
    """Describe the figure without the x that its `Steering` holds, and add its regions."""
    described = describe(figure)
    for trace, series in zip(described["data"], figure.series, strict=True):
        if series.x is None:
            _steer(trace)
    # One margin for all, so that their steps stand above each other.
    described["layout"]["margin"]["l"] = _LEFT
    described["layout"]["yaxis"] |= {"automargin": False, "fixedrange": True}
    if figure.low:
        described["layout"]["xaxis"]["title"]["text"] = ""
    if figure.regional:
        described["regional"] = _regional(figure.regional, list(figure.every_entry()))
    return described


def _regional(regional: Regional, entries: list[str]) -> Json:
    traces = []
    for series in regional.series:
        assert isinstance(series.paint, Paint)
        values = np.asarray(series.values, float)
        peaks = np.abs(np.nan_to_num(values)).max(axis=1)
        rows = np.flatnonzero((peaks > 0) | regional.zeros)
        scales = np.where(peaks[rows] > 0, peaks[rows] / _FULL, 1.0)
        (trace,) = curve(series, np.zeros(1), series.paint, values=[np.nansum(values)])
        _steer(trace)
        trace |= {"name": plain_text(series.name), "rows": rows.tolist(), "scales": packed(scales, "f4")}
        trace["y"] = packed(np.nan_to_num((values[rows] / scales[:, None]).round(), nan=_GAP), "i2")
        traces.append(trace | ({"legendgroup": str(entries.index(series.name))} if series.name else {}))
    return {"data": traces, "label": plain_text(regional.y_label)}


def _steer(trace: Json) -> None:
    for key in ("x", "x0", "dx"):
        trace.pop(key, None)


def _numbers(values: ArrayLike) -> list[float]:
    array = np.asarray(values)
    return (array.astype("datetime64[ms]").astype("int64") if array.dtype.kind == "M" else array).tolist()
