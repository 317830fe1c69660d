"""Names in messages: quoted, listed, and the one that was probably meant."""

import difflib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_LISTED = 12
_LONGEST_COMPARED = 100


def nearest(name: str, options: Iterable[str]) -> str | None:
    """Return the option that most resembles `name`, or None if none comes close."""
    folded = {str(option).casefold()[:_LONGEST_COMPARED]: str(option) for option in options}
    close = difflib.get_close_matches(str(name).casefold()[:_LONGEST_COMPARED], folded, n=1, cutoff=0.6)
    return folded[close[0]] if close else None


def did_you_mean(name: str, options: Iterable[str]) -> str:
    """Return a sentence for a fault's fix: the nearest option, or else a list of the options."""
    names = [str(option) for option in options]
    if (best := nearest(name, names)) is not None:
        return f"Did you mean {quote(best)}?"
    if not names:
        return "There are none to choose from."
    return f"Choose from {listed(map(quote, names), _LISTED)}."


def similar_file(path: Path) -> str | None:
    """Return a sentence for a fault's fix if a file beside `path` has nearly its name."""
    with suppress(OSError, ValueError):
        if best := nearest(path.name, sorted(other.name for other in path.parent.iterdir())):
            return f"Did you mean {quote(best)}?"
    return None


def listed(items: Iterable[object], most: int = 8) -> str:
    """Name the first few, and count the rest."""
    names = list(map(str, items))
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def quote(value: object) -> str:
    """Show a user's text in a message: in quotes, cut short, and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
