"""What ``study``, ``evaluate`` and ``near-optimal`` share: their options, their progress and their ending."""

import math
import textwrap
import time
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, NoReturn

import typer

from mesgrim.cli import status
from mesgrim.studies import Options, Record, Study
from mesgrim.studies.conduct import Conclusion, conduct_study
from mesgrim.studies.kinds import Kind
from mesgrim.studies.runner import Listener
from mesgrim.studies.store import PAGE, TABLE

_FEW_RUNS = 40
_SECONDS_BETWEEN_LINES = 10
_MOST_FAILURES = 10


def options_among(arguments: Mapping[str, Any]) -> Options:
    """Pick, by name, those of a command's arguments that bear on the runs."""
    return Options(
        **{each.name: arguments[each.name] for each in fields(Options) if arguments.get(each.name) is not None}
    )


def conduct(
    study: Study, out: Path | None, *, workers: int | None, scheduler: str | None, kind: Kind | None = None
) -> NoReturn:
    """Do what is left of `study`, say how it ended, and exit with the status that fits."""
    conclusion = conduct_study(study, out, workers=workers, scheduler=scheduler, listener=_Log(), kind=kind)
    typer.echo(_summary(study, conclusion))
    raise typer.Exit(status.SUCCESS if conclusion.all_optimal else status.NO_PROVEN_OPTIMUM)


class _Log(Listener):
    """Lines on standard error: one for each run of a small study, and one every few seconds in a large one."""

    def __init__(self) -> None:
        self._started = self._printed = time.perf_counter()

    def news(self, message: str) -> None:
        """Print a sentence after the time since the start."""
        self._printed = time.perf_counter()
        minutes, seconds = divmod(int(self._printed - self._started), 60)
        typer.echo(f"{minutes:2d}:{seconds:02d}  {message}", err=True)

    def finished(self, record: Record, done: int, total: int) -> None:
        """Print a run, if it is due."""
        if total <= _FEW_RUNS or done == total or time.perf_counter() - self._printed >= _SECONDS_BETWEEN_LINES:
            self.news(f"{done:,}/{total:,}  {record.name}: {record.status} in {record.seconds:.1f} s")


def _summary(study: Study, conclusion: Conclusion) -> str:
    """List the runs if they are few, and say why those without an optimum have none."""
    runs = conclusion.runs.drop_duplicates("run")
    counts = ", ".join(f"{count:,} {ending}" for ending, count in runs["status"].value_counts().items())
    lines = [f"{study.name}: {counts or 'no runs'}"]
    if 0 < len(conclusion.runs) == len(runs) <= _FEW_RUNS:
        width = runs["run"].str.len().max()
        for name, ending, cost in zip(runs["run"], runs["status"], runs["total_cost_eur"], strict=True):
            figure = "" if math.isnan(cost) else f"{cost:>20,.0f} EUR" + (", not proven" if ending != "optimal" else "")
            lines.append(f"  {name:<{width}}  {ending:<10}{figure}".rstrip())
    failures = runs[runs["status"] != "optimal"]
    remarks = [
        f"{each.run} ({each.status}): {textwrap.shorten(each.reason, 400)}"
        for each in failures.head(_MOST_FAILURES).itertuples()
    ]
    if len(failures) > _MOST_FAILURES:
        remarks.append(f"{TABLE} has the reasons of {len(failures) - _MOST_FAILURES:,} more.")
    if fallen := runs["fallback"].notna().sum() if "fallback" in runs else 0:
        remarks.append(f"{fallen:,} of the runs fell back on HiGHS; the column fallback of {TABLE} says why.")
    remarks += [*conclusion.findings.lines, *(f"Warning: {each}" for each in dict.fromkeys(study.warnings))]
    saved = f"Saved in {conclusion.folder}: open {PAGE}, or read {TABLE}."
    return "\n\n".join("\n".join(block) for block in (lines, remarks, [saved]) if block)
