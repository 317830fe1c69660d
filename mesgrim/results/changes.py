"""What changes from one result to another, by technology and by node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mesgrim.results.data import ResultData
from mesgrim.results.differences import input_differences
from mesgrim.results.tables import in_one_year

TABLES = ("costs", "capacities", "balances", "flows")
_TOTALS = (
    "total_cost_eur",
    "average_cost_eur_per_mwh",
    "supply_mwh_per_year",
    "demand_mwh_per_year",
    "unserved_mwh_per_year",
    "curtailed_mwh_per_year",
    "emissions_t_per_year",
)
_SITE = ["technology", "part", "carrier", "side", "unit", "node", "to_node"]


@dataclass(frozen=True)
class Tables:
    """The tables of a result. `costs` add up to the total; the others are of the last period and the mean draw.

    `units` has the rows of ``capacities.csv`` that count units, in all periods.
    """

    costs: pd.DataFrame
    capacities: pd.DataFrame
    balances: pd.DataFrame
    flows: pd.DataFrame
    units: pd.DataFrame

    @classmethod
    def of(cls, summary: Mapping[str, Any], tables: Sequence[pd.DataFrame]) -> "Tables":
        """Reduce the `TABLES` of a result."""
        costs, capacities, balances, flows = tables
        yearly = in_one_year(balances, summary, ["mwh_per_year"]), in_one_year(flows, summary, ["mwh_in", "mwh_out"])
        units = capacities.dropna(subset="new_units") if "new_units" in capacities else capacities.iloc[:0]
        return cls(costs, in_one_year(capacities, summary), *yearly, units)


@dataclass(frozen=True, repr=False)
class Comparison:
    """How a result ``b`` differs from a result ``a``. Each table has the columns ``a`` and ``b``.

    Capacities and balances are those of the last period, and the mean over the draws. A converter's ``side`` says
    whether its capacity is of what goes ``in`` or comes ``out``. If the results differ in that, both are given for the
    output, by the mean efficiency.

    Attributes
    ----------
    inputs
        Each input that differs, and where. Of values that vary it has the mean, and of a part that one case lacks only
        the row ``present``.
    totals
        Cost, supply, unserved energy, emissions and the like, with the ``change``.
    technologies
        The ``change`` in each ``quantity``: ``cost``, ``capacity``, ``storage`` and the ``balance`` of each carrier.
    nodes
        The ``change`` in each capacity, by node or edge.
    """

    inputs: pd.DataFrame
    totals: pd.DataFrame
    technologies: pd.DataFrame
    nodes: pd.DataFrame

    def __repr__(self) -> str:
        inputs = self.inputs.to_string(index=False, max_rows=30) if len(self.inputs) else "The inputs are the same."
        return f"{inputs}\n\n{self.totals.to_string(index=False)}\n\nSee also .technologies and .nodes."


def compare_results(a: ResultData, b: ResultData) -> Comparison:
    """Compare two results. Where one has no solution, its figures are NaN; so is a change between unlike costs."""
    totals = pd.DataFrame({side: [each.summary.get(key) for key in _TOTALS] for side, each in (("a", a), ("b", b))})
    totals = totals.astype(float).eval("change = b - a")
    totals.insert(0, "quantity", _TOTALS)
    tables = changes(*(Tables.of(each.summary, [getattr(each, name) for name in TABLES]) for each in (a, b)))
    unknown = {side: np.nan for side, each in (("a", a), ("b", b)) if not each.has_solution}
    technologies, nodes = (table.assign(**unknown, change=np.nan) if unknown else table for table in tables)
    if not same_basis(a.summary, b.summary):
        totals.loc[totals["quantity"] == "total_cost_eur", "change"] = np.nan
        technologies.loc[technologies["quantity"] == "cost", "change"] = np.nan
    return Comparison(input_differences(a.case, b.case), totals, technologies, nodes)


def same_basis(a: Mapping[str, Any], b: Mapping[str, Any]) -> bool:
    """Tell whether the costs in two summaries stand for the same thing, such as a year, and so can be subtracted."""
    return a.get("cost_basis", "per_year") == b.get("cost_basis", "per_year")


def changes(a: Tables, b: Tables) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give `Comparison.technologies` and `Comparison.nodes`."""
    nodes = _paired(on_one_side([a, b]), _SITE, "capacity")
    sizes = nodes.assign(quantity=nodes["part"].map({"power": "capacity", "energy": "storage"}))
    costs = _paired([a.costs, b.costs], ["technology"], "eur").assign(quantity="cost", carrier="", side="", unit="EUR")
    balances = _paired([a.balances, b.balances], ["technology", "carrier"], "mwh_per_year")
    rows = pd.concat([costs, sizes, balances.assign(quantity="balance", side="", unit="MWh/yr")])
    labels = ["technology", "quantity", "carrier", "side", "unit"]
    return rows.groupby(labels, sort=False)[["a", "b", "change"]].sum().reset_index(), nodes


def on_one_side(runs: Sequence[Tables]) -> list[pd.DataFrame]:
    """Give the capacities of each run with a column ``side``, and each converter rated alike in all runs.

    One that is rated differently is restated for an output. Where it never ran, its efficiency is unknown, and it keeps
    its own rating unless its capacity is 0.
    """
    tables = []
    for run in runs:
        outputs = set(zip(run.flows["technology"], run.flows["to_carrier"], strict=True))
        outputs |= set(map(tuple, run.balances.loc[run.balances["mwh_per_year"] > 0, ["technology", "carrier"]].values))
        converters = set(run.balances["technology"][run.balances.duplicated("technology")])
        pairs = zip(run.capacities["technology"], run.capacities["carrier"], strict=True)
        sides = [("out" if pair in outputs else "in") if pair[0] in converters else "" for pair in pairs]
        tables.append(run.capacities.assign(side=pd.Series(sides, run.capacities.index, dtype=str)))
    ratings = pd.concat(tables).query("side != ''").drop_duplicates(["technology", "carrier"])
    for name, own in ratings[ratings.duplicated("technology", keep=False)].groupby("technology"):
        common = own.sort_values("side", ascending=False, kind="stable").iloc[0]
        for run, table in zip(runs, tables, strict=True):
            rows = (table["technology"] == name) & (table["carrier"] != common["carrier"])
            if not rows.any():
                continue
            flow = run.balances[run.balances["technology"] == name].set_index("carrier")["mwh_per_year"].abs()
            rated = flow.get(table.loc[rows, "carrier"].iloc[0], 0.0)
            if common["carrier"] in flow and (rated > 0 or not table.loc[rows, "capacity"].any()):
                table.loc[rows, "capacity"] *= flow[common["carrier"]] / (rated or 1.0)
                table.loc[rows, ["carrier", "side", "unit"]] = common[["carrier", "side", "unit"]].tolist()
    return tables


def _paired(tables: Sequence[pd.DataFrame], labels: list[str], column: str) -> pd.DataFrame:
    """Set a column of two tables side by side. What one of them lacks is 0 there."""
    a, b = (table[labels].assign(**{side: table[column]}) for side, table in zip("ab", tables, strict=True))
    both = pd.concat([a, b]).groupby(labels, sort=False)[["a", "b"]].sum()
    return both.assign(change=both["b"] - both["a"]).reset_index()
