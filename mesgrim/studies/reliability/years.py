"""What designs leave unserved in each weather year."""

from collections.abc import Mapping

import pandas as pd

from mesgrim.report import Bars, Block, Series
from mesgrim.report.numbers import unit_for
from mesgrim.studies.reliability.operating import Performance


def yearly_table(found: Mapping[str, Performance]) -> pd.DataFrame:
    """Give the mean over the draws of each year, of all consumers together, for each named design."""
    tallies = pd.concat([each.tally.assign(design=name) for name, each in found.items() if each.solved])
    means = tallies[tallies["carrier"] == ""].groupby(["design", "year"], sort=False)[["unserved_mwh", "short_hours"]]
    return means.mean().set_axis(["eens_mwh_per_year", "lole_hours_per_year"], axis=1).reset_index()


def by_year(found: Mapping[str, Performance]) -> list[Block]:
    """Draw that table, if there are several years."""
    if not any(each.solved and len(each.trial.population.years) > 1 for each in found.values()):
        return []
    table = yearly_table(found)
    divisor, unit = unit_for(table["eens_mwh_per_year"], "MWh a year")
    blocks: list[Block] = []
    for key, title, column, label, scale in (
        ("eens_by_year", "Unserved energy by year", "eens_mwh_per_year", unit, divisor),
        ("lole_by_year", "Time short by year", "lole_hours_per_year", "h a year", 1),
    ):
        wide = table.pivot_table(column, "year", "design", sort=False) / scale
        series = [Series(str(name), values.to_numpy()) for name, values in wide.items()]
        blocks.append(
            Bars(key, title, categories=list(wide.index), series=series, label=label, stacked=len(series) == 1)
        )
    return blocks
