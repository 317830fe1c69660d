"""What the costs of several runs are made of, and how many units each builds."""

from collections.abc import Sequence

import pandas as pd

from mesgrim.report.figures import Bars, Heatmap, Scale, Series
from mesgrim.report.looks import Looks
from mesgrim.report.page import Block
from mesgrim.report.palette import Paint
from mesgrim.report.run import Run
from mesgrim.report.stacks import leading, stacked_bars

_PLANTS, _STORAGE, _OPERATION, _REVENUE = "\tGeneration and conversion", "\tStorage", "\tOperation", "\tRevenue"
# Greys, as the colours belong to the technologies. No name in a case can hold a tab.
_PAINTS = {
    _PLANTS: Paint("#4b5f75"),
    _STORAGE: Paint("#8698ab"),
    _OPERATION: Paint("#c9d3dd"),
    _REVENUE: Paint("#71859a", "/"),
}
_TRACE = 1e-5
_CAPTION = (
    "Plants, stores and networks show their investment. Operation is the rest: fixed costs, fuel, imports and carbon."
)


def average_cost(runs: Sequence[Run], names: Sequence[str], looks: Looks) -> list[Bars]:
    """Stack each run's cost per MWh of supply: investment in plants, stores and each network, and operation."""
    rows = {}
    for at, run in enumerate(runs):
        average, total = run.summary.get("average_cost_eur_per_mwh"), run.summary["total_cost_eur"]
        if run.tables is not None and average is not None and total:
            costs = run.tables.costs
            parts = [_component(looks, *each) for each in zip(costs["technology"], costs["kind"], strict=True)]
            rows[at] = costs["eur"].groupby(pd.Series(parts, costs.index)).sum() * average / total
    if not rows:
        return []
    table = pd.DataFrame(rows).T.fillna(0.0)
    table = table.loc[:, table.abs().max() > _TRACE * table.abs().max(axis=None)]
    order = {_PLANTS: 0, _STORAGE: 1, _OPERATION: 3, "unserved": 4, _REVENUE: 5}
    series = [
        Series(str(part).strip(), values.to_numpy(), _PAINTS[str(part)])
        if part in _PAINTS
        else Series(looks.technology(part), values.to_numpy(), looks.palette[str(part)])
        for part, values in leading(table[sorted(table, key=lambda part: order.get(str(part), 2))]).items()
    ]
    categories, title = [names[at] for at in rows], "Average cost by component"
    label = "EUR/MWh of supply"
    return [Bars("average_cost", title, categories=categories, series=series, label=label, caption=_CAPTION, wide=True)]


def _component(looks: Looks, technology: str, kind: str) -> str:
    if kind == "investment":
        return {"store": _STORAGE, "network": technology}.get(looks.kinds.get(technology, ""), _PLANTS)
    return _REVENUE if kind == "revenue" else technology if technology == "unserved" else _OPERATION


def investments(runs: Sequence[Run], names: Sequence[str], looks: Looks) -> list[Block]:
    """Count the units that each run builds, by technology and by period."""
    counted = {at: run.tables.units for at, run in enumerate(runs) if run.tables and len(run.tables.units)}
    if not counted:
        return []
    rows = pd.concat(counted, names=["run"]).reset_index("run")

    def by(column: str) -> pd.DataFrame:
        table = rows.groupby(["run", column], sort=False)["new_units"].sum().unstack()
        return table.set_axis([names[at] for at in table.index])

    kinds = by("technology").fillna(0.0)
    kinds = kinds.loc[:, kinds.max() > _TRACE * kinds.max(axis=None)]
    title, caption = "Number of investments", "Units built, of the technologies that have a unit size."
    blocks: list[Block] = [*stacked_bars(looks, "units", f"{title} by kind", kinds, "units", caption=caption)]
    if blocks and "period" in rows:
        periods = by("period").sort_index(axis=1).round(2)
        blocks.append(
            Heatmap(
                "units_by_period",
                f"{title} by period",
                rows=list(periods.index),
                columns=list(map(str, periods.columns)),
                values=periods.to_numpy(),
                scale=Scale("units", 0, periods.max(axis=None)),
            )
        )
    return blocks
