"""The plain kind of study: a list or a grid of scenarios and overrides, with a full result for each run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from mesgrim.case import Case
from mesgrim.errors import Fault, InputError
from mesgrim.report import Run, comparison_sections
from mesgrim.report.layout import Layout, lay_out
from mesgrim.studies import Findings, Job, Later, Record, Runner, Study, case_job, memory_mb
from mesgrim.studies.page import link_to
from mesgrim.studies.sweep.curves import Curves
from mesgrim.studies.sweep.plain import findings_section
from mesgrim.studies.sweep.plan import PlannedRun, plan_runs
from mesgrim.studies.sweep.published import published_section, with_published

KEYS = ("runs", "grid", "curves", "published_in")
FLAGS = ()

_MOST_BYTES_HELD = 500e6
_MOST_FAULTS = 50


def conduct(study: Study, runner: Runner) -> Findings:
    """Check every run, do those that are not done, and compare them."""
    planned, curves, source = plan_runs(study), Curves.read(study), study.text(("published_in",))
    curves.check_groups(study, planned)
    layouts: list[Layout] = []
    records = runner.run(list(_jobs(study, planned, curves, layouts)))
    table = with_published(study, runner.table(), planned)
    compared = [_compared(record) for record in records]
    yearly = all(run.summary.get("cost_basis", "per_year") == "per_year" for run in compared)
    sections = [
        findings_section(compared, study.looks),
        *curves.sections(table, yearly=yearly),
        published_section(study, table, source, yearly=yearly),
        *comparison_sections(compared, study.looks, *layouts),
    ]
    return Findings(sections=sections, runs=table, tables=curves.tables(table), compares_runs=True)


def _jobs(study: Study, planned: Sequence[PlannedRun], curves: Curves, layouts: list[Layout]) -> Iterator[Job]:
    """Load every case before the first solve, so that a slip in the last run does not show hours later.

    `layouts` gets that of the first.
    """
    held, memory = 0, {}
    seen: dict[str, str] = {}
    for run in planned:
        if len(set(study.faults)) > _MOST_FAULTS:
            return
        if (case := _load(study, run)) is None:
            continue
        if not layouts:
            layouts.append(lay_out(case))
        if (shape := tuple(case.data.sizes.items())) not in memory:
            memory[shape] = memory_mb(case)
        if (twin := seen.setdefault(case.hash, run.name)) != run.name and len(study.warnings) < 10:
            study.warnings.append(f"The runs {twin} and {run.name} have the same inputs.")
        job = case_job(run.name, case, labels=curves.labels(study, run, case) | run.labels(study), memory=memory[shape])
        held += case.data.nbytes
        yield job if held <= _MOST_BYTES_HELD else replace(job, inputs=Later(partial(_again, study, run, case.hash)))


def _load(study: Study, run: PlannedRun) -> Case | None:
    return study.load_case(scenario=run.scenarios, overrides=run.overrides, places=run.places)


def _again(study: Study, run: PlannedRun, expected: str) -> Case:
    """Load a case that was too much to hold in memory meanwhile."""
    case = _load(study, run)
    study.faults.clear()
    if case is None or case.hash != expected:
        raise InputError(Fault(str(study.case), "", "The case changed while the study ran.", "Start the study again."))
    return case


def _compared(record: Record) -> Run:
    if record.folder is None:
        return Run(record.name, {"status": record.status, "reason": record.reason})
    return Run.read(record.folder, record.name, link=link_to(record))
