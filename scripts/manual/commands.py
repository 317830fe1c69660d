"""The reference of commands."""

from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from mesgrim.cli.app import app
from scripts.manual.tables import code, plain, table

_OPENING = """\
# Commands

`mesgrim COMMAND --help` prints the same as this page, and `mesgrim --version` the version."""


def markdown() -> str:
    """Give the help of every command."""
    return "\n\n".join([_OPENING, plain(app.info.epilog), *_describe(get_command(app), "mesgrim")])


def _describe(command: Any, name: str) -> Iterator[str]:
    if inner := getattr(command, "commands", None):
        for word, each in inner.items():
            yield from _describe(each, f"{name} {word}")
        return
    context = command.context_class(command, info_name=name)
    records = filter(None, (parameter.get_help_record(context) for parameter in command.params))
    yield f"## {name}"
    yield plain(command.help)
    yield f"```text\n{' '.join([name, *command.collect_usage_pieces(context)])}\n```"
    yield table(("Argument or option", "Meaning"), [(code(usage), plain(text)) for usage, text in records])
