"""The page of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import pandas as pd

from mesgrim.report import Block, Notice, Page, Section, Table, Text, Tiles, runs_section
from mesgrim.report.page import figures_in
from mesgrim.studies.jobs import Record
from mesgrim.studies.kinds import Findings
from mesgrim.studies.store import PAGE
from mesgrim.studies.study import Study
from mesgrim.studies.wording import Wording

_MOST_OPEN = 6
_YEARLY_MEANS = "The case has one balance a year, so its MW are yearly means, not rated power."


def study_page(study: Study, findings: Findings, runs: pd.DataFrame, records: Mapping[str, Record]) -> Page:
    """Put together what went wrong, the findings, the other sections of the study's kind, and the table of runs."""
    notices = []
    if failed := sum(record.status != "optimal" for record in records.values()):
        line = "The table of runs gives the reasons."
        notices.append(Notice(f"{failed:,} of {len(records):,} runs have no proven optimum", [line], "bad"))
    links = [link_to(records[name]) if name in records else None for name in runs["run"]]
    if findings.compares_runs:
        last = Section("All columns", [Table("runs.csv", runs, folded=True, digits=4, links=links)])
    else:
        last = runs_section(runs, links=links)
    first, *others = map(Wording(study.looks, study.coined).section, _findings_first(findings))
    upshot = len([*takewhile(lambda block: isinstance(block, Notice | Tiles), first.blocks)])
    first = replace(first, blocks=[*notices, *first.blocks[:upshot], *_cautions(study), *first.blocks[upshot:]])
    sections = _folded([first, *others, replace(last, folded=bool(findings.sections) and not findings.compares_runs)])
    return Page(study.name, sections, subtitle=_subtitle(study))


def _cautions(study: Study) -> list[Block]:
    """Give what a reader of the findings must know. The study's word on its stand-ins takes the place of the case's."""
    warnings, looks = list(dict.fromkeys(study.warnings)), study.looks
    if (stand_in := study.get(("stand_in",))) in warnings:
        warnings.remove(stand_in)
        looks = replace(looks, caveats=(stand_in,))
    means = [Text(_YEARLY_MEANS)] if looks.one_step and looks.ratings else []
    return [*means, *looks.notices(), *([Notice("Warnings", warnings, "warning")] if warnings else [])]


def _findings_first(findings: Findings) -> list[Section]:
    """Begin with the sentences for the terminal, unless the kind's own sections begin with their upshot."""
    sections = [section for section in findings.sections if section.blocks]
    if sections and isinstance(sections[0].blocks[0], Notice | Tiles):
        return sections
    lines = [line.strip() for line in findings.lines]
    return [Section("Findings", [Notice("In short", lines)] if lines else []), *sections]


def _folded(sections: Sequence[Section]) -> list[Section]:
    """Fold every section from the one that would show too many figures and tables. The first with any stays open."""
    shown, folded = 0, []
    for section in sections:
        tables = sum(isinstance(block, Table) and not block.folded for block in section.blocks)
        own = 0 if section.folded else tables + len([*figures_in(section.blocks, folded=False)])
        before, shown = shown, shown + own
        folded.append(replace(section, folded=section.folded or (before > 0 and shown > _MOST_OPEN)))
    return folded


def link_to(record: Record) -> str | None:
    """Give the path from the study's page to a run's own, if it has one."""
    if record.folder is None or not (record.folder / PAGE).is_file():
        return None
    return "/".join((*record.folder.parts[-2:], PAGE))


def _subtitle(study: Study) -> str:
    about = [study.description.strip().rstrip("."), (f"Hours: {study.hours}" if study.hours != "all" else "")]
    about.append(f"{study.step} rows in a step" if study.step > 1 else "")
    return " ".join(f"{part}." for part in about if part)
