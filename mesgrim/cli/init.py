"""``mesgrim init``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    case: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = options.DEFAULT_CASE,
) -> None:
    """Make an editable copy of a bundled case."""
    from mesgrim.case import copy_case

    copy_case(case, folder)
    typer.echo(
        f"Copied {case} to {folder}. Edit {folder / 'case.yaml'}, then: mesgrim check {shlex.quote(str(folder))}"
    )
