"""How good a point is."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np


class Residuals(NamedTuple):
    """The standing of a point, or of a part of one.

    The errors are the largest residuals of the primal and the dual rows. ``bound`` is what the duals of the rows prove
    on their own, provided that their ``violation``, relative as in the certificate, is negligible.
    """

    cost: float
    bound: float
    complementarity: float
    primal_error: float
    dual_error: float
    violation: float

    @property
    def spread(self) -> float:
        """How far the cost lies from the bound. What exceeds the complementarity comes from the residuals."""
        return abs(self.cost - self.bound)

    @classmethod
    def of(cls, parts: Iterable["Residuals"], constant: float) -> "Residuals":
        """Put the parts together."""
        table = np.array(list(parts))
        cost, bound, complementarity = table[:, :3].sum(axis=0)
        return cls(cost + constant, bound + constant, complementarity, *table[:, 3:].max(axis=0))
