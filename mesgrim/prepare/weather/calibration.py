"""Round capacity factors for a case, and scale them to a known mean."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from mesgrim.errors import Fault, InputError

DECIMALS = 4
# Smaller capacity factors carry no energy to speak of, and spoil the scaling of the LP.
SMALLEST = 1e-3
_FACTORS = (0.25, 0.8, 1.25, 1.6, 2.0, 2.5)


def rounded(capacity_factor: np.ndarray) -> np.ndarray:
    """Give the values as they are written: at most 1, four decimals, and 0 below a thousandth."""
    return np.where(capacity_factor < SMALLEST, 0.0, np.minimum(capacity_factor, 1.0)).round(DECIMALS)


def per_node(
    series: Mapping[str, Callable[[float], np.ndarray]], means: pd.Series | None, hours: pd.Index
) -> pd.DataFrame:
    """Give a column per node, each scaled to its mean if there are `means`."""
    columns = {node: at_mean(one, None if means is None else means[node], node=node) for node, one in series.items()}
    return pd.DataFrame(columns, hours)


def at_mean(series: Callable[[float], np.ndarray], mean: float | None, *, node: str) -> np.ndarray:
    """Give ``series(factor)``, rounded, for the factor that yields `mean`; with no mean the factor is 1."""
    if mean is None:
        return rounded(series(1.0))

    def excess(factor: float) -> float:
        return float(rounded(series(factor)).mean()) - mean

    # Storms stop turbines, so the mean falls again at large factors: take the first crossing.
    if excess(_FACTORS[0]) <= 0:
        for high in _FACTORS[1:]:
            if excess(high) >= 0:
                return rounded(series(brentq(excess, _FACTORS[0], high, xtol=1e-7)))
    raise InputError(
        Fault(
            "",
            f"node {node}",
            f"The weather gives a mean capacity factor of {series(1.0).mean():.3f}, too far from {mean:g}.",
            "Check that the means are fractions (0.25, not 25), and that their column is for this technology.",
        )
    )
