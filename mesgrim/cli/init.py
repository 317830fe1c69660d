"""``mesgrim init``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options
from mesgrim.errors import Fault, InputError


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    case: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = options.DEFAULT_CASE,
    workflow: Annotated[
        bool, typer.Option("--workflow", help="Write a Snakemake workflow from raw files to results instead.")
    ] = False,
) -> None:
    """Make an editable copy of a bundled case, or a workflow for regions of your own."""
    if workflow:
        _write_workflow(folder, case)
        return
    from mesgrim.case import copy_case

    copy_case(case, folder)
    typer.echo(
        f"Copied {case} to {folder}. Edit {folder / 'case.yaml'}, then: mesgrim check {shlex.quote(str(folder))}"
    )


def _write_workflow(folder: Path, case: str) -> None:
    from mesgrim.workflow.example import write_example

    if case != options.DEFAULT_CASE:
        fix = f"Leave out --from, and set 'template: {case}' in the workflow.yaml that is written."
        raise InputError(Fault("", "--from", "A workflow is no copy of a case.", fix))
    write_example(folder)
    typer.echo(f"Wrote a workflow to {folder}, with made-up regions and weather; workflow.yaml names the files.")
    typer.echo(f"With the extra 'workflow' installed, run it: cd {shlex.quote(str(folder))} && snakemake --cores 2")
