"""``mesgrim import``."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli.solve import only_warnings


def import_network(
    network: Annotated[Path, typer.Argument(metavar="NETWORK", help="A netCDF file or a CSV folder from PyPSA.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A new or empty folder for the case.")],
    leave_out: Annotated[
        bool, typer.Option("--leave-out", help="Leave out what a case cannot say, and record that in its notes.")
    ] = False,
) -> None:
    """Write a PyPSA network as a case with the same optimum."""
    from mesgrim import importing
    from mesgrim.cli.describe import describe_case

    with only_warnings():
        case = importing.import_network(network, out, leave_out=leave_out)
    lines = [describe_case(case), *(f"Warning: {warning}" for warning in case.warnings)]
    folder = shlex.quote(str(out))
    typer.echo(
        "\n".join([*lines, "", f"Wrote {out / 'case.yaml'}. Next: mesgrim check {folder}, or mesgrim run {folder}"])
    )
