"""Say why a case is unbounded, by finding one trade that can be repeated for ever at a profit."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from mesgrim.api.trials import Trials
from mesgrim.api.wording import amount, listing, spells
from mesgrim.case import Case
from mesgrim.model import Term, build_model, total

_FLOWS = ("supply", "intake", "conversion", "charge", "discharge", "flow")
_MWH_TRADED = 1e6  # any size would do; this one keeps the flows far above the solver's tolerances
_DUST = 1e-5 * _MWH_TRADED


def explain_unbounded(case: Case, changes: Sequence[str], trials: Trials) -> str:
    """Name the prices that earn without limit, or else the user's `changes`."""
    model = build_model(_unlimited_part(case))
    traded = total([Term(case.data.variables["step_weight"], model.labels[name]) for name in _FLOWS], model)
    if traded.nterm:
        model.add_constraints(traded, "<=", _MWH_TRADED, name="size_of_trade")
    trial = trials.run(model)
    if trial.values is None or trial.objective > -1e-9 * _MWH_TRADED:
        cause = f"what was added to its model or changed in it: {listing(changes)}" if changes else "negative costs"
        return f"No trade in the case earns without limit. Look at {cause}."

    ray = trial.values
    lines = ["The cost has no lower limit, because this trade earns money and nothing limits its size:"]
    lines += _deals(case, ray["supply"], "source", "source_variable_cost", "take {carrier} from")
    lines += _deals(case, ray["intake"], "sink", "sink_price", "sell {carrier} to")
    if means := list(_means(case, ray)):
        lines.append(f"  by way of {listing(means)}")
    lines.append("Fix: correct the price, or limit one of these with a fixed capacity (existing) or a max_capacity.")
    return "\n".join(lines)


def _unlimited_part(case: Case) -> Case:
    """Take away every demand and every finite limit. What is still feasible then can be scaled up at will."""
    data = case.data
    return case.with_data(
        demand_load=xr.zeros_like(data["demand_load"]),
        asset_existing=xr.zeros_like(data["asset_existing"]),
        asset_max_capacity=data["asset_max_capacity"].where(np.isinf(data["asset_max_capacity"]), 0),
        target_value=data["target_value"].where(data["target_kind"] == "min_share", 0),
    )


def _deals(case: Case, mw: xr.DataArray, kind: str, price: str, action: str) -> Iterator[str]:
    mwh = mw * case.data["step_weight"]
    for name, node in np.argwhere(mwh.sum("time").values > _DUST):
        place = {kind: name, "node": node}
        here, data = mwh.isel(place), case.data.isel(place)
        mean_price = float((here * data[price]).sum() / here.sum())
        yield (
            f"  {action.format(carrier=data[f'{kind}_carrier'].item())} {data[kind].item()!r} at {data['node'].item()} "
            f"for {amount(mean_price)} EUR/MWh ({spells(case, here.values > 1e-3 * here.values.max())})"
        )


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
