"""What an import has to tell: faults of the network, what a case cannot say, and notes."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from mesgrim.errors import Fault, InputError
from mesgrim.files.suggestions import quote

_NAMES_SHOWN = 20
_LEAVE_OUT = "Change the network, or import it without this: add --leave-out, or leave_out=True in Python."

# The names of components by (kind, attribute, words).
_Names = dict[tuple[str, str, str], dict[str, None]]


class Findings:
    """Collects by attribute, so that a thousand generators with one fault make one message."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.faults: _Names = defaultdict(dict)
        self.lost: _Names = defaultdict(dict)
        self.remarks: _Names = defaultdict(dict)

    def require(self, holds: np.ndarray, place: str, rule: str) -> None:
        """Refuse at once a network whose `place` breaks a rule on which all else builds."""
        if not holds.all():
            raise InputError(Fault(self.file, place, f"These {rule}.", "Mend the network."))

    def settle(self, *, leave_out: bool) -> list[str]:
        """Raise all that stands in the way together, or give the notes for the case."""
        faults = [Fault(self.file, place, words, "Mend the network.") for place, words in _lines(self.faults)]
        if not leave_out:
            faults += [Fault(self.file, place, words, _LEAVE_OUT) for place, words in _lines(self.lost)]
        if faults:
            raise InputError(faults)
        return [
            *(f"Left out of the import: {place}. {words}" for place, words in _lines(self.lost)),
            *(f"{place}: {words}" for place, words in _lines(self.remarks)),
        ]

    def left_out(self) -> dict[tuple[str, str], list[str]]:
        """Give the attributes that were lost, by the kind and name of their component."""
        attributes = defaultdict(list)
        for (kind, attribute, _), names in self.lost.items():
            for name in names:
                attributes[kind, name].append(attribute)
        return attributes


def _lines(found: _Names) -> Iterable[tuple[str, str]]:
    for (kind, attribute, words), names in found.items():
        shown = ", ".join(map(quote, list(names)[:_NAMES_SHOWN]))
        more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
        yield f"{attribute} of {kind} {shown}{more}", words
