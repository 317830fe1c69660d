"""The flows of a result step by step, summed over the nodes."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Hourly:
    """What one pass over the flows leaves; those by node would take too much memory to keep.

    Attributes
    ----------
    totals
        By carrier: the MW of each (side, technology), steadiest first. A network leaves only its losses.
    count, size
        By node: how many flows it has, and their sum over all steps.
    """

    totals: dict[str, pd.DataFrame]
    count: np.ndarray
    size: np.ndarray

    @classmethod
    def of(
        cls, flows: Mapping[str, Iterable[tuple[tuple[str, str], np.ndarray]]], networks: Collection[str], least: float
    ) -> "Hourly":
        """Sum the flows of `View.flows`, by carrier, leaving out those that never exceed `least`."""
        totals = {}
        count: Any = 0
        size: Any = 0.0
        for carrier, own in flows.items():
            columns: dict[tuple[str, str], Any] = {}
            for (side, name), mw in own:
                key = ("use" if name in networks else side), name
                columns[key] = columns.get(key, 0.0) + mw.sum(axis=0)
                count, size = count + (np.abs(mw).max(axis=1) > least), size + np.abs(mw).sum(axis=1)
            table = pd.DataFrame(columns).rename_axis(columns=["side", "technology"])
            table = table.loc[:, table.abs().max() > least]
            unsteadiness = table.std() / table.mean().abs()
            unsteadiness[table.columns.get_level_values("technology") == "demand"] = -1
            totals[carrier] = table[unsteadiness.sort_values(kind="stable").index]
        return cls(totals, count, size)
