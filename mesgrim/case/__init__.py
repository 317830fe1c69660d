"""Read a case, with its scenarios and overrides, into frozen and checked arrays."""

from mesgrim.case.case import FORMAT, Case
from mesgrim.case.catalogue import bundled_cases, case_outline, copy_case
from mesgrim.case.draws import take_draw, with_draws
from mesgrim.case.load import load_case
from mesgrim.case.selection import select_time
from mesgrim.schema.family import NO_ASSET
from mesgrim.schema.variables import VARIABLES

__all__ = [
    "FORMAT",
    "NO_ASSET",
    "VARIABLES",
    "Case",
    "bundled_cases",
    "case_outline",
    "copy_case",
    "load_case",
    "select_time",
    "take_draw",
    "with_draws",
]
