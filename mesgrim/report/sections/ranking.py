"""The figure that several sections use: one number for each technology."""

from collections.abc import Callable

import pandas as pd

from mesgrim.report.figures import Bars
from mesgrim.report.stacks import listed_bars, unit_suffix
from mesgrim.report.view import View


def ranking(
    view: View,
    key: str,
    title: str,
    values: pd.Series,
    unit: str,
    *,
    name: Callable[[str], str] | None = None,
    carriers: pd.Series | None = None,
    caption: str = "",
) -> list[Bars]:
    """Give `values` as bars, with a figure for each unit that their `carriers`, by default the rated ones, call for."""
    carriers = view.technologies["carrier"] if carriers is None else carriers
    units = [view.looks.unit(unit, carriers.get(each)) for each in values.index]
    figures = []
    for own in sorted(set(units), key=lambda each: ("MW" not in each, each)):
        part, suffix = values[[each == own for each in units]], unit_suffix(own) if "MW" in unit else ""
        heading = title + (f", of what is counted in {suffix[1:]}" if suffix else "")
        figures += listed_bars(view.looks, key + suffix, heading, part, own, name=name, caption=caption)
    return figures
