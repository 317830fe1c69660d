"""What ``mesgrim study`` prints while it runs, and at its end."""

import math
import textwrap
import time

import typer

from mesgrim.studies import Record, Study
from mesgrim.studies.conduct import Conclusion
from mesgrim.studies.runner import Listener
from mesgrim.studies.store import PAGE, TABLE

_FEW_RUNS = 40
_SECONDS_BETWEEN_LINES = 10
_MOST_FAILURES = 10


class StudyLog(Listener):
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


def summarise_study(study: Study, conclusion: Conclusion) -> str:
    """List the runs if they are few, and say why those without an optimum have none."""
    runs = conclusion.runs.drop_duplicates("run")
    counts = ", ".join(f"{count:,} {status}" for status, count in runs["status"].value_counts().items())
    lines = [f"{study.name}: {counts or 'no runs'}"]
    if 0 < len(conclusion.runs) == len(runs) <= _FEW_RUNS:
        width = runs["run"].str.len().max()
        for name, status, cost in zip(runs["run"], runs["status"], runs["total_cost_eur"], strict=True):
            figure = "" if math.isnan(cost) else f"{cost:>20,.0f} EUR" + ", not proven" * (status != "optimal")
            lines.append(f"  {name:<{width}}  {status:<10}{figure}".rstrip())
    failures = runs[runs["status"] != "optimal"]
    remarks = [
        f"{each.run} ({each.status}): {textwrap.shorten(each.reason, 400)}"
        for each in failures.head(_MOST_FAILURES).itertuples()
    ]
    if len(failures) > _MOST_FAILURES:
        remarks.append(f"{TABLE} has the reasons of {len(failures) - _MOST_FAILURES:,} more.")
    remarks += [*conclusion.findings.lines, *(f"Warning: {each}" for each in dict.fromkeys(study.warnings))]
    saved = f"Saved in {conclusion.folder}: open {PAGE}, or read {TABLE}."
    return "\n\n".join("\n".join(block) for block in (lines, remarks, [saved]) if block)
