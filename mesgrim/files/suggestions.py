"""Suggest the name that was probably meant."""

import difflib
from collections.abc import Iterable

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
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return f"Choose from {', '.join(map(quote, names[:_LISTED]))}{more}."


def quote(value: object) -> str:
    """Show a user's text in a message: in quotes, cut short, and with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
