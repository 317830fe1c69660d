"""Write CSV in which a spreadsheet takes no name for a formula."""

import gzip
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

# Apostrophes count too, so that a name which itself begins with '= comes back unchanged.
_FORMULA = re.compile(r"'*\s*[=+\-@].", re.DOTALL)
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|^\s*#')


def escape(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula."""
    return "'" + name if _FORMULA.match(name) else name


def unescape(cell: str) -> str:
    """Undo `escape`, and unwrap ``="01"``, by which other programs keep a name as text."""
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(
    frame: pd.DataFrame, path: str | Path, *, comments: Sequence[str] = (), float_format: str | None = None
) -> None:
    """Write the columns of `frame`, not its index, as UTF-8; a path that ends in ``.gz`` is packed.

    The same frame always gives the same bytes. The write is not atomic: use it inside `write_folder` or `write_file`.

    Parameters
    ----------
    comments
        Lines to put above the header, each after ``#``.
    float_format
        A format such as ``%.4f``; by default no digit is lost.
    """
    lines = [f"# {line}".rstrip() for comment in comments for line in comment.splitlines()]
    lines.append(",".join(_name(str(name)) for name in frame.columns))
    columns = [_cells(values, float_format) for _, values in frame.items()]
    lines += [",".join(row) or '""' for row in zip(*columns, strict=True)]
    data = "".join(line + "\n" for line in lines).encode()
    Path(path).write_bytes(gzip.compress(data, mtime=0) if str(path).endswith(".gz") else data)


def _name(text: str) -> str:
    """Quote whatever a reader might take for a separator or a comment; `csv.writer` knows only its own."""
    text = escape(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cells(values: pd.Series, float_format: str | None) -> list[str]:
    def cell(value: object) -> str:
        if isinstance(value, str):
            return _name(value)
        if isinstance(value, float):
            return float_format % value if float_format else str(value)
        return (
            str(value) if isinstance(value, int | pd.Timestamp) or pd.api.types.is_number(value) else _name(str(value))
        )

    return [
        "" if missing else cell(value) for value, missing in zip(values.tolist(), values.isna().tolist(), strict=True)
    ]
