"""``mesgrim export``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options, status
from mesgrim.errors import Fault, InputError


def export(
    source: Annotated[str, typer.Argument(metavar="DIR|CASE", help="A saved result, or a case.")],
    to: Annotated[str, typer.Option(metavar="FORMAT", help="iamc or xlsx (results), mps (the problem), pypsa (both).")],
    out: Annotated[Path, typer.Option(metavar="PATH", help="The file: .csv or .xlsx, .xlsx, .nc, or .mps.")],
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: options.Hours = "all",
    step: options.Step = 1,
    year: Annotated[
        int | None, typer.Option("--year", metavar="YEAR", help="For iamc.  [default: that of the first step]")
    ] = None,
) -> None:
    """Write a result or a case for pyam, PyPSA, an LP solver or a spreadsheet."""
    import mesgrim
    from mesgrim.cli.progress import show_progress
    from mesgrim.export import PROBLEM_FORMATS, check_target, export_case
    from mesgrim.files import check_file
    from mesgrim.runs.memory import refuse_if_too_large

    out = out.expanduser()
    check_target(out, to=to, year=year)
    if out.suffix:
        check_file(out)
    result = None
    if any((Path(source).expanduser() / name).is_file() for name in ("summary.json", "results.nc")):
        if scenario or overrides or hours != "all" or step != 1:
            problem = "This is a saved result, which --scenario, --set, --hours and --step cannot change."
            raise InputError(Fault(source, "", problem, "Leave them out, or name the case instead."))
        result = mesgrim.open(source)
        notes = result.export(out, to=to, year=year)
    else:
        case = mesgrim.load(source, scenario=scenario or (), overrides=overrides or (), hours=hours, step=step)
        if to == "mps":
            refuse_if_too_large(case)
        if to in PROBLEM_FORMATS:
            notes = export_case(case, out, to=to)
        else:
            typer.echo(f"The format {to} holds results, so the case is solved first ({case.steps:,} steps).", err=True)
            with show_progress() as progress:
                result = mesgrim.solve(case, progress=progress)
            if not result.has_solution:
                typer.echo(
                    f"Nothing was written: the run ended '{result.status}'. {result.summary['reason']}", err=True
                )
                raise typer.Exit(status.NO_PROVEN_OPTIMUM)
            notes = result.export(out, to=to, year=year)
    typer.echo("\n".join([f"Wrote {out}", *(f"  {note}" for note in notes)]))
    if result is not None and result.status != "optimal" and to not in PROBLEM_FORMATS:
        typer.echo(f"It is a partial solution, not a proven optimum: the run ended '{result.status}'.", err=True)
        raise typer.Exit(status.NO_PROVEN_OPTIMUM)
