"""The outcome of a verification."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

# Shares of a row's size: the sum of its terms' magnitudes, plus a floor that follows the scale of the case.
SOLVER_TOLERANCE = 1e-6
BOOKKEEPING_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Check:
    """The worst row of one family of rules.

    Attributes
    ----------
    name
        The family.
    violation, size, unit
        By how much the row is broken, and how large it is, in `unit`.
    place
        Which row it is.
    limit
        The share of `size` that is tolerated.
    """

    name: str
    violation: float = 0.0
    size: float = 1.0
    unit: str = ""
    place: str = ""
    limit: float = SOLVER_TOLERANCE

    @property
    def relative(self) -> float:
        """The violation as a share of the row's size."""
        share = self.violation / self.size
        return math.inf if math.isnan(share) else share

    @property
    def tolerance(self) -> float:
        """The violation that is tolerated, in `unit`."""
        return self.limit * self.size

    @property
    def passed(self) -> bool:
        """Whether the violation is within the tolerance."""
        return self.relative <= self.limit

    def __str__(self) -> str:
        if self.violation == 0:
            return f"{self.name}: holds"
        if not math.isfinite(self.violation):
            return f"{self.name}: {self.place}"
        unit = f" {self.unit}".rstrip()
        amount = f"off by {self.violation:.3g}{unit} (tolerance {self.tolerance:.3g}{unit})"
        return f"{self.name}: holds; at worst {amount}" if self.passed else f"{self.name}: {amount} at {self.place}"


@dataclass(frozen=True)
class Verification:
    """The checks of one result. ``status`` is the one that the result itself states.

    ``warnings`` say why a result is worth running again even if it passes. ``skipped`` names the checks of prices
    that do not apply to it, and why.
    """

    status: str
    checks: tuple[Check, ...]
    warnings: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[Check, ...]:
        """The checks that failed."""
        return tuple(check for check in self.checks if not check.passed)

    @property
    def passed(self) -> bool:
        """Whether every check holds. A true record of a run without an optimum passes too."""
        return not self.failures

    def __str__(self) -> str:
        return "\n".join([*map(str, self.checks), *self.skipped, *(f"Warning: {warning}" for warning in self.warnings)])


def broken(name: str, problem: str) -> Check:
    """Make a failed check for something that has no size."""
    return Check(name, math.inf, place=problem)


def worst_of_each(checks: Iterable[Check]) -> tuple[Check, ...]:
    """Keep, for each name, the check that uses most of its tolerance."""
    worst: dict[str, Check] = {}
    for check in checks:
        known = worst.setdefault(check.name, check)
        if check.relative / check.limit > known.relative / known.limit:
            worst[check.name] = check
    return tuple(worst.values())
