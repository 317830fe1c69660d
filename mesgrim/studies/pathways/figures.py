"""The parts of the page that show build plans."""

from collections.abc import Iterable

import pandas as pd

from mesgrim.report import Block, Looks, Plot, Scale, Series, Table
from mesgrim.report.numbers import unit_for
from mesgrim.studies.capacities import Capacity, unit_of
from mesgrim.studies.exploration.analysis.table import MOST_FAMILIES_WITH_RULES
from mesgrim.studies.exploration.plots.influence import heat_map

_BY = {"technology": "by technology", "node": "by node", "period": "by period, after the first"}


def bands(name: str, over_time: pd.DataFrame, looks: Looks, sized: Iterable[Capacity]) -> list[Block]:
    """Draw the median and the middle half of the capacity that stands, for each technology in which runs differ."""
    plots: list[Block] = []
    units = {each[:2]: each.unit for each in sized}
    for (technology, part), rows in over_time.groupby(["technology", "part"], sort=False):
        if (rows["q3"] - rows["q1"]).max() > 1e-3 * rows["q3"].max():
            own = units.get((technology, part), unit_of(part))
            (divisor, unit), paint = unit_for(rows["q3"], looks.unit(own)), looks.palette[technology]
            low, middle, high = (rows[column].to_numpy() / divisor for column in ("q1", "median", "q3"))
            plots.append(
                Plot(
                    f"over_time_{name}_{technology}_{part}",
                    f"{looks.capacity_of(technology)} over time",
                    series=[Series("", high, paint, style="band", low=low), Series("", middle, paint)],
                    x=rows["period"].to_numpy(),
                    x_label="Year",
                    y_label=unit,
                    caption="The median run, and the middle half of the runs.",
                )
            )
    return plots


def medians(name: str, table: pd.DataFrame) -> list[Block]:
    """Shade what the median run of each of the larger families builds."""
    blocks: list[Block] = []
    for by, rows in table[table["family"] <= MOST_FAMILIES_WITH_RULES].groupby("by", sort=False):
        grid = rows.pivot(index="family", columns="name", values="median").rename(index="family {}".format)
        scale = Scale("units", 0, max(grid.max(axis=None), 1))
        caption = "The median run of each family. What has no unit size counts in MW or MWh."
        blocks += heat_map(f"medians_{name}_{by}", f"Units built {_BY[str(by)]}", grid, scale, caption)
    return blocks


def summaries(spread: pd.DataFrame, boxes: pd.DataFrame) -> list[Block]:
    """Tabulate the spread of the outcomes, and what leads to their extremes."""
    caption = "Density is the share of such runs that lie in the quartile; coverage, the share of the quartile in them."
    tables = [
        Table("Spread of the outcomes", spread.drop(columns=["runs", "mean", "std"])),
        Table("What leads to the top and the bottom quartile", boxes, caption=caption, folded=True, digits=2),
    ]
    return [table for table in tables if len(table.frame)]
