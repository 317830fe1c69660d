"""From the runs of an exploration to its tables, sentences and page."""

from collections.abc import Mapping, Sequence

import pandas as pd

from mesgrim.report import Notice, Section
from mesgrim.studies.capacities import column_of
from mesgrim.studies.exploration.analysis import Analysis, Roles, analyse
from mesgrim.studies.exploration.analysis.words import sentences
from mesgrim.studies.exploration.parameters import Parameter
from mesgrim.studies.exploration.plots import designs, regions, sections
from mesgrim.studies.exploration.questions import Questions
from mesgrim.studies.jobs import Record
from mesgrim.studies.kinds import Findings

OWN_COLUMNS = ("run", "status", "sample", "family", "seconds", "reason", "solver", "gap", "steps", "total_cost_eur")
_INSTALLED = "installed_mw"
_CURTAILED = "curtailed_share"


def conclude(
    runs: pd.DataFrame,
    parameters: Mapping[str, Parameter],
    levers: Sequence[str],
    questions: Questions,
    references: Mapping[str, Record],
    notes: Sequence[str],
) -> Findings:
    """Analyse the runs that have a proven optimum. `references` holds, by policy, the run nearest to the centre."""
    about = [Notice("About these runs", notes)] if notes else []
    solved = runs[runs["status"] == "optimal"]
    if solved.empty or not questions.designs:
        return Findings(sections=[Section("Findings", about)], lines=notes)
    columns = {name: [column_of(each) for each in parts] for name, parts in questions.designs.items()}
    totals = pd.DataFrame({name: solved.reindex(columns=parts).sum(axis=1) for name, parts in columns.items()})
    totals = totals.rename(columns=lambda name: f"total_{name}" if name in runs else name)
    table = solved.join(totals).assign(**{_INSTALLED: totals.filter(regex="_mw$").sum(axis=1)})
    outcomes = [name for name in (_CURTAILED, "total_cost_eur") if name in table and table[name].notna().any()]
    roles = Roles(
        inputs=[name for name, each in parameters.items() if not each.source],
        designs={name: [name] for name in totals},
        outcomes=([_INSTALLED] if totals.filter(regex="_mw$").shape[1] > 1 else []) + outcomes,
        by=levers,
    )
    analysis = analyse(table.astype(dict.fromkeys(outcomes, float)), roles, questions.grouping, counts=questions.counts)
    if all(len(group.designs) == 1 for group in analysis.groups):
        whole = regions.apart_and_as_one(runs.join(totals), list(totals), levers, questions.whole)
        lines = regions.in_words(whole, questions.whole) or designs.in_words(analysis, table)
        weeks = [plot for name, record in references.items() for plot in designs.weeks(name, record)]
        page = [
            Section("Findings", [Notice("In short", lines), *regions.whole_blocks(whole, questions.whole), *about]),
            Section("Designs", designs.side_by_side(analysis, table, questions.places)),
            Section("Operation", weeks[: sections.MOST_GROUPS], folded=True),
        ]
        tables = {"whole.csv": whole} if questions.whole else {}
        return Findings(sections=page, tables=tables, runs=_with_columns(runs, totals, analysis), lines=notes)
    extras = {
        group.name: [
            *designs.extremes(group, table["run"], references[name].name),
            *designs.curtailment(group, table, _INSTALLED, _CURTAILED),
            *designs.weeks(name, references[name]),
        ]
        for group in analysis.groups
        for name in [", ".join(group.labels.values())]
    }
    return Findings(
        sections=sections.analysis_sections(analysis, first=about, extras=extras),
        tables=analysis.tables(),
        runs=_with_columns(runs, totals, analysis),
        lines=[*notes, *told(analysis)],
    )


def told(analysis: Analysis) -> list[str]:
    """Give the findings as lines for the terminal."""
    groups = analysis.groups[: sections.MOST_GROUPS]
    return [line for group in groups for line in (f"{group.name}:", *(f"  {each}" for each in sentences(group)))]


def _with_columns(runs: pd.DataFrame, totals: pd.DataFrame, analysis: Analysis) -> pd.DataFrame:
    """Put the family and the totals after the sample."""
    at = list(runs.columns).index("sample") + 1
    return pd.concat([runs.iloc[:, :at], analysis.family.rename("family"), totals, runs.iloc[:, at:]], axis=1).loc[
        runs.index
    ]
