"""What the user's own constraints reach and cost, as rows of the table of targets."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.model.families.constraints import add_up, bounds, parts
from mesgrim.model.terms import spread
from mesgrim.results.arrays import Arrays


def rows(arrays: Arrays) -> Iterator[tuple]:
    """Give the name, kind, bound, value, unit, price, unit of price and node of each constraint, by period.

    Bound and value are those of the side, step and draw with the least room. A cumulative constraint has reached the
    sum so far.
    """
    name, node, unit, price_unit = (arrays.names(f"constraint_{k}") for k in ("name", "node", "unit", "price_unit"))
    for at, (reached, least, most) in enumerate(_sums(arrays)):
        final = reached
        if arrays.constraint_cumulative.values[at]:
            final, reached = reached.sum(axis=0, keepdims=True), reached.cumsum(axis=0)
        sides = {"max": (most, most - final), "min": (least, final - least)}
        sides = {kind: side for kind, side in sides.items() if np.isfinite(side[0]).any()} or {"max": sides["max"]}
        bound, room = (np.hstack(each) for each in zip(*sides.values(), strict=True))
        when, place = np.arange(len(room)), room.argmin(axis=1)
        side, row = np.divmod(place, reached.shape[1])
        kinds = np.array(["equals"] * 2 if _is_equation(arrays, at) and len(sides) == 2 else list(sides))[side]
        cells: list[Any] = [kinds, bound[when, place], reached[when, row], _price(arrays, at)]
        kind, limit, value, price = (each if "period" in arrays else each[0] for each in cells)
        yield name[at], kind, limit, value, unit[at], price, price_unit[at], node[at]


def by_side(arrays: Arrays) -> pd.DataFrame:
    """List each bound of constraints that hold for a year or for all, as the table of targets does but for prices."""
    listed = []
    for at, (reached, least, most) in enumerate(_sums(arrays)):
        label, unit = arrays.names("constraint")[at], arrays.names("constraint_unit")[at]
        cumulative, years = (
            arrays.constraint_cumulative.values[at],
            arrays.names("period") if "period" in arrays else [0],
        )
        values = reached[:, 0].cumsum() if cumulative else reached[:, 0]
        for kind, bound in (("min", least[:, 0]), ("max", most[:, 0])):
            cells = list(zip(bound, values, years, strict=True))[-1 if cumulative else 0 :]
            listed += [(label, kind, limit, value, unit, year) for limit, value, year in cells if np.isfinite(limit)]
    table = pd.DataFrame(listed, columns=["target", "kind", "bound", "reached", "unit", "period"])
    return table if "period" in arrays else table.drop(columns="period")


def prices(arrays: Arrays) -> dict[str, Any]:
    """Give the price, by period, of each constraint that is a single row in it."""
    found = {name: _price(arrays, at) for name, at in single_rows(arrays).items()}
    return found if "period" in arrays else {name: price[0] for name, price in found.items()}


def single_rows(data: Arrays | xr.Dataset) -> dict[str, int]:
    """Find the constraints without ``per``."""
    single = (data.constraint_node.values == "") & ~data.constraint_per_draw.values
    return {str(data.constraint_name.values[at]): int(at) for at in np.flatnonzero(single)}


def _sums(arrays: Arrays) -> Iterator[list[np.ndarray]]:
    """Yield the sum, the least and the most of each constraint: a row for each period, a column for the rest."""
    data, values = arrays.variables, {**arrays.variables, "asset_capacity": arrays.capacity}
    in_steps = arrays.names("constraint_per_time")
    sums = {each: add_up(data, parts(data, values, per_time=each), per_time=each) for each in set(map(bool, in_steps))}
    for at, per_time in enumerate(map(bool, in_steps)):
        figures, sizes = (sums[per_time], *bounds(data, per_time=per_time)), sums[per_time][at].sizes
        yield [spread(each[at], sizes).reshape(arrays.period_weight.size, -1) for each in figures]


def _is_equation(arrays: Arrays, at: int) -> bool:
    least, most = arrays.constraint_min[at], arrays.constraint_max[at]
    return bool(((least == most) | (np.isinf(least) & np.isinf(most))).values.all())


def _price(arrays: Arrays, at: int) -> np.ndarray:
    """Give the mean cost of tightening a constraint by one unit, or of raising an equation, by period."""
    charged = arrays.constraint_price[at]
    cost = -charged if _is_equation(arrays, at) else abs(charged)
    # The mean of the differences, so that a price that is the same throughout stays so to the last digit.
    first = cost.isel(time=0, draw=0, missing_dims="ignore")
    mean = arrays.split("period").yearly(cost - first) / arrays.step_weight.values.sum()
    return np.atleast_1d(first.values + mean)
