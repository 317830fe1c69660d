"""``mesgrim list``."""

import textwrap
from collections.abc import Iterable

import typer


def list_cases() -> None:
    """Show the bundled cases with their scenarios, and the bundled studies."""
    from mesgrim.case import bundled_cases, case_outline
    from mesgrim.studies.catalogue import bundled_studies

    typer.echo("Cases, for 'mesgrim run':\n")
    for name, description in bundled_cases().items():
        choices = dict(zip(("--scenario", "--hours"), case_outline(name), strict=True))
        _entry(name, (description, *(f"{flag}: {', '.join(names)}" for flag, names in choices.items() if names)))
    typer.echo("\nStudies, for 'mesgrim study':\n")
    for name, description in bundled_studies().items():
        _entry(name, [description])


def _entry(name: str, texts: Iterable[str]) -> None:
    typer.echo(name)
    for text in texts:
        typer.echo(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))
