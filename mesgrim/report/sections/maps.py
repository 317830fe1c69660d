"""Capacities and storage by node, the networks, and the weather."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mesgrim.report import circles
from mesgrim.report.figures import Bars, Drawing, Label, Shape
from mesgrim.report.layout import Layout, lay_out
from mesgrim.report.numbers import amount
from mesgrim.report.page import Block, Fold, Notice, Section
from mesgrim.report.sections.network_map import networks
from mesgrim.report.sections.weather_map import capacity_factor_maps
from mesgrim.report.stacks import leading, stacked_bars, unit_suffix
from mesgrim.report.view import View

_MOST_BARS = 30
_MOST_ON_A_SMALL_MAP = 12
_MOST_IN_A_TIP = 10
_PARTS = {"power": ("", "Capacity", "MW"), "energy": ("_storage", "Storage", "MWh")}


def section(view: View) -> Section:
    """Make the section. One node needs none, unless the case has outlines."""
    if view.arrays.node.size == 1 and not view.result.case.outlines:
        return Section("Map", [])
    layout = lay_out(view.result.case)
    blocks: list[Block] = [Notice(layout.problem, tone="warning")] if layout.problem else []
    others: list[Block] = []
    rows = _at_nodes(view)
    for part, (key, word, base) in _PARTS.items():
        own = rows[rows["part"] == part]
        for unit, alike in own.groupby(own["carrier"].map(lambda each, base=base: view.looks.unit(base, each))):
            table = alike.groupby(["node", "technology"], sort=False)["capacity"].sum().unstack(fill_value=0.0)
            table = leading(table[table.sum().sort_values(ascending=False, kind="stable").index])
            suffix = unit_suffix(str(unit))
            large = not (key or suffix) and len(layout.places) > _MOST_ON_A_SMALL_MAP
            about = key + suffix, word + (f" in {unit}" if suffix else ""), table, str(unit)
            (others if suffix else blocks).extend(
                [_pies(view, replace(layout, large=large), *about), *_bars(view, *about)]
            )
    blocks += [Fold("What is not energy", others), *networks(view, layout), *capacity_factor_maps(view, layout)]
    return view.section("Map", blocks)


def _at_nodes(view: View) -> pd.DataFrame:
    """List the capacities at nodes, with the power of each store that has a duration in place of one."""
    rows = view.capacities[view.capacities["to_node"] == ""]
    index = pd.MultiIndex.from_product([view.arrays.names("store"), view.arrays.names("node")])
    hours = pd.Series(view.arrays.store_duration.values.ravel(), index)
    stores = rows[rows["part"] == "energy"]
    power = stores["capacity"] / hours.reindex(pd.MultiIndex.from_frame(stores[["technology", "node"]])).to_numpy()
    rows = pd.concat([rows, stores.assign(part="power", capacity=power).dropna(subset="capacity")])
    return rows.drop_duplicates(["technology", "node", "part"], keep="last", ignore_index=True)


def _pies(view: View, layout: Layout, key: str, word: str, table: pd.DataFrame, unit: str) -> Drawing:
    totals = table.sum(axis=1)
    scale = min(0.24 / np.sqrt(totals.max()), 0.47 / np.sqrt(totals.sum())) * (0.8 if layout.large else 1)
    radii = scale * np.sqrt(totals)
    layers = circles.layers(layout, radii)
    wedges: dict[tuple[int, str], list[np.ndarray]] = {(at, name): [] for at in range(circles.LAYERS) for name in table}
    tips = []
    for node, row in table.iterrows():
        place, row = layout.places[str(node)], row[row > 0]
        for name, sector in circles.pie(place, row, scale):
            wedges[layers[str(node)], name].append(sector)
        sizes = sorted(row.items(), key=lambda each: -each[1])[:_MOST_IN_A_TIP]
        lines = (
            f"{view.looks.capacity_of(name)}: {amount(size, unit)}" for name, size in sizes if size > 1e-3 * sizes[0][1]
        )
        tips.append(Label(place[0], place[1], "\n".join((view.looks.node(node), *lines))))
    shapes = [
        Shape(paths, view.palette[name], name=view.looks.capacity_of(name), outline="#ffffff")
        for (_, name), paths in wedges.items()
        if paths
    ]
    key_shapes, labels = circles.key_and_names(layout, radii, scale, unit)
    return layout.drawing(f"map{key}", f"{word} on the map", shapes + key_shapes, labels, tips, caption=circles.CAPTION)


def _bars(view: View, key: str, word: str, table: pd.DataFrame, unit: str) -> list[Bars]:
    largest = table.loc[table.sum(axis=1).nlargest(_MOST_BARS).index].rename(index=view.looks.node)
    caption = f"The largest {len(largest)} of {len(table):,} nodes." if len(largest) < len(table) else ""
    return stacked_bars(
        view.looks, f"nodes{key}", f"{word} by node", largest, unit, name=view.looks.capacity_of, caption=caption
    )
