"""``mesgrim run``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options, status


def run(
    case: options.CaseArgument = options.DEFAULT_CASE,
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: options.Hours = "all",
    step: options.Step = 1,
    solver: options.Solver = "auto",
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Spread the solve over the workers of a dask scheduler.")
    ] = None,
    bound: Annotated[
        bool, typer.Option("--bound", help="With --step or --hours: also bound the optimum over every hour.")
    ] = False,
    out: Annotated[Path | None, options.out_folder("results/<case>-<scenarios>")] = None,
) -> None:
    """Solve a case and save the result."""
    from mesgrim import load
    from mesgrim.cli.describe import describe_case
    from mesgrim.cli.progress import show_progress
    from mesgrim.cli.summary import summarise
    from mesgrim.files import check_folder, default_folder
    from mesgrim.runs.bounds import with_bounds
    from mesgrim.runs.memory import refuse_if_too_large
    from mesgrim.runs.solving import settings_for, solve_case

    loaded = load(case, scenario=scenario or (), overrides=overrides or (), hours=hours, step=step)
    settings = settings_for(loaded, solver=solver, gap=gap, time_limit=time_limit, threads=threads, scheduler=scheduler)
    out = out or default_folder(loaded.label, kind="run")
    check_folder(out, kind="result")
    checkpoint = Path(f"{out.resolve() if out.name in ('', '..') else out}.checkpoint").expanduser()
    full = load(case, scenario=scenario or (), overrides=overrides or ()) if bound else None
    if full is not None:
        refuse_if_too_large(full, remedy="Leave out --bound, which operates the design over every hour")

    typer.echo(describe_case(loaded), err=True)
    with show_progress() as progress:
        result = solve_case(loaded, replace(settings, checkpoint=checkpoint), progress)
        if full is not None:
            result = with_bounds(result, full, settings, progress)
        progress.announce("saving")
        result.save(out)
    typer.echo(f"{summarise(result)}\n\nSaved in {out}")
    raise typer.Exit(status.SUCCESS if result.status == "optimal" else status.NO_PROVEN_OPTIMUM)
