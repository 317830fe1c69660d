"""The largest case that is read."""

import math

from mesgrim.errors import Fault, InputError

MAX_NODES = 5_000
MAX_STEPS = 2_000_000
MAX_PERIODS = 200
MAX_DRAWS = 100_000
MAX_NAMES = 1_000  # of carriers, or in one section such as sources
MAX_VALUES = 250_000_000  # in one array: 2 GB
MAX_PLACES = 25_000_000  # nodes times carriers and technologies, in all periods
MAX_VINTAGES = 100_000_000  # capacities times periods, times the periods in which they can be built
MAX_DRAWN_VALUES = 100_000_000  # in a saved set of draws, far above any that a model can be sized for


def require_room(*, rows: int, steps: int, what: str) -> None:
    """Refuse an array that is too large, before it is made."""
    if rows * steps > MAX_VALUES:
        problem = f"{what} would hold {rows:,} series of {steps:,} steps, over the limit of {MAX_VALUES:,} values."
        raise InputError(Fault("", "", problem, "Use fewer nodes, or shorter or coarser series."))


def require_product(limit: int, **counts: int) -> None:
    """Refuse counts that are each within their own limit, but too large together."""
    if math.prod(counts.values()) > limit:
        product = " x ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items() if count > 1)
        problem = f"The case is too large: {product} is over the limit of {limit:,}."
        raise InputError(Fault("", "", problem, "Use fewer of any of these."))
