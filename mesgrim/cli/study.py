"""``mesgrim study``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options, status

_FILE = "  [default: as the study says]"


def study(
    name: Annotated[str, typer.Argument(metavar="STUDY", help="A YAML file, or a bundled study (see 'mesgrim list').")],
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local worker processes.  [default: what cores and memory allow]")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this dask scheduler instead.")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to save, and resume.  [default: results/<study>]")
    ] = None,
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: Annotated[
        str | None, typer.Option(metavar="SPEC", help="all, ranges of rows, or a selection of the case." + _FILE)
    ] = None,
    step: Annotated[int | None, typer.Option(metavar="N", help="Average N rows into one step." + _FILE)] = None,
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="auto, staircase, highs or gurobi.")] = None,
    gap: Annotated[float | None, typer.Option(metavar="SHARE", help="The relative gap to prove.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop each run after this long.")] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="Threads for each run.  [default: the cores over the workers]")
    ] = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="In a study that samples: draw N points.")] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="In a study that samples: use this table of points.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="In a study on stand-in series: use those in DIR.")
    ] = None,
    parameters: Annotated[
        str | None, typer.Option(metavar="NAME", help="In a study with several sets of parameters: use this one.")
    ] = None,
) -> None:
    """Run many scenarios and compare them. Started again, it does only what is missing or changed."""
    from mesgrim.cli.study_progress import StudyLog, summarise_study
    from mesgrim.studies import Options, Study
    from mesgrim.studies.conduct import conduct_study

    chosen = Options(
        scenario=scenario or (),
        overrides=overrides or (),
        hours=hours,
        step=step,
        solver=solver,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
        samples=samples,
        points=points,
        data=data,
        parameters=parameters,
    )
    asked = Study.read(name, chosen)
    conclusion = conduct_study(asked, out, workers=workers, scheduler=scheduler, listener=StudyLog())
    typer.echo(summarise_study(asked, conclusion))
    raise typer.Exit(status.SUCCESS if conclusion.all_optimal else status.NO_PROVEN_OPTIMUM)
