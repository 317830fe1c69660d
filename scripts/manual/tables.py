"""Tables in Markdown."""

import html
from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Lay out rows whose cells are Markdown. A column that is blank throughout is left out."""
    columns = [(name, "---", *cells) for name, *cells in zip(header, *rows, strict=True) if any(cells)]
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))


def code(text: str) -> str:
    """Make a cell of code. Git hosts and MkDocs disagree on how to escape a bar between backticks."""
    return f"<code>{html.escape(text).replace('|', '&#124;')}</code>" if "|" in text else f"`{text}`"


def plain(text: str) -> str:
    """Make a cell of text that is not Markdown."""
    return html.escape(" ".join(text.split()), quote=False).replace("|", r"\|").replace("*", r"\*")
