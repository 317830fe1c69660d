"""Figures of single designs: bars, pies on a map, curtailment, and weeks of operation."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mesgrim.report import Bars, Block, Figure, Palette, Plot, Series, Table
from mesgrim.report.circles import pie
from mesgrim.report.figures import Drawing, Label, Shape
from mesgrim.report.numbers import amount, unit_for
from mesgrim.studies.exploration.analysis import Analysis, Group
from mesgrim.studies.exploration.plots import families, influence
from mesgrim.studies.exploration.plots.sections import leading_features
from mesgrim.studies.jobs import Record

_UNITS = {
    "_mw": ("MW", "Capacity"),
    "_mwh": ("MWh", "Storage"),
    **{f"_{unit}ph": (f"{unit}/h", "Capacity") for unit in ("t", "m3")},
    **{f"_{unit}": (unit, "Storage") for unit in ("t", "m3")},
}
_TRACE = 1e-5
_MOST_MAPS = 4


def bars(key: str, title: str, designs: pd.DataFrame) -> list[Figure]:
    """Give a bar for each row of `designs`: one figure for each unit."""
    figures: list[Figure] = []
    for suffix, (unit, what) in _UNITS.items():
        if not (part := _in_unit(designs, suffix)).empty:
            divisor, label = unit_for(part.sum(axis=1), unit)
            palette = Palette(part.columns)
            series = [Series(str(name), part[name] / divisor, palette[str(name)]) for name in part]
            figures.append(
                Bars(key + suffix, f"{what} {title}", categories=list(part.index), series=series, label=label)
            )
    return figures


def extremes(group: Group, run: pd.Series, reference: str) -> list[Figure]:
    """Compare the run nearest to the central point with those that have the most of each feature."""
    rows = dict(zip(["central"], group.designs.index.intersection(run.index[run == reference]), strict=False))
    rows |= {f"most {name}": group.designs[name].idxmax() for name in leading_features(group)}
    designs = group.designs.loc[list(rows.values())].set_axis(list(rows))
    return bars(f"extremes_{group.name}", "of the central and the extreme designs", designs) if rows else []


def curtailment(group: Group, table: pd.DataFrame, installed: str, curtailed: str) -> list[Figure]:
    """Show the curtailed share against the input that matters most to it, and against the installed capacity."""
    if curtailed not in group.outcomes or group.inputs.empty:
        return []
    series = families.points(group, table.loc[group.designs.index, installed].to_numpy(), group.outcomes[curtailed])
    title = f"{curtailed} against the capacity that was sized"
    return [
        influence.against_input(group, curtailed, influence.strongest(group, curtailed)[0]),
        Plot(f"curtailment_{group.name}", title, series=series, x_label=installed, y_label=curtailed),
    ]


def weeks(policy: str, record: Record) -> list[Figure]:
    """Stack the supply and use in the weeks that a run kept."""
    if "mw" not in record.details:
        return []
    mw = pd.DataFrame(record.details["mw"])
    divisor, unit = unit_for(mw.clip(lower=0).sum(axis=1), "MW")
    palette, least = Palette(mw.columns), 1e-4 * mw.abs().max().max()
    series = [
        Series(str(name), side[name] / divisor, palette[str(name)], style="area")
        for side in (mw.clip(lower=0), mw.clip(upper=0).iloc[:, ::-1])
        for name in side
        if side[name].abs().max() > least
    ]
    title = f"Supply (+) and use (−) of {record.details['carrier']} in run {record.name}"
    marks = [(float(at), date) for date, at in record.details["starts"].items()]
    return [
        Plot(
            f"weeks_{policy}",
            title,
            series=series,
            x=np.arange(len(mw)),
            x_label="from each date on",
            y_label=unit,
            marks=marks,
            wide=True,
        )
    ]


def in_words(analysis: Analysis, table: pd.DataFrame) -> list[str]:
    """Give the cost of the cheapest and the dearest among policies of one run each."""
    costs = pd.Series({group.name: table.loc[group.designs.index[0], "total_cost_eur"] for group in analysis.groups})
    low, high = amount(costs.min(), "EUR"), amount(costs.max(), "EUR")
    if low == high:
        return [f"The total cost is {low}{' under every policy' * (len(costs) > 1)}."]
    return [f"The total cost runs from {low} ({costs.idxmin()}) to {high} ({costs.idxmax()})."]


def side_by_side(analysis: Analysis, table: pd.DataFrame, places: Mapping[str, tuple[float, float]]) -> list[Block]:
    """Show policies of one run each: a table, bars, and pies for the choices that have a place."""
    designs = pd.concat([group.designs for group in analysis.groups])
    costs = table.loc[designs.index, "total_cost_eur"].to_numpy()
    designs.index = pd.Index([group.name for group in analysis.groups], name="policy")
    designs = without_traces(designs)
    divisor, unit = unit_for(costs, "EUR")
    blocks: list[Block] = [
        Table("Designs", designs.assign(**{f"total cost, {unit}": costs / divisor}).reset_index(), digits=4)
    ]
    maps: dict[str, dict[str, str]] = {}
    for group in analysis.groups:
        for choice in places.keys() & set(group.labels.values()):
            rest = ", ".join(each for each in group.labels.values() if each != choice)
            maps.setdefault(rest, {})[choice] = group.name
    power = _in_unit(designs, "_mw")
    pies = [] if power.empty else [_pies(rest, power, rows, places) for rest, rows in list(maps.items())[:_MOST_MAPS]]
    return [*blocks, *bars("designs", "by policy", designs), *pies]


def _pies(
    name: str, power: pd.DataFrame, rows: Mapping[str, str], places: Mapping[str, tuple[float, float]]
) -> Drawing:
    """Draw a pie at each place. Its area is its capacity, on one scale for all maps."""
    at = np.array(list(places.values()))
    at[:, 0] *= np.cos(np.radians(at[:, 1].mean()))
    centres, extent = dict(zip(places, at, strict=True)), np.ptp(at, axis=0).max() or 1.0
    largest = max(total for policy, total in power.sum(axis=1).items() if places.keys() & set(str(policy).split(", ")))
    wedges: dict[str, list[np.ndarray]] = {str(technology): [] for technology in power}
    labels, scale = [], 0.13 * extent / np.sqrt(largest or 1)
    for choice, policy in rows.items():
        centre, total = centres[choice], power.loc[policy].sum()
        radius = scale * np.sqrt(total)
        for technology, sector in pie(centre, power.loc[policy], scale) if total > 0 else ():
            wedges[technology].append(sector)
        labels.append(Label(centre[0], centre[1] - radius - 0.05 * extent, f"{choice}\n{amount(total, 'MW')}"))
    palette = Palette(wedges)
    shapes = [Shape(paths, palette[each], name=each, outline="#ffffff") for each, paths in wedges.items() if paths]
    low, high = at.min(axis=0) - 0.24 * extent, at.max(axis=0) + 0.16 * extent
    title = "Capacity by place" + (f": {name}" if name else "")
    return Drawing(
        f"map_{name}",
        title,
        shapes=shapes,
        labels=labels,
        view=(low[0], high[0], low[1], high[1]),
        to_scale=True,
        height=400,
    )


def without_traces(designs: pd.DataFrame) -> pd.DataFrame:
    """Set to 0 what an interior-point solver leaves of a technology that is not built."""
    return designs.where(designs > _TRACE * designs.max().max(), 0.0)


def _in_unit(designs: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """Keep the features in one unit that are more than a trace, named without it."""
    built = designs.max() > _TRACE * designs.max().max()
    return designs.loc[:, designs.columns.str.endswith(suffix) & built].rename(
        columns=lambda name: name.removesuffix(suffix)
    )
