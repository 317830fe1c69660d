"""``mesgrim evaluate``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options


def evaluate(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A saved result.")],
    draws: Annotated[
        int | None, typer.Option(metavar="N", help="Fresh draws for each weather year.  [default: 100 in all]")
    ] = None,
    case: Annotated[
        str | None, typer.Option("--case", metavar="CASE", help="The case to operate it in.  [default: its own]")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Other weather years: DIR holds a folder for each, with all the tables of the case."
        ),
    ] = None,
    sharing: Annotated[
        str, typer.Option(metavar="RULE", help="Where a shortage is counted: dispatch or pro-rata.")
    ] = "dispatch",
    drop_additions: Annotated[
        bool, typer.Option("--drop-additions", help="Operate it without what was added to its model from Python.")
    ] = False,
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: options.Hours = "all",
    step: options.Step = 1,
    solver: options.Solver = "auto",
    gap: options.Gap = None,
    time_limit: options.RunTimeLimit = None,
    threads: options.RunThreads = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: Annotated[Path | None, options.out_folder("RESULT-evaluation", resumes=True)] = None,
) -> None:
    """Fix a saved design, and operate it on fresh draws or other weather years."""
    from mesgrim.cli.conduct import conduct, options_among
    from mesgrim.studies.reliability.evaluation import plan_evaluation

    study, kind = plan_evaluation(
        result, options_among(locals()), case=case, draws=draws, sharing=sharing, drop_additions=drop_additions
    )
    out = out or Path(f"{result if result.name not in ('', '..') else result.resolve()}-evaluation")
    conduct(study, out, workers=workers, scheduler=scheduler, kind=kind)
