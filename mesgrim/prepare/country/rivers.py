"""The water that reaches the hydro plants of a country."""

import pandas as pd

from mesgrim.prepare.country.step import Step, Tables
from mesgrim.prepare.record import series_table
from mesgrim.prepare.sources import markets
from mesgrim.prepare.sources.plants import hydro, hydro_output

_USUAL_CAPACITY_FACTOR, _HIGHEST_CAPACITY_FACTOR = 0.35, 0.9
_REFILLS = 20
_SMOOTHED_OVER = 168  # hours; plants on a river follow the price within a day and a week


def water(step: Step) -> Tables:
    """Give the inflow per MW of turbines: `inflow` for reservoirs, and `river`, which is at most 1."""
    megawatts = step.by_node("plants/hydro.csv")[["run_of_river", "reservoir"]].to_numpy().sum()
    if not megawatts:
        return {}
    twh = _yearly_output(step)
    mean = _USUAL_CAPACITY_FACTOR if twh is None else twh * 1e6 / len(step.hours) / megawatts
    if mean > _HIGHEST_CAPACITY_FACTOR:
        mean = _HIGHEST_CAPACITY_FACTOR
        used = mean * megawatts * len(step.hours) / 1e6
        step.gap(f"Hydro: the listed plants cannot make the {twh:.2f} TWh of the year. They get {used:.2f}.")
    inflow = mean * _shape(step)
    river = inflow.clip(upper=1)
    for _ in range(_REFILLS if mean else 0):  # a flood passes by the turbines, yet the year's output must be met
        river = (river * mean / river.mean()).clip(upper=1)
    step.record.note(f"All rivers and reservoirs get the same inflow per MW, {mean:.0%} on average.")
    return {"water.csv": series_table(pd.DataFrame({"inflow": inflow, "river": river}).round(4))}


def _yearly_output(step: Step) -> float | None:
    if step.settings.observed:
        twh = step.store.optional(hydro_output(step.country, step.year), instead="The inflow is that of a mean year.")
        if twh is not None:
            return twh
    figures = step.store.optional(
        hydro(step.country), instead=f"The inflow is {_USUAL_CAPACITY_FACTOR:.0%} of capacity."
    )
    return None if figures is None else float(figures["inflow"])


def _shape(step: Step) -> pd.Series:
    """Give the course of the inflow through the year, with a mean of 1."""
    even = "The inflow is even through the year."
    if step.settings.observed:
        measured = step.store.optional(*markets.rivers(step.country, step.year), instead=even)
        if measured is not None and "river" in measured and measured["river"].sum() > 0:
            flow = step.filled(measured[["river"]].clip(lower=0), "Run-of-river output")["river"]
            smooth = flow.rolling(_SMOOTHED_OVER, center=True, min_periods=1).mean()
            step.record.note("The inflow follows the weekly mean output of run-of-river plants.")
            return smooth / smooth.mean()
    step.record.note(even)
    return pd.Series(1.0, step.hours)
