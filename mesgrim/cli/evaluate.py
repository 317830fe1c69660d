"""``mesgrim evaluate``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options, status


def evaluate(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="The folder of a saved result.")],
    draws: Annotated[
        int | None, typer.Option(metavar="N", help="Fresh draws for each weather year.  [default: 100 in all]")
    ] = None,
    case: Annotated[
        str | None, typer.Option("--case", metavar="CASE", help="The case to operate it in.  [default: its own]")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Weather years: a folder of the case's tables for each.")
    ] = None,
    sharing: Annotated[
        str, typer.Option(metavar="RULE", help="Where a shortage is counted: dispatch or pro-rata.")
    ] = "dispatch",
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: options.Hours = "all",
    step: options.Step = 1,
    solver: options.Solver = "auto",
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Threads for each draw.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local worker processes.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this dask scheduler instead.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to save, and resume.  [default: RESULT-evaluation]")
    ] = None,
) -> None:
    """Fix a saved design, and operate it on fresh draws or other weather years."""
    from mesgrim.cli.study_progress import StudyLog, summarise_study
    from mesgrim.studies import Options
    from mesgrim.studies.conduct import conduct_study
    from mesgrim.studies.reliability.evaluation import plan_evaluation

    chosen = Options(
        scenario=scenario or (),
        overrides=overrides or (),
        hours=hours,
        step=step,
        solver=solver,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        data=data,
    )
    study, kind = plan_evaluation(result, chosen, case=case, draws=draws, sharing=sharing)
    out = out or Path(f"{result if result.name not in ('', '..') else result.resolve()}-evaluation")
    conclusion = conduct_study(study, out, workers=workers, scheduler=scheduler, listener=StudyLog(), kind=kind)
    typer.echo(summarise_study(study, conclusion))
    raise typer.Exit(status.SUCCESS if conclusion.all_optimal else status.NO_PROVEN_OPTIMUM)
