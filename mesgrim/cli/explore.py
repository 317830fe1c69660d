"""``mesgrim analyse`` and ``mesgrim near-optimal``."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from mesgrim.cli import options


def _columns(flag: str, text: str, metavar: str = "COL") -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text}; * stands for any text; may be repeated.")


def analyse(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A row for each run, such as a study's runs.csv.")],
    inputs: Annotated[list[str], _columns("--input", "A column of numbers or categories")],
    designs: Annotated[list[str], _columns("--design", "Columns to cluster on, summed if given a NAME", "[NAME=]COL")],
    outcomes: Annotated[list[str] | None, _columns("--outcome", "A further column to explain")] = None,
    by: Annotated[list[str] | None, _columns("--by", "Analyse each value of this column apart")] = None,
    families: Annotated[int | None, typer.Option(metavar="N", min=1, help="The number of families.")] = None,
    distance: Annotated[float, typer.Option(metavar="D", min=0, help="Without --families, cut the tree here.")] = 1.0,
    metric: Annotated[Literal["cosine", "euclidean", "cityblock"], typer.Option(help="The distance.")] = "cosine",
    linkage: Annotated[
        Literal["complete", "average", "single", "ward"], typer.Option(help="How groups are joined.")
    ] = "complete",
    standardise: Annotated[bool, typer.Option("--standardise/--raw", help="Give each feature equal weight.")] = True,
    negligible: Annotated[
        float, typer.Option(metavar="SHARE", min=0, max=1, help="Ignore features that vary less, against the largest.")
    ] = 0.0,
    out: Annotated[Path | None, options.out_folder("results/<table>-analysis")] = None,
) -> None:
    """Find the families of designs in any table, and the inputs that lead to each."""
    from mesgrim.studies.exploration.analysis import Grouping
    from mesgrim.studies.exploration.table_file import Columns, analyse_file

    out = out or Path("results", f"{table.name.partition('.')[0]}-analysis")
    grouping = Grouping(
        count=families,
        distance=distance,
        metric=metric,
        linkage=linkage,
        standardise=standardise,
        negligible=negligible,
    )
    lines = analyse_file(table, Columns(inputs, designs, outcomes or (), by or ()), grouping, out)
    typer.echo("\n".join([*lines, "", f"Saved in {out}: open report.html."]))


def near_optimal(
    case: options.CaseArgument = options.DEFAULT_CASE,
    slack: Annotated[
        list[str] | None,
        typer.Option(metavar="SHARE", help="Cost allowed above the optimum; may be repeated.  [default: 5%]"),
    ] = None,
    technology: Annotated[
        list[str] | None, _columns("--technology", "Technologies to vary, summed if given a NAME", "[NAME=]TECH")
    ] = None,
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
    out: Annotated[Path | None, options.out_folder("results/<case>-near-optimal", resumes=True)] = None,
) -> None:
    """Find the least and the most of each technology that costs little more than the optimum."""
    from mesgrim.cli.conduct import conduct, options_among
    from mesgrim.studies.exploration.near_optimal import study_of

    study = study_of(case, slack or (), technology or (), options_among(locals()))
    conduct(study, out, workers=workers, scheduler=scheduler)
