"""Unserved demand by consumer, with its sampling error, and the worst episode. Studies use these blocks too."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.report.figures import Plot, Series
from mesgrim.report.looks import Looks
from mesgrim.report.numbers import amount, counted, number, shortened, split_amount, unit_for
from mesgrim.report.page import Block, Section, Table, Text, Tile, Tiles
from mesgrim.report.palette import paint_number
from mesgrim.report.view import View
from mesgrim.results import reliability

_MOST_CONSUMERS = 8
_MOST_NAMED = 4
_SHORT_NAME = 14
_FIRST_AND_LAST = {"demand": -1, "unserved": 1}


def section(view: View) -> Section:
    """Make the section, for a case with draws in which demand may go unserved."""
    data = view.result.data
    if not view.result.case.draws or not data["demand_may_go_unserved"].any():
        return Section("Reliability", [])
    draws = counted(len(view.result.case.draws), "draw")
    caveat = (
        f"Over the {draws} of this run, each operated with full foresight. A design tends to do better on the draws "
        "that it was sized for than on others: 'mesgrim evaluate' tries fresh ones."
    )
    table = reliability.indicators(reliability.tally(data))
    table = table.assign(node=table["node"].map(view.looks.node), carrier=table["carrier"].map(view.looks.carrier))
    episode = episode_blocks(reliability.worst_episode(data), view.looks)
    return Section("Reliability", [Text(caveat), *indicator_blocks(table), *episode])


def indicator_blocks(table: pd.DataFrame) -> list[Block]:
    """Show a table of `mesgrim.results.reliability.indicators`."""
    whole = table.iloc[-1]
    if not whole["eens_mwh_per_year"]:
        return [Text("No demand goes unserved in these draws.")]
    tiles = [
        Tile("Unserved energy", *split_amount(whole["eens_mwh_per_year"], "MWh a year"), "expected (EENS)"),
        _tile("Share of demand", whole, "eens_percent", "%"),
        _tile("Someone is short", whole, "lole_hours_per_year", "h a year"),
    ]
    single = {"": table}
    return [
        Tiles(tiles),
        by_consumer("eens", "Unserved energy by consumer", single, "eens_percent", "EENS, % of demand"),
        by_consumer("lole", "Time short by consumer", single, "lole_hours_per_year", "LOLE, h a year"),
        Table("Indicators", _readable(table), caption="± one standard error.", folded=len(table) > 12),
    ]


def by_consumer(key: str, title: str, tables: Mapping[str, pd.DataFrame], column: str, label: str) -> Plot:
    """Plot an indicator of the consumers that fare worst, with error bars, for tables with the same rows."""
    first = next(iter(tables.values()))
    own = first.index[first["node"] != ""]
    worst = pd.concat([table.loc[own, column] for table in tables.values()], axis=1).max(axis=1)
    shown = sorted(worst.nlargest(_MOST_CONSUMERS).index)
    names = first["node"] if first.loc[shown, "carrier"].nunique() == 1 else first["carrier"] + ", " + first["node"]
    places, series = np.arange(len(shown), dtype=float), []
    for at, (name, table) in enumerate(tables.items()):
        x = places + 0.24 * (at - (len(tables) - 1) / 2)
        values, errors = table.loc[shown, column], table.loc[shown, f"{column}_error"]
        series += with_error_bars(name, x, values, errors, paint=at, tips=names[shown].tolist())
    top = max(np.nanmax(np.asarray(each.values), initial=0) for each in series) or 1.0
    cut = f" The {len(shown)} worst of {len(own):,} consumers." if len(own) > len(shown) else ""
    if first.loc[shown, "carrier"].nunique() == 1 < first.loc[own, "carrier"].nunique():
        cut += f" All of these take {first.loc[shown[0], 'carrier']}."
    return Plot(
        key,
        title,
        caption="Bars reach one standard error either way." + cut,
        series=series,
        wide=bool(names[shown].str.len().max() > _SHORT_NAME),
        x_label="",
        y_label=label,
        marks=[(x, shortened(name, 30)) for x, name in zip(places, names[shown], strict=True)],
        window=(-0.5, len(shown) - 0.5),
        y_window=(-0.05 * top, 1.05 * top),
    )


def with_error_bars(name: str, x: Any, values: Any, errors: Any, *, paint: int, tips: list[str]) -> list[Series]:
    """Give points of something that is never negative, and a stroke through each that has an error."""
    x, values, errors = (np.asarray(each, float) for each in (x, values, errors))
    points = Series(name, values, paint_number(paint), x=x, style="points", tips=tips)
    if not (errors > 0).any():
        return [points]
    ends = np.column_stack([(values - errors).clip(min=0), values + errors, np.full(len(x), np.nan)])
    return [points, Series("", ends.ravel(), paint_number(paint), x=x.repeat(3))]


def episode_blocks(episode: Mapping[str, Any] | None, looks: Looks) -> list[Block]:
    """Show an episode of `mesgrim.results.reliability.worst_episode`, if there is one."""
    if episode is None:
        return []
    flows = np.array([mw for _, mw in episode["flows"]])
    divisor, unit = unit_for(flows.clip(min=0).sum(axis=0), looks.unit("MW", episode["carrier"]))
    # The last value comes twice, to hold it until the end of its step.
    held = np.pad(flows / divisor, ((0, 0), (0, 1)), mode="edge")
    names = [name for name, _ in episode["flows"]]
    stack = [
        Series(looks.technology(name), mw, looks.palette[name], style="area")
        for name, mw in sorted(zip(names, held, strict=True), key=lambda each: _FIRST_AND_LAST.get(each[0], 0))
    ]
    nodes, carrier = list(map(looks.node, episode["nodes"])), episode["carrier"]
    where = ", ".join(nodes) if len(nodes) <= _MOST_NAMED else f"{len(nodes)} nodes"
    when = "".join(f" of {dim} {episode[dim]}" for dim in ("draw", "period") if dim in episode)
    caption = (
        f"{amount(episode['unserved_mwh'], looks.unit('MWh', carrier))} of {looks.carrier_within(carrier)} "
        f"goes unserved in {episode['hours']:g} h, "
        f"from day {int(episode['starts_after_hours'] // 24) + 1}{when}. The flows are those at {where}."
    )
    plot = Plot(
        "worst_episode",
        "The worst episode",
        caption=caption,
        wide=True,
        series=stack,
        x=episode["edges"],
        x_label="Hours from the start of the shortage",
        y_label=f"Use (−) and supply (+), {unit}",
    )
    return [plot]


def plus_minus(value: float, error: float) -> str:
    """Write a figure with its error, if it has one, and with no more decimals than that has."""
    if not error > 0:
        return number(value)
    figure, margin = number(value), number(error, 2)
    decimals = len(margin.partition(".")[2])
    if "e" not in figure + margin and len(figure.partition(".")[2]) > decimals:
        figure = f"{value:,.{decimals}f}"
    return f"{figure} ± {margin}"


def _tile(label: str, row: pd.Series, column: str, unit: str) -> Tile:
    error = row[f"{column}_error"]
    return Tile(label, number(row[column]), unit, (f"standard error {number(error, 2)}" if error > 0 else ""))


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    if table["carrier"].nunique() == 2:  # with one carrier, its sum and that of all are the same
        table = table.iloc[:-1]
    columns = {"Carrier": table["carrier"].replace("", "all"), "Node": table["node"].replace("", "all")}
    for title, column, unit in (
        ("EENS", "eens_mwh_per_year", "MWh a year"),
        ("EENS", "eens_percent", "%"),
        ("LOLP", "lolp_percent", "%"),
        ("LOLE", "lole_hours_per_year", "h a year"),
        ("Adequacy of supply", "adequacy_mwh_per_short_step", "MWh a short step"),
    ):
        divisor, unit = unit_for(table[column], unit) if unit.startswith("MW") else (1.0, unit)
        pairs = zip(table[column] / divisor, table[f"{column}_error"] / divisor, strict=True)
        columns[f"{title}, {unit}"] = pd.Series([plus_minus(*pair) for pair in pairs], table.index)
    return pd.DataFrame(columns)
