"""Set published figures beside ours."""

from collections.abc import Sequence

import pandas as pd

from mesgrim.files import did_you_mean
from mesgrim.report import Block, Notice, Section, Table, Text
from mesgrim.report.numbers import unit_for
from mesgrim.studies.study import Study
from mesgrim.studies.sweep.plan import PlannedRun

PREFIX = "published_"
COSTS = {"total_cost_eur": "Total cost", "average_cost_eur_per_mwh": "Average cost"}


def cost_unit(values: pd.Series, column: str, *, yearly: bool) -> tuple[float, str]:
    """Give what to divide the values of one of `COSTS` by, and the unit that they then have."""
    return (
        unit_for(values, "EUR" + (" a year" if yearly else ""))
        if column == "total_cost_eur"
        else (1.0, "EUR/MWh of supply")
    )


def with_published(study: Study, table: pd.DataFrame, planned: Sequence[PlannedRun]) -> pd.DataFrame:
    """Add a column ``published_X`` after each column X for which a run gives a published figure."""
    table, known = table.copy(), list(table.select_dtypes("number"))
    for column in dict.fromkeys(column for run in planned for column in run.published):
        if column in known:
            figures = {run.name: run.published.get(column) for run in planned}
            table.insert(list(table).index(column) + 1, PREFIX + column, table["run"].map(figures).astype(float))
        elif (table["status"] == "optimal").all():
            study.warnings.append(f"No run has a figure {column} to compare. {did_you_mean(column, known)}")
    return table


def proven(table: pd.DataFrame, column: str) -> pd.Series:
    """Give a column as numbers, without the figures of runs that have no proven optimum."""
    values = table[column].astype(float) if column in table else pd.Series(float("nan"), table.index)
    return values if column.startswith(PREFIX) else values.where(table["status"] == "optimal")


def published_section(study: Study, table: pd.DataFrame, source: str, *, yearly: bool) -> Section:
    """Tabulate each published figure beside ours, with the difference."""
    columns = [column.removeprefix(PREFIX) for column in table if column.startswith(PREFIX)]
    blocks: list[Block] = [*_cautions(study), *([Text(source)] if source else [])] if columns else []
    others = []
    for column in columns:
        ours, theirs = proven(table, column), table[PREFIX + column]
        rows = pd.DataFrame({"Run": table["run"], "Figure": column, "Ours": ours, "Published": theirs})
        rows = rows.assign(**{"Difference, %": 100 * (ours / theirs.where(theirs != 0) - 1)})[theirs.notna()]
        if column in COSTS:
            divisor, unit = cost_unit(theirs, column, yearly=yearly)
            rows = rows.drop(columns="Figure").assign(Ours=ours / divisor, Published=theirs / divisor)
            blocks.append(Table(f"{COSTS[column]}, {unit}", rows))
        else:
            others.append(rows)
    if others:
        blocks.append(Table("Other figures", pd.concat(others)))
    return Section("Beside the published values", blocks)


def _cautions(study: Study) -> list[Notice]:
    options = study.options
    changes = {
        "--hours": study.hours != (study.text(("hours",)) or "all"),
        "--step": study.step != (study.get(("step",)) or 1),
        "--scenario": bool(options.scenario),
        "--set": bool(options.overrides),
    }
    if flags := [flag for flag, changed in changes.items() if changed]:
        line = (
            f"These runs were changed by {', '.join(flags)}. The published values are for the study as it is written."
        )
        return [Notice("Compare with care", [line], "warning")]
    return []
