"""``mesgrim verify``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import status


def verify(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A saved result.")]) -> None:
    """Recheck a saved result against its saved inputs."""
    from mesgrim.results import verify_folder

    verification = verify_folder(folder)
    typer.echo(str(verification))
    if not verification.passed:
        typer.echo(f"Not verified: {len(verification.failures)} of {len(verification.checks)} checks failed.")
    elif verification.status != "optimal":
        typer.echo(f"The result is intact, but it is no proven optimum: its status is {verification.status}.")
    else:
        typer.echo(f"Verified: all {len(verification.checks)} checks passed.")
        return
    raise typer.Exit(status.NO_PROVEN_OPTIMUM)
