"""Figures of the families: strips, densities, pairs of inputs and the tree."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from mesgrim.report import Figure, Paint, Plot, Series, paint_number
from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.numbers import shortened
from mesgrim.studies.exploration.analysis import Group
from mesgrim.studies.exploration.plots.panels import Axis, Panel, density, discs, jitter

_COLOURS = 7
_OTHERS = Paint("#aab2ba")
_MOST_PAIRED = 5
_MOST_LEAVES = 300


def painted(group: Group) -> Iterator[tuple[str, np.ndarray, Paint]]:
    """Yield the name, the runs and the paint of each family; the smallest share one."""
    for family, member in group.members():
        if family > _COLOURS:
            yield "other families", (group.families.number > _COLOURS).to_numpy(), _OTHERS
            return
        yield f"family {family}", member.to_numpy(), paint_number(family - 1)


def points(group: Group, x: np.ndarray, y: pd.Series) -> list[Series]:
    """Give a series of points for each family."""
    return [Series(name, y[runs], paint, x=x[runs], style="points") for name, runs, paint in painted(group)]


def strips(groups: Sequence[Group], feature: str) -> Plot:
    """Show one feature in every run, by policy."""
    series = [
        each
        for place, group in enumerate(groups)
        for each in points(group, place + jitter(len(group.designs)), group.designs[feature])
    ]
    marks = [(place, shortened(group.name)) for place, group in enumerate(groups)]
    window = (-0.5, len(groups) - 0.5)
    return Plot(
        f"strips_{feature}",
        feature,
        series=series,
        x_label="",
        y_label=feature,
        marks=marks,
        window=window,
        wide=len(groups) > 5,
    )


def densities(group: Group, feature: str) -> Plot:
    """Show how each family is spread over one feature."""
    values = group.designs[feature].to_numpy(float)
    grid = np.linspace(values.min(), values.max(), 120)
    series = [
        Series(name, density(values[runs], grid) * np.ptp(values) / 100, paint) for name, runs, paint in painted(group)
    ]
    title = f"Density of {feature}"
    return Plot(
        f"density_{group.name}_{feature}",
        title,
        series=series,
        x=grid,
        x_label=feature,
        y_label="runs per 1% of the range",
    )


def pairs(group: Group) -> list[Figure]:
    """Show each pair of the inputs that matter most, with the density of each on the diagonal."""
    ranked = group.scores["family"].nlargest(_MOST_PAIRED).index if "family" in group.scores else group.inputs.columns
    names = [name for name in group.inputs if name in ranked][:_MOST_PAIRED]
    if not names:
        return []
    axes, size = [Axis.of(group.inputs[name]) for name in names], len(names)
    height = 90 + 150 * max(size, 2)
    line, pitch, width = 15 * (size + 0.5) / height, 1.06, 1.4
    shapes: list[Shape] = []
    labels: list[Label] = []
    for row in range(size):
        for column in range(row + 1):
            panel = Panel(column * (width + 0.06), (size - 1 - row) * pitch, width)
            shapes += [
                panel.frame(),
                *_cell(group, panel, axes[column], None if row == column else axes[row], line / 6),
            ]
            labels += panel.below(axes[column], names[column], line=line) if row == size - 1 else []
            if column == 0 and row:
                labels += panel.beside(axes[row], line=line)
                labels.append(Label(-3.2 * line, panel.bottom + 0.5, shortened(names[row]), "right", bold=True))
    view = (-14 * line, size * (width + 0.06), -3 * line, size * pitch)
    caption = "Each dot is a run. The diagonal shows how each family is spread over one input."
    title = "Inputs by family"
    return [
        Drawing(
            f"pairs_{group.name}",
            title,
            shapes=shapes,
            labels=labels,
            view=view,
            to_scale=True,
            height=height,
            wide=True,
            caption=caption,
        )
    ]


def _cell(group: Group, panel: Panel, x: Axis, y: Axis | None, radius: float) -> list[Shape]:
    if y is not None:
        centres = panel.place(x.shares, y.shares)
        return [Shape(discs(centres[runs], radius), paint, name=name) for name, runs, paint in painted(group)]
    grid = np.linspace(0, 1, 60)
    curves = [(name, density(x.shares[runs], grid), paint) for name, runs, paint in painted(group)]
    top = 1.08 * max(curve.max() for _, curve, _ in curves)
    return [Shape([panel.place(grid, curve / top)], paint, name=name, width=1.8) for name, curve, paint in curves]


def dendrogram(group: Group) -> list[Figure]:
    """Show the order in which designs were joined."""
    tree = group.families.tree
    if tree is None or len(group.designs) > _MOST_LEAVES:
        return []
    layout = hierarchy.dendrogram(tree, no_plot=True)
    x, y = (np.array(layout["icoord"]) - 5) / 10, np.array(layout["dcoord"])
    # The joins inside the families are the lowest ones.
    cut = np.sort(tree[:, 2])[: len(group.designs) - int(group.families.number.max())].max(initial=-1)
    first_leaf = np.array(layout["leaves"])[x[:, 0].round().astype(int)]
    parts = [(name, (y[:, 1] <= cut) & runs[first_leaf], paint) for name, runs, paint in painted(group)]
    series = [
        Series(name, _broken(y[links]), paint, x=_broken(x[links]))
        for name, links, paint in [*parts, ("", y[:, 1] > cut, Paint("#5b6875"))]
        if links.any()
    ]
    return [
        Plot(f"tree_{group.name}", "How the designs were joined", series=series, x_label="runs", y_label="distance")
    ]


def _broken(lines: np.ndarray) -> np.ndarray:
    return np.pad(lines, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
