"""The page of a study."""

from collections.abc import Mapping

import pandas as pd

from mesgrim.report import Notice, Page, Section, Table, runs_section
from mesgrim.studies.jobs import Record
from mesgrim.studies.kinds import Findings
from mesgrim.studies.store import PAGE
from mesgrim.studies.study import Study


def study_page(study: Study, findings: Findings, runs: pd.DataFrame, records: Mapping[str, Record]) -> Page:
    """Put together what went wrong, the sections of the study's kind, and the table of runs."""
    notices = []
    if failed := sum(record.status != "optimal" for record in records.values()):
        line = "The table of runs gives the reasons."
        notices.append(Notice(f"{failed:,} of {len(records):,} runs have no proven optimum", [line], "bad"))
    if study.warnings:
        notices.append(Notice("Warnings", list(dict.fromkeys(study.warnings)), "warning"))
    links = [link_to(records[name]) if name in records else None for name in runs["run"]]
    if findings.compares_runs:
        last = Section("All columns", [Table("runs.csv", runs, folded=True, digits=4, links=links)])
    else:
        last = runs_section(runs, links=links)
    return Page(study.name, [Section("Notices", notices), *findings.sections, last], subtitle=_subtitle(study))


def link_to(record: Record) -> str | None:
    """Give the path from the study's page to a run's own, if it has one."""
    if record.folder is None or not (record.folder / PAGE).is_file():
        return None
    return "/".join((*record.folder.parts[-2:], PAGE))


def _subtitle(study: Study) -> str:
    about = [study.description.strip().rstrip("."), (f"Hours: {study.hours}" if study.hours != "all" else "")]
    about.append(f"{study.step} rows in a step" if study.step > 1 else "")
    return " ".join(f"{part}." for part in about if part)
