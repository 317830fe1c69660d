"""Dispatch, store levels and prices step by step, by carrier. They open on the hardest stretch."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.report.clock import held
from mesgrim.report.figures import Plot, Series, Timeline
from mesgrim.report.hardest import Stretch, hardest_stretch
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Block, Fold, Notice, Section, Steering, Text
from mesgrim.report.palette import MUTED, Paint
from mesgrim.report.regions import Regions
from mesgrim.report.stacks import leading
from mesgrim.report.view import View

# Beyond so many steps, a stack is too fine to read at once.
_READABLE_STEPS = 800
_MOST_ON_A_SIDE = 12
_MOST_UNFOLDED = 3
# A value takes 5.3 bytes of the page.
_MOST_VALUES = 1_200_000


def section(view: View) -> Section:
    """Make the section. One step needs none."""
    clock = view.clock
    if clock.hours.size == 1 or not view.own_carriers:
        return Section("Hours", [])
    stretch = hardest_stretch(view)
    window = _opening(clock.hours.size, stretch)
    regions = Regions(view, window) if view.arrays.node.size > 1 else None
    shared: dict[str, Any] = {"x": clock.edges, "wide": True, **clock.axis}
    shared["window"] = clock.edges[window.start], clock.edges[window.stop]
    if stretch:
        shared["highlight"] = clock.edges[stretch.steps.start], clock.edges[stretch.steps.stop]
    blocks: list[Block] = [Notice(f"The {stretch.name} is {stretch.dates}", stretch.reasons)] if stretch else []
    blocks += [Text(" ".join(regions.notes))] if regions and regions.notes else []
    blocks += [
        Steering(
            clock.edges,
            shared["window"],
            stretch.name.capitalize() if stretch else "",
            regions.names if regions else (),
            regions.edges if regions else (),
            clock.days(),
        ),
    ]
    room = _MOST_VALUES // clock.hours.size
    for place, carrier in enumerate(view.own_carriers):
        flows, name = _flows(view, carrier), view.looks.carrier_within(carrier)
        own: list[Block] = [Text(f"The steps of {name} would make this page too large. They are in results.nc.")]
        others = [*_levels(view, carrier, regions, shared), *_price(view, carrier, regions, shared)]
        if flows.shape[1] + len(others) <= room:
            room -= flows.shape[1] + len(others)
            own = [_dispatch(view, carrier, flows, regions, shared), *others]
        if clock.hours.size > _READABLE_STEPS:
            own.append(_overview(view, carrier, flows, shared.get("highlight")))
        blocks += own if place < _MOST_UNFOLDED else [Fold(view.looks.carrier(carrier), own)]
    return view.section("Hours", blocks, one_draw=True)


def _opening(steps: int, stretch: Stretch | None) -> slice:
    """Give the steps to show at first: the stretch, and a little of what leads up to it and follows."""
    if stretch is None:
        return slice(0, min(steps, _READABLE_STEPS))
    margin = max((stretch.steps.stop - stretch.steps.start) // 7, 2)
    return slice(max(stretch.steps.start - margin, 0), min(stretch.steps.stop + margin, steps))


def _flows(view: View, carrier: str) -> pd.DataFrame:
    """Give the MW by (side, technology), with the smallest together."""
    flows = view.hourly.totals[carrier]
    sides = dict.fromkeys(flows.columns.get_level_values("side"))
    return pd.concat({side: leading(flows[side], _MOST_ON_A_SIDE) for side in sides}, axis=1) if sides else flows


def _stack(view: View, carrier: str, flows: pd.DataFrame) -> dict[str, Any]:
    divisor, unit = unit_for(flows.clip(lower=0).sum(axis=1), view.looks.unit("MW", carrier))
    series = [
        Series(view.looks.technology(name) + " losses" * (name in view.networks), mw, view.palette[name], style="area")
        for name, mw in zip(flows.columns.get_level_values(1), held(flows.to_numpy().T / divisor), strict=True)
    ]
    return {"series": series, "y_label": f"Use (−) and supply (+), {unit}"}


def _dispatch(view: View, carrier: str, flows: pd.DataFrame, regions: Regions | None, shared: dict[str, Any]) -> Plot:
    return Timeline(
        f"dispatch_{carrier}",
        f"Dispatch of {view.looks.carrier_within(carrier)}",
        hint="Drag across a figure to zoom them all; double-click for the whole run.",
        regional=regions.dispatch(carrier) if regions else None,
        **_stack(view, carrier, flows),
        **shared,
    )


def _overview(view: View, carrier: str, flows: pd.DataFrame, highlight: tuple[object, object] | None) -> Plot:
    clock = view.clock
    days = max(1, int(np.ceil(clock.elapsed[-1] / 24 / 400)))
    starts = clock.blocks(24 * days)
    means = pd.DataFrame(clock.means(flows.to_numpy().T, starts).T, None, flows.columns)
    how = "daily means" if days == 1 else f"means of {days} days"
    return Plot(
        f"daily_{carrier}",
        f"The whole run of {view.looks.carrier_within(carrier)}, in {how}",
        caption="Summed over the nodes." if view.arrays.node.size > 1 else "",
        wide=True,
        x=clock.edges[[*starts, -1]],
        highlight=highlight,
        **_stack(view, carrier, means),
        **clock.axis,
    )


def _levels(view: View, carrier: str, regions: Regions | None, shared: dict[str, Any]) -> Iterator[Plot]:
    arrays, base = view.arrays, view.looks.unit("MWh", carrier)
    for index in np.flatnonzero(arrays.store_carrier.values == carrier):
        store, level = arrays.names("store")[index], arrays.level.values[index].sum(axis=0)
        if level.max() <= view.least_mw * arrays.node.size:
            continue
        (divisor, unit), name = unit_for(level, base), view.looks.technology(store)
        series = [Series(name, np.append(np.nan, level / divisor), view.palette[store])]
        if np.isfinite(capacity := view.technologies["capacity_mwh"][store]):
            ends = view.clock.edges[[0, -1]]
            series.append(Series("capacity", [capacity / divisor] * 2, Paint(MUTED), x=ends, style="dashed"))
        carried = "opening_level" in arrays and arrays.store_carries_over.values[index].any()
        yield Timeline(
            f"level_{store}",
            f"Level of {name}",
            caption="In the first year of the period. Later years repeat its flows." if carried else "",
            series=series,
            y_label=unit,
            low=True,
            regional=regions.level(store, base) if regions else None,
            **shared,
        )


def _price(view: View, carrier: str, regions: Regions | None, shared: dict[str, Any]) -> Iterator[Plot]:
    price, unit = view.mean_price(carrier), view.looks.unit("EUR/MWh", carrier)
    if np.isfinite(price).any():
        yield Timeline(
            f"price_of_{carrier}",
            f"Price of {view.looks.carrier_within(carrier)}",
            series=[Series("", held(price).round(2), view.looks.paint("carrier", carrier), style="steps")],
            y_label=unit,
            low=True,
            regional=regions.price(carrier, unit) if regions else None,
            **shared,
        )
