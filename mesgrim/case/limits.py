"""The largest case that is read."""

from mesgrim.errors import Fault, InputError

MAX_NODES = 5_000
MAX_STEPS = 2_000_000
MAX_PERIODS = 200
MAX_DRAWS = 100_000
MAX_NAMES = 1_000  # of carriers, or in one section such as sources
MAX_VALUES = 250_000_000  # in one array: 2 GB


def require_room(*, rows: int, steps: int, what: str) -> None:
    """Refuse an array that is too large, before it is made."""
    if rows * steps > MAX_VALUES:
        problem = f"{what} would hold {rows:,} series of {steps:,} steps, over the limit of {MAX_VALUES:,} values."
        raise InputError(Fault("", "", problem, "Use fewer nodes, or shorter or coarser series."))
