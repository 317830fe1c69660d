"""The public function that runs a study."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.solvers import SolverName
from mesgrim.studies.conduct import conduct_study
from mesgrim.studies.jobs import Record
from mesgrim.studies.runner import Listener
from mesgrim.studies.study import Options, Study

_LOG = logging.getLogger("mesgrim")


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """The tables of a study.

    Attributes
    ----------
    folder
        Where it is saved, with its page and the results that it keeps.
    runs
        What ``runs.csv`` holds.
    tables
        The further tables of this kind of study, by the name of their file without ``.csv``.
    all_optimal
        Whether every run has a proven optimum.
    warnings
        What needs attention.
    """

    folder: Path
    runs: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    all_optimal: bool
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        counts = self.runs.drop_duplicates("run")["status"].value_counts()
        return f"<StudyResult in {self.folder}: {', '.join(f'{n:,} {status}' for status, n in counts.items())}>"


def study(
    study: str | Path,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    scenario: str | Sequence[str] = (),
    overrides: Mapping[str, Any] | Sequence[str] = (),
    hours: str | None = None,
    step: int | None = None,
    solver: SolverName | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    samples: int | None = None,
    points: str | Path | None = None,
    data: str | Path | None = None,
    parameters: str | None = None,
) -> StudyResult:
    """Run a study, or what is left of it, as ``mesgrim study`` does. Its progress goes to the logger ``mesgrim``.

    Parameters
    ----------
    study
        A YAML file, or the name of a bundled study.
    out
        The folder to fill or to resume; ``results/<study>`` by default.
    workers, scheduler
        A number of local processes, or the address of a dask scheduler. By default all runs stay in this process.
        A script that starts workers must do so under ``if __name__ == "__main__":``.
    scenario, overrides
        As for `load`; they apply to every run, after its own.
    hours, step, solver, gap, time_limit, threads
        As for `load` and `solve`, for each run. By default as the study says.
    samples, points, data, parameters
        As the flags of these names, for the kinds of study that take them.

    Raises
    ------
    InputError
        With every fault that was found. A run without an optimum raises nothing: see its ``status``.
    """
    if not isinstance(study, str | Path):
        problem = f"Expected a file or the name of a bundled study, got {type(study).__name__}."
        raise InputError(Fault("", "study", problem, "Write the study as a YAML file, and give its path."))
    options = Options(
        scenario=(scenario,) if isinstance(scenario, str) else tuple(scenario),
        overrides=overrides,
        hours=hours,
        step=step,
        solver=solver,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        samples=samples,
        points=_path(points),
        data=_path(data),
        parameters=parameters,
    )
    asked = Study.read(Path(study).expanduser(), options)
    workers = 1 if workers is None and scheduler is None else workers
    ended = conduct_study(asked, _path(out), workers=workers, scheduler=scheduler, listener=_Log())
    tables = {name.removesuffix(".csv"): table for name, table in ended.findings.tables.items()}
    return StudyResult(ended.folder, ended.runs, tables, ended.all_optimal, tuple(dict.fromkeys(asked.warnings)))


def _path(given: str | Path | None) -> Path | None:
    return None if given is None else Path(given).expanduser()


class _Log(Listener):
    def news(self, message: str) -> None:
        _LOG.log(logging.WARNING if message.startswith("Warning") else logging.INFO, message)

    def finished(self, record: Record, done: int, total: int) -> None:
        _LOG.info("%d/%d  %s: %s", done, total, record.name, record.status)
