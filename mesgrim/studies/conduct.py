"""A study from its file to its tables and page."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import default_folder, did_you_mean
from mesgrim.report.markup import write_page
from mesgrim.studies.kinds import KINDS, Findings, Kind, kind_of
from mesgrim.studies.page import study_page
from mesgrim.studies.runner import Listener, Runner
from mesgrim.studies.store import PAGE, TABLE, folder_name
from mesgrim.studies.study import COMMON_KEYS, KIND_FLAGS, Study


@dataclass(frozen=True)
class Conclusion:
    """How a study ended: where it is saved, its ``runs.csv``, and whether every run has a proven optimum."""

    folder: Path
    runs: pd.DataFrame
    findings: Findings
    all_optimal: bool


def conduct_study(
    study: Study,
    out: Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    listener: Listener | None = None,
    kind: Kind | None = None,
) -> Conclusion:
    """Do what is left of a study, and write its tables and page. By default the file chooses the `kind`."""
    kind = kind or _checked_kind(study)
    out = out or default_folder(folder_name(study.name), kind="study")
    try:
        runner = Runner(
            out, study.name, study.settings, workers=workers, scheduler=scheduler, listener=listener, check=study.check
        )
    except InputError as error:
        raise InputError([*study.faults, *error.faults]) from None
    with runner:
        findings = kind.conduct(study, runner)
        study.check()
        runner.store.open()
        runs = runner.table() if findings.runs is None else findings.runs
        for name, table in {**findings.tables, TABLE: runs}.items():
            runner.store.write_table(name, table)
        write_page(study_page(study, findings, runs, runner.records), runner.store.folder / PAGE)
        runner.store.mark_finished()
    all_optimal = all(record.status == "optimal" for record in runner.records.values())
    return Conclusion(runner.store.folder, runs, findings, all_optimal)


def _checked_kind(study: Study) -> Kind:
    keys = study.document.data
    if (kind := kind_of(keys)) is None:
        for key in (key for key in keys if key not in COMMON_KEYS):
            study.refuse((key,), f"No kind of study begins with {key!r}.", did_you_mean(key, [*COMMON_KEYS, *KINDS]))
        study.refuse((), "The study does not say what to run.", f"Add one of the keys {', '.join(KINDS)}.")
        raise InputError(study.faults)
    study.mapping((), (*COMMON_KEYS, *kind.KEYS))
    for flag in KIND_FLAGS:
        if getattr(study.options, flag) is not None and flag not in kind.FLAGS:
            study.faults.append(Fault("", f"--{flag}", "This kind of study has no use for it.", "Leave it out."))
    return kind
