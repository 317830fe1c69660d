"""The figure that several sections use: one number for each technology."""

import pandas as pd

from mesgrim.report.figures import Bars, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.view import View


def ranking(view: View, key: str, title: str, values: pd.Series, unit: str, *, caption: str = "") -> list[Bars]:
    """Give `values` as bars, largest first; nothing if there are none. MW and MWh get the prefix that suits."""
    values = values.dropna().sort_values(ascending=False, kind="stable")
    if values.empty:
        return []
    divisor, label = unit_for(values, unit) if unit.startswith("MW") else (1.0, unit)
    series = Series("", values.to_numpy() / divisor, [view.palette[name] for name in values.index])
    return [Bars(key, title, categories=values.index.tolist(), series=[series], label=label, caption=caption)]
