"""The rules of each family, restated without the model's code.

A module has `checks`, and `tied`, which marks what stands in rows whose duals are not saved: the check of prices cannot
judge that. It has `exchanges` and `costs` if it moves energy or costs money.
"""

from collections.abc import Iterator

import xarray as xr

from mesgrim.schema.families import modules_in
from mesgrim.verification.check import Check
from mesgrim.verification.evidence import Evidence
from mesgrim.verification.records import Cost, Exchange

FAMILIES = modules_in(__name__)


def checks(saved: Evidence) -> Iterator[Check]:
    """Run the checks of every family."""
    return (check for family in FAMILIES.values() for check in family.checks(saved))


def is_tied(saved: Evidence, variable: str) -> xr.Variable:
    """Mark where any family ties `variable`."""
    marks = xr.Variable((), False)
    for family in FAMILIES.values():
        marks = marks | family.tied(saved).get(variable, False)
    return marks


def exchanges(saved: Evidence) -> list[Exchange]:
    """Give every term of the balances but the load."""
    found = [each for family in FAMILIES.values() if hasattr(family, "exchanges") for each in family.exchanges(saved)]
    return list(FAMILIES["cohorts"].on_true_input(saved, found))


def costs(saved: Evidence) -> list[Cost]:
    """Give every cost of operation."""
    return [each for family in FAMILIES.values() if hasattr(family, "costs") for each in family.costs(saved)]
