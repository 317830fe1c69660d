"""``mesgrim init``."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesgrim.cli import options
from mesgrim.cli.prepare import option
from mesgrim.errors import Fault, InputError

if TYPE_CHECKING:
    from mesgrim.prepare.country.settings import CountrySettings

_PARTNERS = {
    "country": ("year",),
    **dict.fromkeys(("year", "level", "regions", "without"), ("country",)),
    **dict.fromkeys(("from_folder", "dry_run"), ("country", "knmi_year")),
}


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    case: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = options.DEFAULT_CASE,
    workflow: Annotated[
        bool, typer.Option("--workflow", help="Write a Snakemake workflow from raw files to results instead.")
    ] = False,
    country: Annotated[str | None, option("XX", "Build a case from open data: an EU country, NO, CH or GB.")] = None,
    year: Annotated[int | None, option("Y", "The year of its weather, load and plants.")] = None,
    level: Annotated[int | None, option("0-3", "Of its NUTS regions.  [default: 2; for NL the RES regions]")] = None,
    regions: Annotated[int | None, option("N", "Merge its regions into this many.")] = None,
    knmi_year: Annotated[
        int | None, option("Y", "Give the case netherlands KNMI's weather of this year.", min=1991, max=2100)
    ] = None,
    from_folder: Annotated[Path | None, option("DIR", "Take local copies, and download nothing.")] = None,
    without: Annotated[list[str] | None, option("NAME", "Do without a publisher's data; may be repeated.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would be downloaded.")] = False,
) -> None:
    """Make an editable copy of a bundled case, a case for a country from open data, or a workflow."""
    _check_combination(locals())
    if country is not None and year is not None:
        from mesgrim.prepare.country.settings import CountrySettings

        copies = str(from_folder.expanduser().resolve()) if from_folder else None
        settings = CountrySettings(
            country=country, year=year, level=level, regions=regions, from_folder=copies, without=tuple(without or ())
        )
        _write_country(folder, settings, dry_run)
        return
    if knmi_year is not None:
        _write_knmi_year(folder, knmi_year, from_folder, dry_run)
        return
    if workflow:
        _write_workflow(folder, case)
        return
    from mesgrim.case import copy_case

    copy_case(case, folder)
    typer.echo(
        f"Copied {case} to {folder}. Edit {folder / 'case.yaml'}, then: mesgrim check {shlex.quote(str(folder))}"
    )


def _check_combination(arguments: dict[str, Any]) -> None:
    flags = {name: "--" + name.replace("_", "-") for name in arguments} | {"case": "--from"}
    given = {name for name, value in arguments.items() if value is not None and value is not False and value != []}
    given -= {"case"} if arguments["case"] == options.DEFAULT_CASE else set()
    faults = [
        Fault("", flags[name], f"This needs {' or '.join(map(flags.__getitem__, partners))}.", "Add that.")
        for name, partners in _PARTNERS.items()
        if name in given and not given.intersection(partners)
    ]
    kinds = [flags[name] for name in ("country", "knmi_year", "workflow", "case") if name in given]
    if len(kinds) > 1 and given & {"country", "knmi_year"}:
        faults.append(Fault("", " and ".join(kinds), "These exclude each other.", "Give one."))
    if faults:
        raise InputError(faults)


def _write_country(folder: Path, settings: "CountrySettings", dry_run: bool) -> None:
    from mesgrim.case.catalogue import require_empty
    from mesgrim.prepare.country.build import announcement, create

    require_empty(folder)
    if dry_run:
        typer.echo(announcement(settings))
        return
    create(folder, settings, typer.echo)
    typer.echo(f"Wrote {folder}. Check its inputs in {folder / 'inputs.html'}, then:")
    typer.echo(f"mesgrim run {shlex.quote(str(folder))} --scenario today")


def _write_knmi_year(folder: Path, year: int, from_folder: Path | None, dry_run: bool) -> None:
    from mesgrim.case.catalogue import require_empty
    from mesgrim.prepare.sources.store import Store
    from mesgrim.workflow.knmi_year import announcement, write_case

    require_empty(folder)
    store = Store(folder=from_folder)
    typer.echo(announcement(year, store))
    if not dry_run:
        write_case(folder, year, store, typer.echo)
        typer.echo(f"Wrote {folder}. Run it: mesgrim run {shlex.quote(str(folder))} --hours seasons")


def _write_workflow(folder: Path, case: str) -> None:
    from mesgrim.workflow.example import write_example

    if case != options.DEFAULT_CASE:
        fix = f"Leave out --from, and set 'template: {case}' in the workflow.yaml that is written."
        raise InputError(Fault("", "--from", "A workflow is no copy of a case.", fix))
    write_example(folder)
    typer.echo(f"Wrote a workflow to {folder}, with made-up regions and weather; workflow.yaml names the files.")
    typer.echo(f"With the extra 'workflow' installed, run it: cd {shlex.quote(str(folder))} && snakemake --cores 2")
