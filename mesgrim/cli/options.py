"""Arguments and options that several commands share."""

from typing import Annotated, Any

import typer

DEFAULT_CASE = "netherlands"

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A folder with case.yaml, a YAML file, or a bundled case.")
]
Scenarios = Annotated[
    list[str] | None, typer.Option("--scenario", metavar="NAME", help="A scenario of the case; may be repeated.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, after the scenarios; may be repeated."),
]
Hours = Annotated[
    str, typer.Option(metavar="SPEC", help="all, ranges of rows such as 0:168,4000:4168, or a selection of the case.")
]
Step = Annotated[int, typer.Option(metavar="N", help="Average N rows into one step.")]
Solver = Annotated[str, typer.Option(metavar="NAME", help="auto, staircase, highs or gurobi.")]
Gap = Annotated[
    float | None, typer.Option(metavar="SHARE", help="The relative gap to prove.  [default: the case's, or 1e-4]")
]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop the solver after this long.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Threads to use.  [default: all cores]")]

# For the commands that do many runs.
RunTimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop each run after this long.")]
RunThreads = Annotated[
    int | None, typer.Option(metavar="N", help="Threads for each run.  [default: the cores over the workers]")
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Local worker processes.  [default: what cores and memory allow]")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A dask scheduler, in place of local workers.")]


def out_folder(default: str, *, resumes: bool = False) -> Any:
    """Describe ``--out`` for a command that writes a folder."""
    return typer.Option(metavar="DIR", help=f"Where to save{', and resume' * resumes}.  [default: {default}]")
