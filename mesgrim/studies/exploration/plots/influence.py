"""Figures of how the inputs bear on the outcomes."""

import numpy as np
import pandas as pd

from mesgrim.report import Figure, Heatmap, Paint, Plot, Scale
from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.numbers import number, shortened
from mesgrim.report.palette import shade
from mesgrim.studies.exploration.analysis import Group
from mesgrim.studies.exploration.analysis.influence import is_number
from mesgrim.studies.exploration.plots.families import points
from mesgrim.studies.exploration.plots.panels import Axis, Panel, discs, jitter

_SHADES = 12
_MOST_WRITTEN_OUT = 12
_NEGATIVE, _POSITIVE = (240, 140, 80), (95, 165, 220)


def heat_map(key: str, title: str, table: pd.DataFrame, scale: Scale, caption: str = "") -> list[Figure]:
    """Shade a table, if it has cells."""
    if table.empty:
        return []
    rows, columns = list(map(str, table.index)), list(map(str, table.columns))
    return [
        Heatmap(
            key,
            title,
            rows=rows,
            columns=columns,
            values=table.to_numpy(float),
            scale=scale,
            caption=caption,
            wide=len(columns) > 12,
        )
    ]


def correlation_map(key: str, title: str, table: pd.DataFrame) -> list[Figure]:
    """Write out Pearson's coefficients on a tint of their sign; many are only shaded."""
    if not 0 < len(table) <= _MOST_WRITTEN_OUT:
        return heat_map(key, title, table, Scale("Pearson's r", -1, 1))
    size, cells = len(table), dict[float, list[np.ndarray]]()
    corners = 0.47 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    labels = [Label(-0.7, -at, f"{shortened(str(name))}  {at + 1}", "right") for at, name in enumerate(table)]
    labels += [Label(at, 0.9, str(at + 1)) for at in range(size)]
    for (row, column), value in np.ndenumerate(table.to_numpy(float)):
        if np.isfinite(value):
            cells.setdefault(round(value, 1), []).append(corners + np.array([column, -row]))
            labels.append(Label(column, -row, f"{round(value, 1) + 0.0:.1f}"))
    shapes = [Shape(paths, _tint(value)) for value, paths in cells.items()]
    view = (-0.7 - 0.6 * size, size - 0.5, 0.5 - size, 1.4)
    return [Drawing(key, title, shapes=shapes, labels=labels, view=view, height=40 + 28 * size, caption="Pearson's r.")]


def _tint(value: float) -> Paint:
    full = _POSITIVE if value > 0 else _NEGATIVE
    return Paint("#" + bytes(round(246 + abs(value) * (channel - 246)) for channel in full).hex())


def strongest(group: Group, outcome: str) -> list[str]:
    """Rank the inputs by how much they matter to an outcome."""
    if outcome not in group.scores:
        return list(group.inputs.columns)
    return list(group.scores[outcome].sort_values(ascending=False, kind="stable").index)


def against_input(group: Group, outcome: str, name: str) -> Plot:
    """Show an outcome against one input."""
    values, marks = group.inputs[name], []
    x = values.to_numpy()
    if not is_number(values):
        codes, categories = pd.factorize(values, sort=True)
        x, marks = codes + jitter(len(codes)), [(float(at), shortened(str(each))) for at, each in enumerate(categories)]
    series = points(group, x, group.outcomes[outcome])
    return Plot(
        f"against_{group.name}_{outcome}",
        f"{outcome} against {name}",
        series=series,
        x_label=name,
        y_label=outcome,
        marks=marks,
    )


def plane(group: Group, feature: str) -> list[Figure]:
    """Show a feature by colour and size, on the plane of the two inputs that matter most to it."""
    names = strongest(group, feature)[:2]
    if len(names) < 2:
        return []
    x, y = (Axis.of(group.inputs[name]) for name in names)
    values, panel, line = group.designs[feature].to_numpy(float), Panel(0, 0, 1.6), 0.065
    share = (values - values.min()) / np.ptp(values)
    centres, levels = panel.place(x.shares, y.shares), (share * _SHADES).round()
    shapes = [
        Shape(
            discs(centres[levels == level], 0.011 + 0.021 * np.sqrt(level / _SHADES), corners=12),
            Paint(shade(level / _SHADES)),
        )
        for level in np.unique(levels)
    ]
    labels = [*panel.below(x, names[0], line=line), *panel.beside(y, line=line)]
    labels.append(Label(0, 1 + 0.7 * line, f"↑ {shortened(names[1])}", "left", bold=True))
    return [
        Drawing(
            f"plane_{group.name}_{feature}",
            f"{feature} by {names[0]} and {names[1]}",
            shapes=[panel.frame(), *shapes],
            labels=labels,
            tips=[Label(x, y, number(value)) for (x, y), value in zip(centres, values, strict=True)],
            view=(-0.2, 1.65, -2.6 * line, 1 + 1.4 * line),
            scale=Scale(feature, values.min(), values.max()),
            to_scale=True,
            height=370,
        )
    ]
