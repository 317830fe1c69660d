"""Several runs side by side."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from mesgrim.report.components import average_cost, investments
from mesgrim.report.differences import differences_section
from mesgrim.report.figures import Bars, Series
from mesgrim.report.layout import Layout, lay_out
from mesgrim.report.looks import Looks
from mesgrim.report.numbers import unit_for
from mesgrim.report.page import Block, Notice, Page, Section, Table
from mesgrim.report.panels import maps_side_by_side
from mesgrim.report.run import Run, cost_unit, rated_names
from mesgrim.report.stacks import stacked_bars, unit_suffix
from mesgrim.results.changes import on_one_side, same_basis

MOST_BARS = 60
_TRACE = 1e-5
_NOISE = 1e-9  # as a share of the supply
_WIDEST_GAP = 1e-4  # a difference beyond this is shown, whatever the gaps
_RESTATED = "A converter that the runs rate differently is given for its output in all, by its mean efficiency."


def comparison_page(runs: Sequence[Run], *, title: str = "Comparison") -> Page:
    """Make the page that compares `runs`."""
    cases = [run.case for run in runs if run.case is not None]
    looks = Looks.of(*cases)
    first, *others = comparison_sections(runs, looks, lay_out(cases[0]) if cases else None)
    sections = [Section(first.title, [*looks.notices(), *first.blocks]), *others]
    return Page(title, sections, subtitle=f"{len(runs)} runs side by side")


def comparison_sections(runs: Sequence[Run], looks: Looks | None = None, layout: Layout | None = None) -> list[Section]:
    """Give Runs, Differences, Costs, Capacities, Maps and Energy. Only the first `MOST_BARS` solved runs are drawn."""
    solved = [run for run in runs if run.tables is not None]
    drawn = solved[:MOST_BARS]
    tables = [run.tables for run in drawn if run.tables is not None]
    looks = (looks or Looks()).with_technologies(name for each in tables for name in each.balances["technology"])
    sections = [Section("Runs", [*_cautions(runs, solved), _headlines(runs)]), differences_section(runs, looks)]
    if not solved:
        return sections
    costs, capacities, balances = (
        pd.concat([table.assign(run=place) for place, table in enumerate(each)], ignore_index=True)
        for each in ([each.costs for each in tables], on_one_side(tables), [each.balances for each in tables])
    )
    names = [run.name + ("" if run.summary["status"] == "optimal" else " (partial)") for run in drawn]
    as_written = pd.concat([each.capacities for each in tables], ignore_index=True)
    restated = as_written["carrier"] != capacities["carrier"]
    lines, sizes = capacities["to_node"] != "", list[Block]()
    for key, title, rows, base in (
        ("capacity", "Capacity", capacities[~lines & (capacities["part"] == "power")], "MW"),
        ("storage", "Storage capacity", capacities[capacities["part"] == "energy"], "MWh"),
        ("networks", "Network capacity, summed over the edges", capacities[lines], "MW"),
    ):
        for unit, own in rows.groupby(rows["carrier"].map(lambda each, base=base: looks.unit(base, each))):
            own, named = rated_names(own, looks)
            about = key + unit_suffix(str(unit)), title, _by_run(own, "capacity", names), str(unit)
            sizes += stacked_bars(named, *about, wide=True, caption=_RESTATED * bool(restated[own.index].any()))
    energy: list[Block] = []
    for carrier, rows in balances.groupby("carrier", sort=False):
        title = f"Supply (+) and use (−) of {looks.carrier_within(str(carrier))}"
        about = f"balance_{carrier}", title, _by_run(rows, "mwh_per_year", names), looks.unit("MWh a year", carrier)
        energy += stacked_bars(looks, *about, wide=True, totals=False)
    cost = stacked_bars(looks, "costs", "Cost by technology", _by_run(costs, "eur", names), cost_unit(drawn), wide=True)
    return [
        *sections,
        Section("Costs", [*cost, *average_cost(drawn, names, looks)]),
        Section("Capacities", [*sizes, *investments(drawn, names, looks)]),
        Section("Maps", maps_side_by_side(capacities, names, layout, looks) if layout else []),
        Section("Energy", energy),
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


def _by_run(rows: pd.DataFrame, column: str, names: Sequence[str]) -> pd.DataFrame:
    """Sum a column into a row for each run, and a column for each technology that has more than a trace."""
    table = rows.groupby(["run", "technology"], sort=False)[column].sum().unstack(fill_value=0.0)
    table = table.reindex(range(len(names)), fill_value=0.0).set_axis(list(names))
    largest = table.abs().max().sort_values(ascending=False, kind="stable")
    return table[largest.index[largest > _TRACE * largest.max()]]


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
        lines = ["The cost of a plan is a discounted total. Yearly figures in the table are the mean over all years."]
        notices.append(Notice("The figures of capacity and energy show each run's last period", lines))
    if len(solved) > MOST_BARS:
        notices.append(Notice(f"The figures show the first {MOST_BARS} of {len(solved)} solved runs"))
    return notices


def _headlines(runs: Sequence[Run]) -> Table:
    def column(key: str) -> pd.Series:
        return pd.Series([run.summary.get(key) for run in runs], dtype=float)

    table = pd.DataFrame({"Run": [run.name for run in runs], "Status": [run.summary["status"] for run in runs]})
    cost = column("total_cost_eur")
    divisor, unit = unit_for(cost, cost_unit(runs))
    table[f"Total cost, {unit}"] = cost / divisor
    if abs(cost.iloc[0] if len(cost) else 0) > 0:
        change, gaps = (cost - cost[0]) / abs(cost[0]), column("gap").clip(lower=0).fillna(0.0)
        within = (gaps + gaps[0]).clip(_NOISE, _WIDEST_GAP)
        alike = [same_basis(run.summary, runs[0].summary) for run in runs]
        table["Against the first, %"] = 100 * change.mask(change.abs() <= within, 0.0).where(alike)
    table["EUR/MWh of supply"] = column("average_cost_eur_per_mwh")
    table["EUR/MWh of demand"] = column("cost_eur_per_mwh_demand")
    for tag in sorted({tag for run in runs for tag in run.summary.get("tag_shares", {})}):
        shares = pd.Series([run.summary.get("tag_shares", {}).get(tag) for run in runs], dtype=float)
        table[f"Share {tag}, %"] = 100 * shares.mask(shares.abs() < _TRACE, 0.0)
    for name, key, base in (
        ("Unserved", "unserved_mwh_per_year", "MWh a year"),
        ("Curtailed", "curtailed_mwh_per_year", "MWh a year"),
        ("Emissions", "emissions_t_per_year", "t a year"),
    ):
        if name == "Unserved" or column(key).any():
            values = column(key).mask(column(key).abs() < _NOISE * column("supply_mwh_per_year"), 0.0)
            divisor, unit = unit_for(values, base)
            table[f"{name}, {unit}"] = values / divisor
    table["Gap"] = column("gap").clip(lower=0).round(7)
    table["Warnings"] = [len(run.summary.get("warnings", ())) for run in runs]
    return Table("Headline figures", table, digits=4, links=[run.link for run in runs])
