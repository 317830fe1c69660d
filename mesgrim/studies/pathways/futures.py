"""The kind of study that explores a case with periods, and groups its runs by their build plans."""

from collections.abc import Sequence

import pandas as pd

from mesgrim.case import Case
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.report import Looks, Notice, Section
from mesgrim.studies.capacities import Capacity, column_of
from mesgrim.studies.exploration import experiments
from mesgrim.studies.exploration.analysis import Analysis, Group, Roles, analyse
from mesgrim.studies.exploration.analysis.influence import spread
from mesgrim.studies.exploration.findings import told
from mesgrim.studies.exploration.plots.sections import MOST_GROUPS, analysis_sections
from mesgrim.studies.kinds import Findings
from mesgrim.studies.pathways import figures
from mesgrim.studies.pathways.extremes import extreme_boxes
from mesgrim.studies.pathways.plans import MEASURES, Plans
from mesgrim.studies.pathways.runs import run_pathway
from mesgrim.studies.runner import Runner
from mesgrim.studies.study import Study

KEYS = ("plans", *experiments.KEYS)
FLAGS = experiments.FLAGS


def conduct(study: Study, runner: Runner) -> Findings:
    """Run the futures, and find the families of plans."""
    if (measure := study.text(("plans",))) not in MEASURES:
        study.refuse(("plans",), f"Plans cannot be compared by {quote(measure)}.", did_you_mean(measure, MEASURES))
    explored = experiments.explore(study, runner, function=run_pathway, check=_require_periods)
    runs, questions = runner.table(), explored.questions
    solved = runs[runs["status"] == "optimal"]
    about = [Notice("About these runs", explored.notes)] if explored.notes else []
    if solved.empty or not questions.designs:
        return Findings(sections=[Section("Findings", about)], lines=explored.notes)

    plans = Plans.of({name: explored.records[name] for name in solved["run"]})
    roles = Roles(
        inputs=[name for name, each in explored.parameters.items() if not each.source],
        designs={name: [column_of(each) for each in parts] for name, parts in questions.designs.items()},
        outcomes=[name for name in ("total_cost_eur", "units") if name in solved],
        by=explored.levers,
    )
    vectors = plans.vectors(measure).set_axis(solved.index)
    analysis = analyse(solved, roles, questions.grouping, counts=questions.counts, vectors=vectors)
    found = [_tables(group, solved["run"], plans) for group in analysis.groups]
    sections = analysis_sections(analysis, first=about)
    sized = [each for parts in questions.designs.values() for each in parts]
    shown = zip(analysis.groups[:MOST_GROUPS], found, strict=False)
    sections[2:2] = [_section(*each, study.looks, sized) for each in shown]
    runs.insert(list(runs).index("sample") + 1, "family", analysis.family)
    tables = analysis.tables() | _joined(analysis, found) | {"plans.csv": plans.built}
    return Findings(sections=sections, tables=tables, runs=runs, lines=[*explored.notes, *told(analysis)])


def _require_periods(study: Study, case: Case) -> None:
    if not case.periods:
        study.refuse(("plans",), "The case has no periods, so it has no build plan.", "Remove this key.")


def _tables(group: Group, names: pd.Series, plans: Plans) -> dict[str, pd.DataFrame]:
    names = names[group.designs.index]
    return {
        "extremes.csv": extreme_boxes(group),
        "capacity_over_time.csv": plans.over_time(names),
        "family_plans.csv": plans.medians(group.families.number.set_axis(names)),
    }


def _joined(analysis: Analysis, found: Sequence[dict[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Stack the tables of all policies, with the choices of the levers in front."""
    return {
        name: pd.concat(
            pd.concat([pd.DataFrame(group.labels, own[name].index), own[name]], axis="columns")
            for group, own in zip(analysis.groups, found, strict=True)
        )
        for name in found[0]
    }


def _section(group: Group, tables: dict[str, pd.DataFrame], looks: Looks, sized: Sequence[Capacity]) -> Section:
    blocks = [
        *figures.summaries(spread(group.outcomes.combine_first(group.designs)), tables["extremes.csv"]),
        *figures.bands(group.name, tables["capacity_over_time.csv"], looks, sized),
        *figures.medians(group.name, tables["family_plans.csv"]),
    ]
    return Section(f"Plans: {group.name}" if group.labels else "Plans", blocks)
