"""``mesgrim list``."""

import textwrap

import typer


def list_cases() -> None:
    """Show the bundled cases and their scenarios."""
    from mesgrim.case import bundled_cases, case_outline

    for name, description in bundled_cases().items():
        choices = dict(zip(("--scenario", "--hours"), case_outline(name), strict=True))
        typer.echo(name)
        for text in (description, *(f"{flag}: {', '.join(names)}" for flag, names in choices.items() if names)):
            typer.echo(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))
