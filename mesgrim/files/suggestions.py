"""Names in messages: quoted, listed, and the one that was probably meant."""

import difflib
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_LISTED = 12
_LONGEST_COMPARED = 100
# How words begin that look alike, and of which one is never a slip for the other.
_OPPOSITES = [
    tuple(re.compile(rf"\b(?:{side})") for side in pair)
    for pair in (
        ("min|low|least", "max|high|upper|most"),
        ("charg", "discharg"),
        (r"in\b|input|inflow", r"out\b|output|outflow"),
        ("import", "export"),
        ("start|first|initial", r"end\b|last|final"),
        ("enable", "disable"),
        ("includ", "exclud"),
        ("served", "unserved"),
        ("availab", "unavailab|non ?availab"),
        ("cyclic", "acyclic|non ?cyclic"),
        ("one ?way", "two ?way|both ?way"),
        ("kept|keep", "los[st]"),
        ("fix|fom", "var|vom"),
        ("capex", "opex"),
        ("onshore", "offshore"),
        ("north|noord", "south|zuid"),
        ("east|oost", "west"),
    )
]


def nearest(name: str, options: Iterable[str]) -> str | None:
    """Return the option that most resembles `name`, or None if none comes close. It never means the opposite."""
    close = _resembling(name, options, 0.6)
    if close and _are_opposite(name, close[0]):
        close = [each for each in _resembling(name, close, 0.8) if not _are_opposite(name, each)]
    return close[0] if close else None


def has_opposite(name: str, options: Iterable[str]) -> bool:
    """Tell whether all that `name` resembles is an option of the opposite meaning."""
    close = _resembling(name, options, 0.6)
    return bool(close) and nearest(name, close) is None


def _resembling(name: str, options: Iterable[str], cutoff: float) -> list[str]:
    folded = {str(option).casefold()[:_LONGEST_COMPARED]: str(option) for option in options}
    close = difflib.get_close_matches(str(name).casefold()[:_LONGEST_COMPARED], folded, cutoff=cutoff)
    return [folded[each] for each in close]


def _are_opposite(*names: str) -> bool:
    one, other = (re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", str(name)[:_LONGEST_COMPARED]).lower() for name in names)
    return any(
        (this.search(one) and not this.search(other) and that.search(other))
        or (that.search(one) and not that.search(other) and this.search(other))
        for this, that in _OPPOSITES
    )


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
