"""Read a case, with its scenarios and overrides, into frozen and checked arrays."""

from mesgrim.case.case import FORMAT, Case
from mesgrim.case.load import load_case
from mesgrim.case.selection import select_time
from mesgrim.case.variables import NO_ASSET, VARIABLES

__all__ = ["FORMAT", "NO_ASSET", "VARIABLES", "Case", "load_case", "select_time"]
