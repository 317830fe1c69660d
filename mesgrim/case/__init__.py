"""Read a case, with its scenarios and overrides, into frozen and checked arrays."""

from mesgrim.case.case import FORMAT, Case
from mesgrim.case.variables import NO_ASSET, VARIABLES

__all__ = ["FORMAT", "NO_ASSET", "VARIABLES", "Case"]
