"""Targets on yearly totals, in each period or over all together, and for the mean over the draws."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mesgrim.model.builder import Builder
from mesgrim.model.capacities import Capacities
from mesgrim.model.carriers import is_energy, unit_of
from mesgrim.model.families.emissions import emitters
from mesgrim.model.terms import Array, Data, Term
from mesgrim.model.vintages import new_capacity
from mesgrim.model.weights import expected_hours
from mesgrim.schema.carriers import ENERGY

SIGNS = {"min_share": ">=", "max_emissions": "<=", "max_supply": "<=", "max_unserved": "<=", "max_investment": "<="}


def add_rows(builder: Builder, _: Capacities) -> None:
    """Add one constraint for each kind of target. A cumulative one has a single row, under the first period."""
    data = builder.data
    has_row = np.isfinite(data["target_value"]) & (~data["target_cumulative"] | builder.is_first("period"))
    for kind, sign in SIGNS.items():
        if (of_kind := data["target_kind"] == kind).values.any():
            bound = 0.0 if kind == "min_share" else data["target_value"] + existing_investment(data, kind)
            terms = _rows(builder, of_kind.values.nonzero()[0].tolist())
            dims = ("target", *builder.periods)
            builder.labels[kind] = builder.add_rows(kind, dims, terms, sign, bound, where=of_kind & has_row)


def counted(data: Data, labels: Data, target: int, *, share: Array = 0.0) -> list[tuple[xr.Variable, xr.Variable]]:
    """Give the coefficients and variables whose sum a target bounds: within a period, or over all if cumulative.

    For a ``min_share`` that is the supply of its sources, less `share` of all supply. `labels` may also be values.
    """
    kind = data["target_kind"].values[target]
    if kind == "max_investment":
        paid_for = [(xr.Variable((), 1.0), labels[name]) for name in ("asset_capacity", "closed") if name in labels]
        built = new_capacity(data, labels) if "period" in data else paid_for
        return [(data["asset_capex"] * size, each) for size, each in built]
    years = data["period_span"] if data["target_cumulative"].values[target] else 1
    hours = expected_hours(data) * years
    if kind == "max_unserved":
        return [(data["target_demands"].isel(target=target) * hours, labels["unserved"])]
    if kind == "max_emissions":
        hours = hours * ~data["target_skips_node"].isel(target=target)
        return [
            (data[f"target_{each.kind}s"].isel(target=target) * each.t_per_mwh * hours, labels[each.variable])
            for each in emitters(data)
        ]
    per_mwh = data["target_sources"].isel(target=target).astype(float)
    if kind == "min_share":
        per_mwh = per_mwh - share * is_energy(data, "source_carrier")
    terms = [(per_mwh * hours, labels["supply"])]
    if "inflow" in labels:
        counts = data["target_stores"].isel(target=target).astype(float) - (
            share * is_energy(data, "store_carrier") if kind == "min_share" else 0.0
        )
        terms.append((counts * data["store_discharge_efficiency"] * hours, labels["inflow"]))
    if data["target_credits_last_step"].values[target]:
        weight, level = data["draw_probability"] * years, labels["level"]
        terms += [(-weight, level.isel(time=-1)), (weight, level.roll(time=1).isel(time=-1))]
    return terms


def counted_in(data: Data, target: int) -> str:
    """Give what stands for MWh in a target: the unit of the supply or the demand that it counts."""
    if data["target_kind"].values[target] == "max_emissions":
        return ENERGY
    units = [
        *unit_of(data, "source_carrier").values[data["target_sources"].values[target]],
        *unit_of(data, "store_carrier").values[data["target_stores"].values[target]],
        *unit_of(data).values[data["target_demands"].values[target].any(axis=1)],
    ]
    return str(units[0]) if units else ENERGY


def existing_investment(data: Data, kind: str) -> float:
    """Give what `counted` holds too much: without periods, a capacity includes what was there and costs nothing."""
    if kind != "max_investment" or "period" in data:
        return 0.0
    return float((data["asset_capex"] * data["asset_existing"]).values.sum())


def _rows(builder: Builder, targets: list[int]) -> Iterator[Term]:
    # One term at a time: together they would take memory for targets by sources by nodes by steps.
    for target in targets:
        into = {"target": xr.Variable((), target)}
        if builder.data["target_cumulative"].values[target]:
            into["period"] = xr.Variable((), 0)
        share = builder.data["target_value"].isel(target=target)
        yield from (Term(*each, into=into) for each in counted(builder.data, builder.labels, target, share=share))
