"""Policies that stand for regions: what their weather yields, and what planning them as one would change."""

from collections.abc import Mapping, Sequence

import pandas as pd

from mesgrim.case import Case
from mesgrim.report import Bars, Block, Looks, Series, Table
from mesgrim.report.numbers import amount, number, unit_for
from mesgrim.results.weather import capacity_factors
from mesgrim.studies.exploration.plots import designs

_YEAR = 8760
_MOST_SOURCES, _MOST_CHOICES = 6, 20
_COST, _DEMAND = "total_cost_eur", "demand_mwh_per_year"
_SAME_DEMAND = 0.01


def yields(cases: Sequence[tuple[Mapping[str, str], Case]], looks: Looks) -> list[Block]:
    """Draw the yearly yield of wind and sun for each lever that changes it. Each case comes with its choices."""
    kwh = pd.DataFrame([_YEAR * capacity_factors(case).mean() for _, case in cases]).iloc[:, :_MOST_SOURCES]
    choices, blocks = pd.DataFrame([labels for labels, _ in cases]), list[Block]()
    for lever in choices if not kwh.empty else ():
        others = [choices[other] for other in choices if other != lever] or [pd.Series(0, choices.index)]
        if (kwh.groupby(others).nunique() > 1).any(axis=None):
            table = kwh.groupby(choices[lever], sort=False).mean().head(_MOST_CHOICES)
            blocks.append(
                Bars(
                    f"yield_by_{lever}",
                    f"Yearly yield by {lever}",
                    categories=list(table.index),
                    series=[Series(str(name), own.to_numpy(), looks.palette[str(name)]) for name, own in table.items()],
                    label="kWh per kW",
                    stacked=False,
                    caption="What the weather offers, before curtailment.",
                    wide=True,
                )
            )
    return blocks


def apart_and_as_one(runs: pd.DataFrame, sizes: Sequence[str], levers: Sequence[str], whole: str) -> pd.DataFrame:
    """Sum the runs of the other choices of the lever that has the choice `whole`, and set them beside its own.

    `runs` has one row for each policy. A setting of the other levers counts only if all its runs are optimal.
    """
    lever = next((each for each in levers if whole in set(runs[each])), None)
    rows, columns = [], [*sizes, _COST, _DEMAND]
    rest = pd.Series([", ".join(row) for row in runs[[each for each in levers if each != lever]].values], runs.index)
    for setting, own in runs.groupby(rest, sort=False) if lever else ():
        if len(own) == runs[lever].nunique() > 1 and (own["status"] == "optimal").all():
            parts = own[own[lever] != whole]
            rows.append({"setting": setting, "planned": "apart", "parts": len(parts), **parts[columns].sum()})
            rows.append(
                {"setting": setting, "planned": "as one", "parts": 1, **own[own[lever] == whole][columns].sum()}
            )
    return pd.DataFrame(rows, columns=["setting", "planned", "parts", *columns])


def whole_blocks(table: pd.DataFrame, whole: str) -> list[Block]:
    """Show a table of `apart_and_as_one`."""
    if table.empty:
        return []
    names = [
        ", ".join(filter(None, (f"{parts} parts apart" if planned == "apart" else f"{whole} as one", setting)))
        for setting, planned, parts in table[["setting", "planned", "parts"]].values
    ]
    sizes = table.drop(columns=["setting", "planned", "parts", _COST, _DEMAND]).set_axis(names)
    sizes = designs.without_traces(sizes)
    totals = {}
    for title, column, base in (("Total cost", _COST, "EUR"), ("Demand", _DEMAND, "MWh a year")):
        divisor, unit = unit_for(table[column], base)
        totals[f"{title}, {unit}"] = table[column].to_numpy() / divisor
    shown = sizes.assign(**totals).reset_index(names="Planned")
    return [*designs.bars("whole", "apart and as one", sizes), Table("Totals", shown, digits=4)]


def in_words(table: pd.DataFrame, whole: str) -> list[str]:
    """Say, for each setting in a table of `apart_and_as_one`, what planning apart costs."""
    return [_sentence(own.iloc[0], own.iloc[1], whole) for _, own in table.groupby("setting", sort=False)]


def _sentence(apart: pd.Series, one: pd.Series, whole: str) -> str:
    more = apart[_COST] - one[_COST]
    share = f" ({number(100 * abs(more / one[_COST]), 2)}%)" if one[_COST] else ""
    words = (
        f"Planned apart{f' under {setting}' if (setting := apart['setting']) else ''}, the {apart['parts']} parts cost "
        f"{amount(abs(more), 'EUR')}{share} {'less' if more < 0 else 'more'} than {whole} as one."
    )
    if abs(apart[_DEMAND] - one[_DEMAND]) > _SAME_DEMAND * one[_DEMAND]:
        words += f" Their demand differs: {amount(apart[_DEMAND], 'MWh')} against {amount(one[_DEMAND], 'MWh')}."
        if apart[_DEMAND] > 0 < one[_DEMAND]:
            each, together = (number(row[_COST] / row[_DEMAND]) for row in (apart, one))
            words += f" A MWh of it costs {each} EUR against {together}."
    return words
