"""Say why a case is unbounded, by finding one trade that can be repeated for ever at a profit."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.diagnosis.trials import Trials
from mesgrim.diagnosis.wording import amount, listing, spells
from mesgrim.model import Term
from mesgrim.model.families.emissions import emitters
from mesgrim.schema.variables import OPERATION, SOLVED

# What is dumped was counted when it was supplied.
_FLOWS = [name for name in OPERATION if SOLVED[name].unit == "MW" and name != "dumped"]
_MWH_TRADED = 1e6  # any size would do; this one keeps the flows far above the solver's tolerances
_DUST = 1e-5 * _MWH_TRADED


def explain_unbounded(case: Case, changes: Sequence[str], trials: Trials) -> str:
    """Name the prices that earn without limit, or else the user's `changes`."""
    programme = trials.programme(case).unlimited_part()
    flows = [programme.labels[name] for name in _FLOWS if name in programme.labels]
    traded = [Term(case.data.variables["step_weight"], each) for each in flows]
    trial = trials.run(programme.with_row(traded, most=_MWH_TRADED))
    if trial.values is None or trial.objective > -1e-9 * _MWH_TRADED:
        cause = f"what was added to its model or changed in it: {listing(changes)}" if changes else "negative costs"
        return f"No trade in the case earns without limit. Look at {cause}."

    case, ray, when = _busiest_year(case, trial.values)
    lines = [f"The cost has no lower limit, because this trade{when} earns money and nothing limits its size:"]
    lines += _deals(case, ray["supply"], "source", "source_variable_cost", "take {carrier} from")
    lines += _deals(case, ray["intake"], "sink", "sink_price", "sell {carrier} to")
    lines += _removals(case, ray)
    if (ray["unserved"] * case.data["step_weight"]).sum() > _DUST:
        lines.append("  take unserved energy beyond the load, as unserved_may_exceed_load allows")
    if means := list(_means(case, ray)):
        lines.append(f"  by way of {listing(means)}")
    lines.append("Fix: correct the price, or limit one of these with a fixed capacity (existing) or a max_capacity.")
    return "\n".join(lines)


def _busiest_year(case: Case, ray: xr.Dataset) -> tuple[Case, xr.Dataset, str]:
    """Keep the period and draw in which most is traded, and give the words that name them."""
    dims = [dim for dim in ("period", "draw") if dim in ray.dims]
    if not dims:
        return case, ray, ""
    mw = [ray[name].sum([dim for dim in ray[name].dims if dim not in dims]) for name in _FLOWS if name in ray]
    traded = sum(mw[1:], mw[0]).transpose(*dims)
    at = dict(zip(dims, map(int, np.unravel_index(traded.values.argmax(), traded.shape)), strict=True))
    when = ", ".join(f"{dim} {ray[dim].values[position]}" for dim, position in at.items())
    return replace(case, data=case.data.isel(at, drop=True)), ray.isel(at, drop=True), f" (shown for {when})"


def _deals(case: Case, mw: xr.DataArray, kind: str, price: str, action: str) -> Iterator[str]:
    mwh = mw * case.data["step_weight"]
    yearly = mwh.sum("time").values
    for name in np.flatnonzero((yearly > _DUST).any(axis=1)):
        place = {kind: name, "node": yearly[name].argmax()}
        others = np.count_nonzero(yearly[name] > _DUST) - 1
        elsewhere = f", and at {others} more node{'s' * int(others > 1)}" if others else ""
        here, data = mwh.isel(place), case.data.isel(place)
        mean_price = float((here * data[price]).sum() / here.sum())
        carrier = data[f"{kind}_carrier"].item()
        unit = data["carrier_unit"].sel(carrier=carrier).item()
        yield (
            f"  {action.format(carrier=carrier)} {data[kind].item()!r} at {data['node'].item()} "
            f"for {amount(mean_price)} EUR/{unit} ({spells(case, here.values > 1e-3 * here.values.max())}){elsewhere}"
        )


def _removals(case: Case, ray: xr.Dataset) -> Iterator[str]:
    data = case.data.variables
    for kind, variable, t_per_mwh in emitters(data):
        tonnes = ray.variables[variable] * t_per_mwh * (data["co2_price"] > 0) * data["step_weight"]
        for name in data[kind].values[tonnes.sum(["node", "time"]).values < -_DUST].tolist():
            yield f"  earn the co2_price on the negative emissions of {name!r}"


def _means(case: Case, ray: xr.Dataset) -> Iterator[str]:
    """Name the converters, stores and networks that the trade passes through."""
    for variable, dim, names in (
        ("conversion", "converter", "converter"),
        ("charge", "store", "store"),
        ("flow", "edge", "edge_network"),
    ):
        mwh = ray[variable] * case.data["step_weight"]
        used = mwh.sum([other for other in mwh.dims if other != dim]).values > _DUST
        yield from map(repr, dict.fromkeys(case.data[names].values[used].tolist()))
