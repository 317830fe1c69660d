"""Analyse a table in a file, and save the findings."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import Table, check_folder, did_you_mean, read_table, write_csv, write_folder
from mesgrim.files.suggestions import quote
from mesgrim.report import Notice, Page
from mesgrim.report.markup import write_page
from mesgrim.studies.exploration.analysis import Grouping, Roles, analyse, matching
from mesgrim.studies.exploration.findings import told
from mesgrim.studies.exploration.plots.sections import analysis_sections

_SOLVED = ("optimal", "ok")
_LIKE_A_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_MOST_CATEGORIES = 30


@dataclass(frozen=True)
class Columns:
    """Patterns of column names by role. A design may be ``NAME=PATTERN``, for a sum."""

    inputs: Sequence[str]
    designs: Sequence[str]
    outcomes: Sequence[str] = ()
    by: Sequence[str] = ()


def analyse_file(path: Path, columns: Columns, grouping: Grouping, out: Path) -> list[str]:
    """Write the tables and the page of an analysis to `out`, and return the findings in words."""
    check_folder(out, kind="analysis")
    if grouping.linkage == "ward" and grouping.metric != "euclidean":
        raise InputError(Fault("", "--linkage", "Ward's linkage needs Euclidean distances.", "Add --metric euclidean."))
    if not (grouping.distance >= 0 and grouping.negligible >= 0):
        raise InputError(Fault("", "--distance or --negligible", "This is not a number.", "Give one from 0."))
    table = read_table(path)
    roles = _roles(table, columns)
    frame, notes = _frame(table, roles)
    analysis = analyse(frame, roles, grouping)
    whole = pd.DataFrame(
        {name: table.text(name, allow_blank=True) for name in _identity(table, roles)}, range(len(table))
    )
    members = whole.assign(**{"line": table.lines, "family": analysis.family})
    with write_folder(out, kind="analysis") as staging:
        for name, each in {**analysis.tables(), "members.csv": members}.items():
            write_csv(each, staging / name)
        sections = analysis_sections(analysis, first=([Notice("About the table", notes, "warning")] if notes else []))
        write_page(Page(path.name, sections, subtitle=f"Families among {len(frame):,} runs."), staging / "report.html")
    return [*told(analysis), *(f"Note: {note}" for note in notes)]


def _identity(table: Table, roles: Roles) -> list[str]:
    """Give the columns by which a reader knows a row."""
    return list(dict.fromkeys(filter(None, (*roles.by, table.find("run"), table.find("sample")))))


def _roles(table: Table, columns: Columns) -> Roles:
    faults = []

    def found(flag: str, patterns: Sequence[str]) -> list[str]:
        for pattern in (each for each in patterns if not matching([each], table.columns)):
            faults.append(
                Fault(table.file, flag, f"No column is {quote(pattern)}.", did_you_mean(pattern, table.columns))
            )
        return matching(patterns, table.columns)

    designs: dict[str, list[str]] = {}
    for text in columns.designs:
        name, equals, pattern = text.partition("=")
        if equals and text not in table.columns:
            designs[name] = list(dict.fromkeys([*designs.get(name, ()), *found("--design", [pattern])]))
        else:
            designs |= {column: [column] for column in found("--design", [text])}
    outcomes = [name for name in found("--outcome", columns.outcomes) if name not in designs]
    roles = Roles(
        inputs=found("--input", columns.inputs), designs=designs, outcomes=outcomes, by=found("--by", columns.by)
    )
    summed = dict.fromkeys([*designs, *(name for parts in designs.values() for name in parts), *outcomes])
    for name, count in Counter([*roles.inputs, *roles.by, *summed]).items():
        if count > 1:
            faults.append(Fault(table.file, "", f"{quote(name)} is given two roles.", "Narrow the patterns."))
    if "family" in (*summed, *roles.by):
        faults.append(Fault(table.file, "", "The analysis makes a column 'family' itself.", "Leave that one out."))
    if faults:
        raise InputError(faults)
    return roles


def _frame(table: Table, roles: Roles) -> tuple[pd.DataFrame, list[str]]:
    """Read the columns, and leave out the rows whose ``status`` says that they have no optimum."""
    parts = list(dict.fromkeys(name for each in roles.designs.values() for name in each))
    frame = pd.DataFrame(
        {name: table.numbers(name, allow_blank=True) for name in (*parts, *roles.outcomes)}
        | {name: _texts(table, name) for name in roles.by}
        | {name: _input(table, name) for name in roles.inputs}
    )
    notes = []
    if status := table.find("status"):
        frame = frame[pd.Series(table.text(status, allow_blank=True)).str.lower().isin(_SOLVED)]
        if left_out := len(table) - len(frame):
            notes.append(f"{left_out:,} of {len(table):,} rows are left out, as their status is not optimal.")
    if frame.empty:
        raise InputError(table.fault(None, None, "There is no row to analyse.", "Give runs that have an optimum."))
    blank = frame.drop(columns=[name for name in roles.outcomes if name not in parts]).isna()
    if blank.any(axis=None):
        fix = "Fill it in, remove the row, or give the row a status other than optimal."
        raise InputError(
            table.fault(int(blank[name].idxmax()), name, "The cell is blank.", fix)
            for name in blank
            if blank[name].any()
        )
    return frame, [*notes, *table.notes]


def _texts(table: Table, name: str) -> pd.Series:
    return pd.Series([text or None for text in table.text(name, allow_blank=True)], dtype=object)


def _input(table: Table, name: str) -> pd.Series:
    """Read numbers, or categories if most of the different cells are not numbers."""
    texts = _texts(table, name)
    different = texts.dropna().unique()
    if 2 * sum(bool(_LIKE_A_NUMBER.fullmatch(text)) for text in different) > len(different) > 4:
        return pd.Series(table.numbers(name, allow_blank=True))
    try:
        return pd.Series(table.numbers(name, allow_blank=True))
    except InputError:
        if len(different) > _MOST_CATEGORIES:
            problem = f"This input has {len(different):,} categories; the limit is {_MOST_CATEGORIES}."
            raise InputError(table.fault(None, name, problem, "Leave it out, or merge some.")) from None
        return texts
