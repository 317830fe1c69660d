"""``mesgrim prepare country``."""

from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli.prepare import option
from mesgrim.cli.prepare_profiles import app

__all__ = ["app"]


@app.command()
def country(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder with the country.yaml of `init --country`.")],
    step: Annotated[
        list[str] | None,
        option("NAME", "regions, plants, land, weather, demand, grid, costs or case; may be repeated.  [default: all]"),
    ] = None,
) -> None:
    """Run the steps of `mesgrim init --country` again, or one alone."""
    from mesgrim.prepare.country.build import run_steps
    from mesgrim.prepare.country.settings import STEPS, read_settings

    run_steps(folder, read_settings(folder), step or STEPS, typer.echo)
