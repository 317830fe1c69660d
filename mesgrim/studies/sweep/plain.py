"""What a list or grid of runs shows, in a few sentences."""

from collections.abc import Sequence

import pandas as pd

from mesgrim.report import Looks, Notice, Run, Section
from mesgrim.report.numbers import amount, listed, number
from mesgrim.report.run import cost_unit

_MOST_NAMED = 3
_WORTH_SAYING = 0.02  # of the largest total cost
_SHORT = 1e-6  # of the demand


def findings_section(runs: Sequence[Run], looks: Looks) -> Section:
    """Name the cheapest and the dearest run, where their money goes differently, and any that leave demand unserved."""
    solved = [(run, run.tables) for run in runs if run.tables is not None and run.summary["status"] == "optimal"]
    if len(solved) < 2 or len({run.summary["cost_basis"] for run, _ in solved}) > 1:
        return Section("Findings", [])
    ranked = sorted(solved, key=lambda each: each[0].summary["total_cost_eur"])
    (cheapest, least), (dearest, most) = ranked[0], ranked[-1]
    low, high, unit = cheapest.summary["total_cost_eur"], dearest.summary["total_cost_eur"], cost_unit([cheapest])
    share = f", or {number(100 * (high / low - 1), 2)}% more" if low > 0 else ""
    lines = [
        f"Of {len(solved):,} runs, {cheapest.name} costs least, at {amount(low, unit)}. "
        f"{dearest.name} costs most, at {amount(high, unit)}{share}."
    ]
    costs = pd.concat([each.costs.groupby("technology")["eur"].sum() for each in (least, most)], axis=1).fillna(0.0)
    change, worth = costs.iloc[:, 1] - costs.iloc[:, 0], _WORTH_SAYING * max(abs(low), abs(high))
    ways = [
        f"{way} on {listed(map(looks.technology, moved[moved > worth].nlargest(_MOST_NAMED).index))}"
        for way, moved in (("more", change), ("less", -change))
        if (moved > worth).any()
    ]
    if ways:
        lines.append(f"Against the cheapest, the dearest spends {', and '.join(ways)}.")
    short = [
        run.name
        for run, _ in solved
        if run.summary["unserved_mwh_per_year"] > _SHORT * run.summary["demand_mwh_per_year"]
    ]
    if short:
        lines.append(f"Some demand goes unserved in {listed(short, 6)}.")
    return Section("Findings", [Notice("In short", lines)])
