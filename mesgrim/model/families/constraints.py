"""The user's own linear rows: ``own_row`` for a year or for all years, and ``own_step_row`` for each step."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.terms import Data, Term, position, spread
from mesgrim.model.vintages import new_capacity
from mesgrim.schema.families.constraints import CAPACITIES, LEVELS, NEW
from mesgrim.schema.variables import STEP_DIMENSIONS

ROWS = {"own_row": False, "own_step_row": True}  # whether they hold in each step
_SIDES = pd.Index(["max", "min"], name="side")
_RATED = {"source": "supply", "sink": "intake", "converter": "conversion"}
_SCOPE = ("constraint_per_time", "constraint_per_draw", "constraint_cumulative")


@dataclass(frozen=True)
class Part:
    """Terms of one sort: `factor` times `variable`, which is None for a constant, goes to the constraints at `rows`."""

    rows: xr.Variable
    factor: xr.Variable
    variable: xr.Variable | None
    per_draw: bool
    cumulative: bool
    terms: list[int]


def add_rows(builder: Builder, _: Capacities) -> None:
    """Add a row for each finite side. A mean stands under the first draw, and a total under the first period."""
    data = builder.data
    builder.indexes["side"] = _SIDES
    for name, per_time in ROWS.items():
        if not (chosen := data["constraint_per_time"] == per_time).values.any():
            continue
        found = list(parts(data, builder.labels, per_time=per_time))
        constant = add_up(data, [part for part in found if part.variable is None], per_time=per_time)
        if builder.periods:
            constant = constant.where(~data["constraint_cumulative"], constant.sum("period"))
        least, most = (each - constant for each in bounds(data, per_time=per_time))
        is_max = builder.is_first("side")
        bound = _where(is_max, most, least)
        sign = _where(is_max, _where(least == most, "=", "<="), ">=")
        where = chosen & np.isfinite(bound) & (is_max | (least != most))
        where &= data["constraint_per_draw"] | builder.is_first("draw")
        where &= ~data["constraint_cumulative"] | builder.is_first("period")
        terms = [_term(part, part.variable) for part in found if part.variable is not None]
        nothing = Term(0.0, xr.Variable((), 0))
        dims = ("constraint", "side", *_dims(data, per_time=per_time))
        builder.labels[name] = builder.add_rows(name, dims, terms or [nothing], sign, bound, where=where)


def bounds(data: Data, *, per_time: bool) -> tuple[xr.Variable, xr.Variable]:
    """Give the least and the most of each constraint, by step or not."""
    first = {} if per_time else {"time": 0}
    least, most = (data[f"constraint_{side}"].isel(first, missing_dims="ignore") for side in ("min", "max"))
    return least, most


def parts(data: Data, labels: Data, *, per_time: bool) -> Iterator[Part]:
    """Give the terms of the constraints that hold `per_time`, or of the others. `labels` may also be values."""
    rows = position(data, "constraint", data["term_constraint"]).values
    columns = [data["term_kind"].values, data["term_quantity"].values, *(data[name].values[rows] for name in _SCOPE)]
    sorts: dict[tuple, list[int]] = defaultdict(list)
    for at, sort in enumerate(zip(*(each.tolist() for each in columns), strict=True)):
        sorts[sort].append(at)
    for (kind, quantity, in_steps, per_draw, cumulative), terms in sorts.items():
        if in_steps != per_time:
            continue
        coefficient, weight = data["term_coefficient"][terms], xr.Variable((), 1.0)
        if quantity in (*CAPACITIES, *NEW):
            unvaried = {dim: 0 for dim, varies in (("time", per_time), ("draw", per_draw)) if not varies}
            coefficient = coefficient.isel(unvaried, missing_dims="ignore")
        elif not per_time:
            weight = _weight(data, quantity, per_draw=per_draw, cumulative=cumulative)
        for factor, variable in _quantity(data, labels, kind, quantity, terms):
            into = xr.Variable("term", rows[terms])
            yield Part(into, coefficient * factor * weight, variable, per_draw, cumulative, terms)


def add_up(data: Data, found: Iterable[Part], *, per_time: bool) -> xr.Variable:
    """Add up parts that hold values, by constraint and period. A mean over the draws is repeated in each."""
    sizes = {dim: data[dim].size for dim in ("constraint", *_dims(data, per_time=per_time))}
    total = np.zeros(tuple(sizes.values()))
    for part in found:
        amount = part.factor if part.variable is None else part.factor * part.variable
        summed = [dim for dim, kept in (("time", per_time), ("draw", part.per_draw)) if not kept and dim in amount.dims]
        shape = {"term": part.rows.size} | {dim: size for dim, size in sizes.items() if dim != "constraint"}
        np.add.at(total, part.rows.values, spread(amount.sum(summed, skipna=False), shape))
    return xr.Variable(tuple(sizes), total)


def discount(data: Data) -> xr.Variable:
    """Give what 1 EUR, charged on a sum that is not by step, counts for in the total cost."""
    worth, cumulative = data["period_weight"], data["constraint_cumulative"]
    lasting = data["term_constraint"].values[~np.isin(data["term_quantity"].values, NEW)]
    once = xr.Variable("constraint", ~np.isin(data["constraint"].values, lasting))
    return _where(once, data["period_discount"], _where(cumulative, worth / data["period_span"], worth))


def prices(data: Data, duals: dict[str, xr.Variable]) -> xr.Variable:
    """Turn the duals of `ROWS` into what a unit of each sum is charged, in the money of its own period and draw."""
    worth, cumulative, yearly = data["period_weight"], data["constraint_cumulative"], discount(data)
    price = xr.zeros_like(cumulative * worth * data["draw_probability"] * data["step_weight"], float)
    for name, by_side in duals.items():
        dual = by_side.sum("side")
        per_draw = dual / data["draw_probability"]
        dual = _where(data["constraint_per_draw"], per_draw, dual.isel(draw=0, missing_dims="ignore"))
        dual = _where(cumulative, dual.isel(period=0, missing_dims="ignore"), dual)
        price = price - dual / (worth * data["step_weight"] if ROWS[name] else yearly)
    return price


def _dims(data: Data, *, per_time: bool) -> tuple[str, ...]:
    return tuple(dim for dim in STEP_DIMENSIONS if dim in data and (per_time or dim != "time"))


def _where(condition: xr.Variable, one: xr.Variable | str, other: xr.Variable | str) -> xr.Variable:
    return xr.where(condition, one, other)


def _term(part: Part, labels: xr.Variable) -> Term:
    first = {dim: xr.Variable((), 0) for dim, one in (("draw", not part.per_draw), ("period", part.cumulative)) if one}
    return Term(part.factor, labels, into={"constraint": part.rows, **first})


def _weight(data: Data, quantity: str, *, per_draw: bool, cumulative: bool) -> xr.Variable:
    """Give what each step counts for: a flow is summed to a year, and a level is averaged over it."""
    weight = data["step_weight"]
    if quantity == "final_level":
        weight = xr.Variable("time", np.arange(weight.size) == weight.size - 1).astype(float)
    elif quantity in LEVELS:
        weight = weight / weight.values.sum()
    return weight * (1 if per_draw else data["draw_probability"]) * (data["period_span"] if cumulative else 1)


def _quantity(
    data: Data, labels: Data, kind: str, quantity: str, terms: list[int]
) -> list[tuple[xr.Variable | float, xr.Variable | None]]:
    """Give the factors and the variables, along ``term``, that make up a quantity."""
    which, node = data["term_position"][terms], data["term_node"][terms]
    site = {kind: which} if kind == "edge" else {kind: which, "node": position(data, "node", node)}

    def here(array: xr.Variable) -> xr.Variable:
        return array.isel(site)

    if quantity in (*CAPACITIES, *NEW):
        asset, share = _asset(data, kind, quantity, site)
        if quantity in CAPACITIES:
            return [(share, labels["asset_capacity"].isel(asset=asset))]
        if "period" not in data:
            existing = data["asset_existing"].isel(asset=asset)
            paid_for = [labels[name].isel(asset=asset) for name in ("asset_capacity", "closed") if name in labels]
            return [*((share, each) for each in paid_for), (-share * existing, None)]
        return [
            (share * size.isel(asset=asset, missing_dims="ignore"), built.isel(asset=asset))
            for size, built in new_capacity(data, labels)
        ]
    if kind == "edge":
        direction = (here(data["edge_from"]) != node).astype(int)
        return [(1.0, labels["flow"].isel(edge=which, direction=direction))]
    if quantity == "demand":
        return [(here(data["demand_load"]), None)]
    if kind not in _RATED:
        return [(1.0, here(labels[quantity.removeprefix("final_")]))]
    factor = here(data["converter_rating"]) if kind == "converter" else 1.0
    if quantity == "emissions":
        factor = factor * (here(data[f"{kind}_emissions"]) if f"{kind}_emissions" in data else 0.0)
    return [(factor, here(labels[_RATED[kind]]))]


def _asset(
    data: Data, kind: str, quantity: str, site: dict[str, xr.Variable]
) -> tuple[xr.Variable, xr.Variable | float]:
    """Give the asset of each term, and how much of it counts: with a duration, a store's power follows its energy."""
    if kind != "store":
        return data[f"{kind}_asset"].isel(site), 1.0
    energy, duration = data["store_energy_asset"].isel(site), data["store_duration"].isel(site)
    if quantity in ("energy_capacity", "new_energy"):
        return energy, 1.0
    return data["store_power_asset"].isel(site).where(duration.isnull(), energy), 1 / duration.fillna(1)
