"""``mesgrim run``."""

from dataclasses import replace
from functools import partial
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
    design: Annotated[
        Path | None, typer.Option(metavar="RESULT", help="Fix the capacities of this result, and only operate them.")
    ] = None,
    out: Annotated[Path | None, options.out_folder("results/<case>-<scenarios>")] = None,
) -> None:
    """Solve a case and save the result."""
    from mesgrim import load
    from mesgrim.cli.describe import describe_case
    from mesgrim.cli.progress import show_progress
    from mesgrim.cli.summary import summarise
    from mesgrim.errors import Fault, InputError
    from mesgrim.files import check_folder, default_folder
    from mesgrim.result import Result
    from mesgrim.runs.bounds import with_bounds
    from mesgrim.runs.given_design import solve_with_design
    from mesgrim.runs.memory import refuse_if_too_large
    from mesgrim.runs.solving import settings_for, solve_case

    if bound and design:
        raise InputError(Fault("", "--bound", "With --design there is no optimal design to bound.", "Leave one out."))
    given = Result.open(design) if design else None
    loaded = load(case, scenario=scenario or (), overrides=overrides or (), hours=hours, step=step)
    settings = settings_for(loaded, solver=solver, gap=gap, time_limit=time_limit, threads=threads, scheduler=scheduler)
    out = out or default_folder(f"{loaded.label}-fixed" if design else loaded.label, kind="run")
    if design and out.expanduser().resolve() == design.expanduser().resolve():
        raise InputError(Fault("", "--out", "The result would replace its design.", "Name another folder."))
    check_folder(out, kind="result")
    checkpoint = Path(f"{out.resolve() if out.name in ('', '..') else out}.checkpoint").expanduser()
    full = load(case, scenario=scenario or (), overrides=overrides or ()) if bound else None
    if full is not None:
        refuse_if_too_large(full, remedy="Leave out --bound, which operates the design over every hour")

    typer.echo(describe_case(loaded), err=True)
    with show_progress() as progress:
        solve = solve_case if given is None else partial(solve_with_design, given)
        result = solve(loaded, replace(settings, checkpoint=checkpoint), progress)
        if full is not None:
            result = with_bounds(result, full, settings, progress)
        progress.announce("saving")
        result.save(out)
    typer.echo(f"{summarise(result)}\n\nSaved in {out}")
    raise typer.Exit(status.SUCCESS if result.status == "optimal" else status.NO_PROVEN_OPTIMUM)
