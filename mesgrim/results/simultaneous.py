"""Stores that charge while they discharge, and edges that carry flow both ways at once."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from mesgrim.results.arrays import Arrays
from mesgrim.results.indicators import TRACE, peak_mw, trace_mwh
from mesgrim.results.tables import frame
from mesgrim.results.wording import energy
from mesgrim.schema.carriers import ENERGY
from mesgrim.schema.variables import STEP_DIMENSIONS

# At the usual gap, an interior-point solver leaves opposed flows of up to about this share of the peak in every step.
_STEP_COUNTS = 1e-3
# A smaller share of supply is of the size of that gap, and changes no conclusion.
_LOSS_MATTERS = 1e-4

COLUMNS: dict[str, type] = {
    "technology": str,
    "kind": str,
    "steps": int,
    "first_step": str,
    "mwh_per_year": float,
    "lost_mwh_per_year": float,
}


def table(arrays: Arrays) -> pd.DataFrame:
    """List the stores and networks with opposed flows: in how many steps, how much, and the energy that it loses.

    The loss is what the nodes would keep if the opposed parts were cancelled with every store level unchanged. Only
    steps with a sizeable opposed flow are counted, over all periods and draws. The energy is that of every step, in a
    mean year.
    """
    peak = peak_mw(arrays)
    rows = []
    for name, kind, opposed, lost in _opposed(arrays):
        largest = opposed.max([dim for dim in opposed.dims if dim not in STEP_DIMENSIONS])
        if largest.values.max() > TRACE * peak:
            steps = np.argwhere(largest.values > _STEP_COUNTS * peak)
            first = _step(arrays, dict(zip(map(str, largest.dims), steps[0], strict=True))) if len(steps) else ""
            rows.append((name, kind, len(steps), first, arrays.yearly(opposed), arrays.yearly(lost)))
    return frame(COLUMNS, rows)


def losses_by_carrier(arrays: Arrays) -> dict[str, xr.Variable]:
    """Give the MW that opposed flows lose in each step, over all nodes.

    For an edge this is more than `table` counts: it includes the loss on what is sent only to be sent back.
    """
    losses: dict[str, xr.Variable] = {}

    def add(carrier: str, mw: xr.Variable) -> None:
        losses[carrier] = mw.sum([dim for dim in mw.dims if dim not in STEP_DIMENSIONS]) + losses.get(carrier, 0.0)

    for carrier, (*_, lost) in zip(arrays.names("store_carrier"), _opposed_in_stores(arrays), strict=True):
        add(carrier, lost)
    for carrier in dict.fromkeys(arrays.names("edge_carrier")):
        own = np.flatnonzero(arrays.edge_carrier.values == carrier)
        forward, backward, efficiency = arrays.flow[own, 0], arrays.flow[own, 1], _mean_efficiency(arrays)[own]
        in_vain = _smaller(forward, backward / efficiency) + _smaller(backward, forward / efficiency)
        add(carrier, in_vain * (1 - efficiency))
    return losses


def remarks(arrays: Arrays, rows: list[dict], supply_mwh: float) -> tuple[list[str], list[str]]:
    """Put the rows of `table` into words: warnings where energy is wasted, and notes where next to none is."""
    warnings, notes = list[str](), list[str]()
    least_mwh = trace_mwh(arrays)
    for row in rows:
        if not row["steps"] and row["mwh_per_year"] <= least_mwh:
            continue
        what = "charges and discharges at once" if row["kind"] == "store" else "carries flow both ways at once"
        steps = f"{row['steps']:,} step{'' if row['steps'] == 1 else 's'}, first at {row['first_step']}"
        opening = f"{row['technology']} {what} in {steps if row['steps'] else 'small amounts'}"
        lost = row["lost_mwh_per_year"]
        share = f" ({100 * lost / supply_mwh:.2g}% of supply)" if supply_mwh > 0 else ""
        if (unit := arrays.unit_of(row["technology"])) != ENERGY:
            # Losses would be a way to be rid of CO2 without emitting it.
            matters = lost > _STEP_COUNTS * peak_mw(arrays)
            (warnings if matters else notes).append(f"{opening}, and loses {energy(lost, unit)} a year that way.")
        elif lost > _LOSS_MATTERS * supply_mwh:
            warnings.append(
                f"{opening}, and loses {energy(lost)} a year that way{share}. "
                "A least-cost model does so where energy is worth nothing, or where wasting it helps to meet a target."
            )
        elif lost > 0:
            notes.append(f"{opening}. That loses only {energy(lost)} a year{share}.")
        else:
            notes.append(f"{opening}. That loses no energy.")
    return warnings, notes


def _opposed_in_stores(arrays: Arrays) -> Iterator[tuple[str, str, xr.Variable, xr.Variable]]:
    for index, name in enumerate(arrays.names("store")):
        charge, discharge = arrays.charge[index], arrays.discharge[index]
        round_trip = arrays.store_charge_efficiency[index] * arrays.store_discharge_efficiency[index]
        yield name, "store", _smaller(charge, discharge), _smaller(charge, discharge / round_trip) * (1 - round_trip)


def _opposed(arrays: Arrays) -> Iterator[tuple[str, str, xr.Variable, xr.Variable]]:
    """Yield (technology, kind, the smaller of the two flows, the MW lost)."""
    yield from _opposed_in_stores(arrays)
    for name in dict.fromkeys(arrays.names("edge_network")):
        own = np.flatnonzero(arrays.edge_network.values == name)
        opposed = _smaller(arrays.flow[own, 0], arrays.flow[own, 1])
        yield name, "network", opposed, 2 * opposed * (1 - _mean_efficiency(arrays)[own])


def _mean_efficiency(arrays: Arrays) -> xr.Variable:
    """Give the efficiency that, both ways, loses as much on a round trip. A gain or mere rounding counts as none."""
    there, back = arrays.edge_efficiency, arrays.edge_back_efficiency
    return there.where(back.isnull(), ((there * back) ** 0.5).round(12).clip(max=1))


def _step(arrays: Arrays, place: dict[str, int]) -> str:
    stamp = np.datetime_as_string(arrays.time.values[place.pop("time")], "m").replace("T", " ")
    return ", ".join([stamp, *(f"{dim} {arrays.names(dim)[position]}" for dim, position in place.items())])


def _smaller(first: xr.Variable, second: xr.Variable) -> xr.Variable:
    return first.copy(deep=False, data=np.minimum(first.values, second.values).clip(min=0))
