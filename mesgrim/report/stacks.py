"""Figures with a number for each technology. Of many, a figure names only as many as can be told apart."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from mesgrim.report.figures import Bars, Series
from mesgrim.report.looks import Looks
from mesgrim.report.numbers import unit_for
from mesgrim.report.palette import OTHERS

MOST_IN_A_STACK = 20
MOST_IN_A_LIST = 25


def leading(table: pd.DataFrame, most: int = MOST_IN_A_STACK) -> pd.DataFrame:
    """Sum the smallest columns into one named `OTHERS`, so that `most` are left."""
    if table.shape[1] <= most:
        return table
    kept = table.columns.isin(table.abs().sum().nlargest(most - 1).index)
    return table.loc[:, kept].assign(**{OTHERS: table.loc[:, ~kept].sum(axis=1)})


def stacked_bars(
    looks: Looks,
    key: str,
    title: str,
    table: pd.DataFrame,
    unit: str,
    *,
    name: Callable[[str], str] | None = None,
    **about: Any,
) -> list[Bars]:
    """Give a bar for each row of `table`, whose columns are technologies; nothing if it is empty."""
    if table.empty:
        return []
    divisor, label = unit_for([table.clip(lower=0).sum(axis=1), table.clip(upper=0).sum(axis=1)], unit)
    series = [
        Series((name or looks.technology)(str(column)), values.to_numpy() / divisor, looks.palette[str(column)])
        for column, values in leading(table).items()
    ]
    return [Bars(key, title, categories=list(map(str, table.index)), series=series, label=label, **about)]


def listed_bars(
    looks: Looks,
    key: str,
    title: str,
    values: pd.Series,
    unit: str,
    *,
    name: Callable[[str], str] | None = None,
    caption: str = "",
) -> list[Bars]:
    """Give a bar for each technology in `values`, highest first; nothing if there are none."""
    values = values.dropna()
    if values.empty:
        return []
    if len(values) > MOST_IN_A_LIST:
        caption = f"The largest {MOST_IN_A_LIST} of {len(values):,}. {caption}".strip()
    values = values[values.abs().nlargest(MOST_IN_A_LIST).index].sort_values(ascending=False, kind="stable")
    divisor, label = (1.0, unit) if unit.startswith(("EUR/", "h ")) else unit_for(values, unit)
    series = Series("", values.to_numpy() / divisor, [looks.palette[each] for each in values.index])
    categories = list(map(name or looks.technology, values.index))
    return [Bars(key, title, categories=categories, series=[series], label=label, caption=caption)]


def unit_suffix(unit: str) -> str:
    """Give what sets apart the key of a figure whose `unit` is not one of energy."""
    return "" if "MW" in unit else "_" + unit.removeprefix("EUR/").replace("/", " ").split()[0]
