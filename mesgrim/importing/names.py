"""Names that a case and its tables can hold."""

from collections.abc import Iterable

from mesgrim.files.content import normalise
from mesgrim.files.table import fold


class Names:
    """Hands out names that differ in more than case and spacing, as the headers of a table must."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(map(fold, reserved))

    def take(self, wish: str, kind: str = "") -> str:
        """Give the wish if it is free, or else with its `kind` or a number after it."""
        wish = " ".join("".join(each if each.isprintable() else " " for each in normalise(wish)).split()) or kind
        name, number = wish, 1
        if kind and fold(name) in self._taken:
            name = wish = f"{wish} {kind}"
        while fold(name) in self._taken:
            number += 1
            name = f"{wish} {number}"
        self._taken.add(fold(name))
        return name
