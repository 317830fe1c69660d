"""``mesgrim list``."""

import textwrap

import typer


def list_cases() -> None:
    """Show the bundled cases and their scenarios."""
    from mesgrim.case import bundled_cases

    for name, description in bundled_cases().items():
        typer.echo(name)
        typer.echo(textwrap.fill(description, 100, initial_indent="  ", subsequent_indent="  "))
