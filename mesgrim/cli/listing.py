"""``mesgrim list``."""

import textwrap

import typer


def list_cases() -> None:
    """Show the bundled cases and their scenarios."""
    from mesgrim.case import bundled_cases
    from mesgrim.case.draft import open_draft

    for name, description in bundled_cases().items():
        content = open_draft(name).data
        choices = {"--scenario": content.get("scenarios"), "--hours": (content.get("time") or {}).get("selections")}
        typer.echo(name)
        for text in (description, *(f"{flag}: {', '.join(names)}" for flag, names in choices.items() if names)):
            typer.echo(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False))
