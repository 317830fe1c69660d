"""What a result with periods builds, as one table that the sections of a pathway share."""

import numpy as np
import pandas as pd

from mesgrim.results import ResultData
from mesgrim.results.arrays import Arrays
from mesgrim.results.indicators import trace_mw

_NEAR = 1e-4  # an interior-point solver stops just short of a bound


def plan_of(result: ResultData) -> pd.DataFrame:
    """Give a row for each asset and period.

    The columns ``capacity`` and ``new`` are in MW or MWh, with traces set to 0. ``units`` is NaN without a unit size,
    and ``investment_eur`` is paid in full and not discounted. ``kind`` is ``power``, ``energy`` or ``network``.
    ``has_limit`` marks where building is bounded, and ``limit`` names the field whose bound is reached, if any.
    """
    arrays = Arrays(result.data)
    periods, least = arrays.names("period"), trace_mw(arrays)
    capacity, new = (np.where(each.values > least, each.values, 0.0) for each in (arrays.capacity, arrays.built))
    size, whole, sized = (_of_assets(arrays, name) for name in ("unit_size", "whole_units", "sized"))
    most_built, most = _of_assets(arrays, "max_build"), _of_assets(arrays, "max_capacity")
    # With whole units a limit is reached as soon as there is no room for one more.
    room = np.where(whole, size * (1 - _NEAR), least)
    full = {
        "max_build": sized & (new > 0) & (new * (1 + _NEAR * ~whole) + room > most_built),
        "max_capacity": sized & (capacity > 0) & (capacity * (1 + _NEAR * ~whole) + room > most),
    }
    columns = {name: _of_assets(arrays, name) for name in ("technology", "part", "node", "to_node", "carrier")}
    columns |= {
        "kind": np.where(columns["to_node"] != "", "network", columns["part"]),
        "period": np.broadcast_to(periods, new.shape),
        "capacity": capacity,
        "new": new,
        "units": np.where(whole, (new / size).round(), new / size),
        "investment_eur": new * _of_assets(arrays, "capex"),
        "has_limit": sized & np.isfinite(np.minimum(most_built, most)),
        "limit": np.select(list(full.values()), list(full), ""),
    }
    return pd.DataFrame({name: each.ravel() for name, each in columns.items()})


def by_period(rows: pd.DataFrame, column: str, periods: tuple[int, ...]) -> pd.DataFrame:
    """Sum a column into a row for each period, and a column for each technology that has any."""
    table = rows.groupby(["period", "technology"], sort=False)[column].sum().unstack(fill_value=0.0)
    return table.loc[:, table.any()].reindex(list(periods), fill_value=0.0)


def _of_assets(arrays: Arrays, field: str) -> np.ndarray:
    return arrays.per_period(getattr(arrays, f"asset_{field}"))
