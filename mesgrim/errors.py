"""The errors that mesgrim raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass


class MesgrimError(Exception):
    """A failure that its message explains, so the command line shows no traceback."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input: where it is, what it is, and how to mend it."""

    file: str
    place: str
    problem: str
    fix: str

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.problem}\n    Fix: {self.fix}" if where else f"{self.problem}\n    Fix: {self.fix}"


class InputError(MesgrimError):
    """Input was refused. ``faults`` holds everything that was found wrong with it."""

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(dict.fromkeys(faults))
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))
