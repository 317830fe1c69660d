"""Dispatch by carrier, and store levels."""

from typing import Any

import numpy as np
import pandas as pd

from mesgrim.report.figures import Plot, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Section, Text
from mesgrim.report.palette import MUTED, Paint
from mesgrim.report.view import View

# Beyond so many steps, a stack is too fine to read at once.
_READABLE_STEPS = 800
_WINDOW_STEPS = 336
_MOST_MARKS = 12
# A value takes 5.3 bytes of the page.
_MOST_VALUES = 1_200_000


def section(view: View) -> Section:
    """Make the section. One step needs none."""
    if view.result.case.steps == 1:
        return Section("Hours", [])
    clock = _Clock(view)
    levels = _levels(view, clock)
    blocks: list[Plot | Text] = []
    room = _MOST_VALUES // clock.hours.size - len(levels)
    for carrier in (carrier for carrier in view.carriers_in_use if carrier not in view.fuels):
        flows = _flows(view, carrier)
        if clock.hours.size > _READABLE_STEPS:
            blocks.append(_overview(view, carrier, flows, clock))
        if flows.shape[1] <= room:
            room -= flows.shape[1]
            blocks.append(_dispatch(view, carrier, flows, clock))
        else:
            blocks.append(Text(f"The steps of {carrier} would make this page too large. They are in results.nc."))
    return view.section("Hours", [*blocks, *levels], one_draw=True)


class _Clock:
    """The x axis: stamps if the steps follow on each other, otherwise the hours modelled, end to end."""

    def __init__(self, view: View) -> None:
        stamps = view.arrays.time.values
        self.hours = view.arrays.step_hours.values
        ends = stamps + (self.hours * 3.6e12).round().astype("timedelta64[ns]")
        first, rows = view.arrays.step_first_row.values, view.arrays.step_rows.values
        jumps = np.flatnonzero(first[1:] != first[:-1] + rows[:-1]) + 1
        self.edges = np.append(stamps, ends[-1])
        self.axis: dict[str, Any] = {"x_label": "Time, UTC"}
        if jumps.size:
            self.edges = np.append(0, self.hours.cumsum())
            starts = [0, *jumps][:: -(-(jumps.size + 1) // _MOST_MARKS)]
            marks = [(self.edges[step], f"{pd.Timestamp(stamps[step]):%d %b}".lstrip("0")) for step in starts]
            self.axis = {"x_label": f"The {self.edges[-1]:,g} h modelled, end to end", "marks": marks}


def _flows(view: View, carrier: str) -> pd.DataFrame:
    """Give the MW by (side, technology), steadiest first. Over all nodes, a network leaves only its losses."""
    flows = view.result.dispatch(carrier, period=view.period, draw=view.draw)
    for network in set(view.arrays.names("edge_network")) & set(flows.columns.get_level_values("technology")):
        flows["use", network] += flows.pop(("supply", network))
    flows = flows.loc[:, flows.abs().max() > view.least_mw]
    unsteadiness = flows.std() / flows.mean().abs()
    unsteadiness[flows.columns.get_level_values("technology") == "demand"] = -1
    return flows[unsteadiness.sort_values(kind="stable").index]


def _stack(view: View, flows: pd.DataFrame) -> tuple[list[Series], str]:
    divisor, unit = unit_for(flows.clip(lower=0).sum(axis=1), "MW")
    # The last value comes twice, to hold it until the end of its step.
    values = np.pad(flows.to_numpy() / divisor, ((0, 1), (0, 0)), mode="edge")
    names = flows.columns.get_level_values("technology")
    losing = dict.fromkeys(view.arrays.names("edge_network"), " losses")
    series = [
        Series(name + losing.get(name, ""), mw, view.palette[name], style="area")
        for name, mw in zip(names, values.T, strict=True)
    ]
    return series, f"Use (−) and supply (+), {unit}"


def _dispatch(view: View, carrier: str, flows: pd.DataFrame, clock: _Clock) -> Plot:
    series, label = _stack(view, flows)
    window, caption = None, "Summed over the nodes."
    if len(flows) > _READABLE_STEPS:
        use = flows.get(("use", "demand"), flows.clip(upper=0).sum(axis=1))
        start = int(np.clip(use.to_numpy().argmin() - _WINDOW_STEPS // 2, 0, len(flows) - _WINDOW_STEPS))
        window = clock.edges[start], clock.edges[start + _WINDOW_STEPS]
        caption = "Summed over the nodes, around the highest demand."
    return Plot(
        f"dispatch_{carrier}",
        f"Dispatch of {carrier}",
        caption=caption,
        hint="Drag across the figure or use the slider to zoom; double-click to go back.",
        wide=True,
        series=series,
        x=clock.edges,
        y_label=label,
        window=window,
        zoom=True,
        **clock.axis,
    )


def _overview(view: View, carrier: str, flows: pd.DataFrame, clock: _Clock) -> Plot:
    elapsed = clock.hours.cumsum() - clock.hours
    length = 24 * max(1, int(np.ceil(clock.hours.sum() / 24 / 400)))
    _, starts = np.unique((elapsed + 1e-6) // length, return_index=True)
    energy = np.add.reduceat(flows.to_numpy() * clock.hours[:, None], starts)
    series, label = _stack(
        view, pd.DataFrame(energy / np.add.reduceat(clock.hours, starts)[:, None], None, flows.columns)
    )
    title = f"Dispatch of {carrier}, {'daily means' if length == 24 else f'means of {length // 24} days'}"
    x = clock.edges[[*starts, -1]]
    return Plot(f"daily_{carrier}", title, wide=True, series=series, x=x, y_label=label, **clock.axis)


def _levels(view: View, clock: _Clock) -> list[Plot]:
    plots = []
    carried = view.arrays.store.values[view.arrays.store_carries_over.values.any(axis=1)]
    for store, level in zip(view.arrays.names("store"), view.arrays.level.sum("node").values, strict=True):
        if level.max() > view.least_mw:
            divisor, unit = unit_for(level, "MWh")
            series = [Series(store, level / divisor, view.palette[store], style="line")]
            if np.isfinite(capacity := view.technologies["capacity_mwh"][store]):
                ends = clock.edges[[0, -1]]
                series.append(Series("capacity", [capacity / divisor] * 2, Paint(MUTED), x=ends, style="dashed"))
            about = {"y_label": f"Level over all nodes, {unit}", **clock.axis}
            if "opening_level" in view.arrays and store in carried:
                about["caption"] = "In the first year of the period. Later years repeat its flows."
            plots.append(Plot(f"level_{store}", f"Level of {store}", series=series, x=clock.edges[1:], **about))
    return plots
