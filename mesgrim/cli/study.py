"""``mesgrim study``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options

_FILE = "  [default: as the study says]"


def study(
    name: Annotated[str, typer.Argument(metavar="STUDY", help="A YAML file, or a bundled study (see 'mesgrim list').")],
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: Annotated[Path | None, options.out_folder("results/<study>", resumes=True)] = None,
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: Annotated[
        str | None, typer.Option(metavar="SPEC", help="all, ranges of rows, or a selection of the case." + _FILE)
    ] = None,
    step: Annotated[int | None, typer.Option(metavar="N", help="Average N rows into one step." + _FILE)] = None,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="auto, staircase, highs or gurobi." + _FILE)
    ] = None,
    gap: Annotated[float | None, typer.Option(metavar="SHARE", help="The relative gap to prove." + _FILE)] = None,
    time_limit: options.RunTimeLimit = None,
    threads: options.RunThreads = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="In a study that samples: draw N points.")] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="In a study that samples: use this table of points.")
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Your own data. In an exploration, DIR holds the series that replace the stand-ins. "
            "In a study of adequacy, it holds a folder for each weather year, with all the tables of the case.",
        ),
    ] = None,
    parameters: Annotated[
        str | None, typer.Option(metavar="NAME", help="In a study with several sets of parameters: use this one.")
    ] = None,
) -> None:
    """Run many scenarios and compare them. Started again, it does only what is missing or changed."""
    from mesgrim.cli.conduct import conduct, options_among
    from mesgrim.studies import Study

    conduct(Study.read(name, options_among(locals())), out, workers=workers, scheduler=scheduler)
