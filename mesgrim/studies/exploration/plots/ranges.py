"""The ranges of near-optimal designs."""

import numpy as np
import pandas as pd

from mesgrim.report import Block, Paint, Section, Table, Text
from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.numbers import amount, number, shortened, unit_for
from mesgrim.report.palette import INK, RULE, shade

_TRACE = 1e-5


def ranges_section(ranges: pd.DataFrame, cost: float) -> Section:
    """Draw and list the ranges about an optimum of `cost` EUR."""
    text = (
        f"The optimum costs {amount(cost, 'EUR', 4)}. Each end of a range is a design of its own, in which all else "
        "adapts, so the ends of different technologies cannot be had together."
    )
    blocks: list[Block] = [Text(text)]
    blocks += [_drawing(str(unit), rows) for unit, rows in _without_traces(ranges).groupby("unit", sort=False)]
    return Section("Near-optimal designs", [*blocks, Table("Ranges", _without_traces(ranges), digits=4)])


def ranges_in_words(ranges: pd.DataFrame) -> list[str]:
    """Give a line for each technology and slack."""
    lines = []
    for slack, rows in _without_traces(ranges).groupby("slack"):
        lines.append(f"Within {_percent(slack)} of the optimal cost:")
        for row in rows.itertuples():
            ends = f"{_end(row.least)} to {_end(row.most)} {row.unit}"
            lines.append(f"  {row.technology}: {ends}; the optimum has {number(row.optimum)}")
    return lines


def _drawing(unit: str, ranges: pd.DataFrame) -> Drawing:
    ends = ranges[["least", "optimum", "most"]]
    divisor, unit_name = unit_for(ends, unit)
    ends = ends / divisor
    top = ends[np.isfinite(ends)].max().max() or 1.0
    row_of = {name: -place for place, name in enumerate(dict.fromkeys(ranges["technology"]))}
    y, slacks = ranges["technology"].map(row_of), sorted(set(ranges["slack"]), reverse=True)
    x = ends.clip(upper=1.04 * top).assign(
        **{end: lambda rows, end=end: rows[end].fillna(rows["optimum"]) for end in ("least", "most")}
    )
    step = min(
        (each * 10 ** np.floor(np.log10(top / 5)) for each in (1, 2, 5, 10)), key=lambda each: abs(top / each - 5)
    )
    ticks, bottom = np.arange(0, 1.001 * top, step), 0.4 - len(row_of)
    shapes = [Shape([np.array([[tick, bottom], [tick, 0.5]]) for tick in ticks], Paint(RULE), width=1)]
    for place, slack in enumerate(slacks):
        boxes = [_box(x.at[at, "least"], x.at[at, "most"], y[at]) for at in ranges.index[ranges["slack"] == slack]]
        shapes.append(Shape(boxes, Paint(shade(0.12 + 0.6 * place / len(slacks))), name=f"within {_percent(slack)}"))
    widest = ranges.index[ranges["slack"] == slacks[0]]
    marks = [np.array([[x.at[at, "optimum"], y[at] + side] for side in (-0.38, 0.38)]) for at in widest]
    labels = [Label(-0.015 * top, at, shortened(name), "right") for name, at in row_of.items()]
    labels += [Label(tick, bottom - 0.3, f"{tick:g}") for tick in ticks]
    labels += [
        Label(
            x.at[at, "most"] + 0.012 * top,
            y[at],
            f"{_end(ends.at[at, 'least'])} to {_end(ends.at[at, 'most'])}",
            "left",
        )
        for at in widest
    ]
    return Drawing(
        f"ranges_{unit}",
        f"{'Capacity' if unit == 'MW' or '/' in unit else 'Storage capacity'}, {unit_name}",
        shapes=[*shapes, Shape(marks, Paint(INK), name="optimum", width=2.5)],
        labels=labels,
        view=(-0.22 * top, 1.25 * top, bottom - 0.7, 0.6),
        height=45 + 32 * len(row_of),
        wide=True,
    )


def _box(left: float, right: float, y: float) -> np.ndarray:
    return np.array([[left, y - 0.27], [right, y - 0.27], [right, y + 0.27], [left, y + 0.27], [left, y - 0.27]])


def _without_traces(ranges: pd.DataFrame) -> pd.DataFrame:
    ends = ranges[["least", "optimum", "most"]]
    return ranges.assign(**ends.mask(ends.abs() < _TRACE * ranges["optimum"].max(), 0.0))


def _end(value: float) -> str:
    return "unlimited" if value == np.inf else "unknown" if np.isnan(value) else number(value)


def _percent(slack: float) -> str:
    return f"{100 * slack:.10g}%"
