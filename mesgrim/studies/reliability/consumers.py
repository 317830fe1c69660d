"""How each consumer fares along the front."""

import pandas as pd

from mesgrim.report import Block, Fold, Looks, Plot, Section, Series, Text
from mesgrim.report.numbers import unit_for

_MOST_CONSUMERS = 8
_INDICATORS = {
    "eens_percent": ("Unserved share of demand", "EENS", "%"),
    "lolp_percent": ("Share of the time short", "LOLP", "%"),
    "eens_mwh_per_year": ("Unserved energy", "EENS", "MWh a year"),
    "lole_hours_per_year": ("Time short", "LOLE", "h a year"),
    "adequacy_mwh_per_short_step": ("Depth of a shortage", "Adequacy of supply", "MWh a short step"),
}


def consumers_section(indicators: pd.DataFrame, penalties: pd.Series, looks: Looks) -> Section:
    """Plot the rows of ``indicators.csv`` against the penalty, which `penalties` gives by run in EUR/MWh."""
    fresh = indicators[indicators["draws"] == "fresh"]
    on_fresh = fresh["run"].nunique() == len(penalties)
    rows = fresh if on_fresh else indicators[indicators["draws"] == "sized"]
    rows = rows.assign(penalty=rows["run"].map(penalties) / 1000).sort_values("penalty", kind="stable")
    # A penalty of 0 sheds all demand, and has no place on a logarithmic axis.
    rows = rows[(rows["node"] != "") & (rows["penalty"] > 0) & rows["carrier"].map(looks.is_energy)]
    if rows["run"].nunique() < 2 or not rows["eens_percent"].any():
        return Section("Each consumer", [])
    names = rows["node"].map(looks.node)
    if rows["carrier"].nunique() > 1:
        names = rows["carrier"].map(looks.carrier) + ", " + names
    worst = rows["eens_percent"].groupby(names, sort=False).mean().nlargest(_MOST_CONSUMERS)
    shown = rows.assign(consumer=names)[names.isin(worst.index)]
    text = f"On {'fresh draws' if on_fresh else 'the draws that the designs were sized for'}, "
    text += f"{worst.index[0]} lacks the largest share of its demand, as a mean over the front."
    if names.nunique() > len(worst):
        text += f" These are the {len(worst)} worst of {names.nunique():,} consumers; indicators.csv has all."
    plots: list[Block] = [_plot(shown, column, looks) for column in _INDICATORS]
    return Section("Each consumer", [Text(text), *plots[:2], Fold("Further indicators", plots[2:])])


def _plot(rows: pd.DataFrame, column: str, looks: Looks) -> Plot:
    title, short, unit = _INDICATORS[column]
    divisor, unit = unit_for(rows[column], unit) if unit.startswith("MW") else (1.0, unit)
    by_node = rows["carrier"].nunique() == 1
    series = [
        Series(
            str(name),
            own[column].to_numpy() / divisor,
            looks.paint("node", own["node"].iloc[0]) if by_node else None,
            x=own["penalty"].to_numpy(),
            style="line+points",
        )
        for name, own in rows.groupby("consumer", sort=False)
    ]
    axes = "Penalty on unserved energy, EUR/kWh", f"{short}, {unit}"
    return Plot(f"consumers_{column}", title, series=series, x_label=axes[0], y_label=axes[1], log_x=True)
