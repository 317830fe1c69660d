"""Several runs side by side."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.report.figures import Bars, Series
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Block, Notice, Page, Section, Table
from mesgrim.report.palette import Palette
from mesgrim.results import ResultData
from mesgrim.results import folder as files
from mesgrim.results.tables import in_one_year

MOST_BARS = 60
_TRACE = 1e-5


@dataclass(frozen=True)
class Run:
    """What a comparison needs of a result: a few kB. A run that left no result has a status and a reason alone.

    `costs` add up to the total. `capacities` and `balances` are those of the last period, and the mean over the draws.
    """

    name: str
    summary: Mapping[str, Any]
    costs: pd.DataFrame | None = None
    capacities: pd.DataFrame | None = None
    balances: pd.DataFrame | None = None
    link: str | None = None

    @classmethod
    def of(cls, result: ResultData, name: str | None = None, *, link: str | None = None) -> "Run":
        """Take it from a result. `link` is the path from the comparison to the run's own page."""
        return cls._of_tables(
            name or result.case.label, result.summary, (result.costs, result.capacities, result.balances), link
        )

    @classmethod
    def read(cls, folder: Path, name: str | None = None, *, link: str | None = None) -> "Run":
        """Take it from the summary and the tables of a saved result, without reading the hours."""
        summary = files.read_summary(folder)
        tables = [files.read_csv(folder, each) for each in ("costs", "capacities", "balances")]
        return cls._of_tables(name or folder.name, summary, tables, link)

    @classmethod
    def _of_tables(
        cls, name: str, summary: Mapping[str, Any], tables: Sequence[pd.DataFrame], link: str | None
    ) -> "Run":
        costs, capacities, balances = tables
        balances = in_one_year(balances, summary, ["mwh_per_year"])
        return cls(name, summary, costs, in_one_year(capacities, summary), balances, link)


def comparison_page(runs: Sequence[Run], *, title: str = "Comparison") -> Page:
    """Make the page that compares `runs`."""
    return Page(title, comparison_sections(runs), subtitle=f"{len(runs)} runs side by side")


def comparison_sections(runs: Sequence[Run]) -> list[Section]:
    """Give the sections Runs, Costs, Capacities and Energy. Only the first `MOST_BARS` solved runs are drawn."""
    solved = [run for run in runs if run.costs is not None and run.summary.get("total_cost_eur") is not None]
    sections = [Section("Runs", [*_cautions(runs, solved), _headlines(runs)])]
    if not solved:
        return sections
    drawn = solved[:MOST_BARS]
    costs, capacities, balances = (
        pd.concat([getattr(run, table).assign(run=place) for place, run in enumerate(drawn)], ignore_index=True)
        for table in ("costs", "capacities", "balances")
    )
    names = [run.name + ("" if run.summary["status"] == "optimal" else " (partial)") for run in drawn]
    stacks = _Stacks(names, Palette([*costs["technology"], *capacities["technology"]]))
    lines = capacities["to_node"] != ""
    sizes = [
        ("capacity", "Capacity", capacities[~lines & (capacities["part"] == "power")], "MW"),
        ("storage", "Storage capacity", capacities[capacities["part"] == "energy"], "MWh"),
        ("networks", "Network capacity, summed over the edges", capacities[lines], "MW"),
    ]
    energy = [
        stacks.draw(f"balance_{carrier}", f"Supply (+) and use (−) of {carrier}", rows, "mwh_per_year", "MWh a year")
        for carrier, rows in balances.groupby("carrier", sort=False)
    ]
    return [
        *sections,
        Section("Costs", stacks.draw("costs", "Cost by technology", costs, "eur", _cost_unit(drawn))),
        Section("Capacities", [bars for *about, unit in sizes for bars in stacks.draw(*about, "capacity", unit)]),  # type: ignore[call-arg]
        Section("Energy", [bars for each in energy for bars in each]),
    ]


def runs_section(table: pd.DataFrame, *, links: Sequence[str | None] = ()) -> Section:
    """Show a table with a row for each run, and the columns ``run``, ``status`` and ``total_cost_eur``."""
    blocks: list[Block] = []
    solved = table[table["status"] == "optimal"]
    if len(solved) < len(table):
        counts = Counter(table["status"])
        lines = [", ".join(f"{count} {status}" for status, count in counts.items())]
        blocks.append(Notice(f"{len(table) - len(solved)} of {len(table)} runs have no proven optimum", lines, "bad"))
    if 0 < len(solved) <= MOST_BARS:
        divisor, unit = unit_for(solved["total_cost_eur"], "EUR")
        series = [Series("", solved["total_cost_eur"].to_numpy(float) / divisor)]
        blocks.append(
            Bars("total_cost", "Total cost", categories=[*map(str, solved["run"])], series=series, label=unit)
        )
    return Section("Runs", [*blocks, Table("Every run", table, digits=4, links=links)])


@dataclass(frozen=True)
class _Stacks:
    runs: Sequence[str]
    palette: Palette

    def draw(self, key: str, title: str, rows: pd.DataFrame, column: str, unit: str) -> list[Block]:
        """Give a bar for each run, split by technology; nothing if all is 0."""
        table = rows.groupby(["run", "technology"], sort=False)[column].sum().unstack(fill_value=0.0)
        table = table.reindex(range(len(self.runs)), fill_value=0.0)
        largest = table.abs().max().sort_values(ascending=False, kind="stable")
        table = table[largest.index[largest > _TRACE * largest.max()]]
        if table.empty:
            return []
        divisor, label = unit_for(table.clip(lower=0).sum(axis=1), unit)
        series = [Series(name, table[name].to_numpy() / divisor, self.palette[name]) for name in table]
        totals = column != "mwh_per_year"
        return [Bars(key, title, categories=self.runs, series=series, label=label, totals=totals, wide=True)]


def _cost_unit(runs: Sequence[Run]) -> str:
    return "EUR a year" if all(run.summary.get("cost_basis", "per_year") == "per_year" for run in runs) else "EUR"


def _cautions(runs: Sequence[Run], solved: Sequence[Run]) -> list[Notice]:
    notices = []
    if failed := [run for run in runs if run.summary["status"] != "optimal"]:
        lines = [f"{run.name}: {run.summary['status']}. {run.summary.get('reason') or ''}" for run in failed[:10]]
        notices.append(Notice(f"{len(failed)} of {len(runs)} runs have no proven optimum", lines, "bad"))
    differences = {
        ("cost_basis",): "The costs stand for different things, such as a year, capital alone, or all periods.",
        ("periods",): "The runs have different periods.",
        ("hours", "step", "steps"): "The runs model different hours or steps.",
    }
    unlike = [
        text
        for keys, text in differences.items()
        if len({tuple(str(run.summary.get(key)) for key in keys) for run in solved}) > 1
    ]
    if unlike:
        notices.append(Notice("Compare with care", unlike, "warning"))
    if any("periods" in run.summary for run in solved):
        lines = ["Costs are discounted totals. Yearly figures in the table are the mean over all years."]
        notices.append(Notice("The figures of capacity and energy show each run's last period", lines))
    if len(solved) > MOST_BARS:
        notices.append(Notice(f"The figures show the first {MOST_BARS} of {len(solved)} solved runs"))
    return notices


def _headlines(runs: Sequence[Run]) -> Table:
    def column(key: str) -> pd.Series:
        return pd.Series([run.summary.get(key) for run in runs], dtype=float)

    table = pd.DataFrame({"Run": [run.name for run in runs], "Status": [run.summary["status"] for run in runs]})
    cost = column("total_cost_eur")
    divisor, unit = unit_for(cost, _cost_unit(runs))
    table[f"Total cost, {unit}"] = cost / divisor
    if abs(cost.iloc[0] if len(cost) else 0) > 0:
        table["Against the first, %"] = (100 * (cost - cost[0]) / abs(cost[0])).round(2)
    table["EUR/MWh of supply"] = column("average_cost_eur_per_mwh")
    table["EUR/MWh of demand"] = column("cost_eur_per_mwh_demand")
    for tag in sorted({tag for run in runs for tag in run.summary.get("tag_shares", {})}):
        shares = pd.Series([run.summary.get("tag_shares", {}).get(tag) for run in runs], dtype=float)
        table[f"Share {tag}, %"] = (100 * shares).round(2)
    for name, key, base in (
        ("Unserved", "unserved_mwh_per_year", "MWh a year"),
        ("Curtailed", "curtailed_mwh_per_year", "MWh a year"),
        ("Emissions", "emissions_t_per_year", "t a year"),
    ):
        if name == "Unserved" or column(key).any():
            divisor, unit = unit_for(column(key), base)
            table[f"{name}, {unit}"] = (column(key) / divisor).round(3)
    table["Gap"] = column("gap").clip(lower=0)
    table["Warnings"] = [len(run.summary.get("warnings", ())) for run in runs]
    return Table("Headline figures", table, digits=4, links=[run.link for run in runs])
