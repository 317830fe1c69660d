"""Find a min_capacity that no plan of building and closing can meet, whatever the operation."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np
import xarray as xr

from mesgrim.case import Case
from mesgrim.case.effects import without
from mesgrim.case.own_rows import with_constraints
from mesgrim.diagnosis.imbalance import minimise
from mesgrim.diagnosis.trials import Trials
from mesgrim.diagnosis.wording import amount
from mesgrim.model.carriers import unit_of
from mesgrim.schema.carriers import restated
from mesgrim.schema.family import Effect
from mesgrim.schema.variables import VARIABLES


def unreachable_capacity(case: Case, trials: Trials) -> str:
    """Name the first capacity and period whose min_capacity cannot be met beside those before it."""
    if not case.uses("asset_min_capacity"):
        return ""
    idle, least = _at_rest(case), case.data["asset_min_capacity"]
    asked = np.flatnonzero(least.values)

    def fails(count: int) -> bool:
        kept = least.copy()
        kept.values.flat[asked[count:]] = 0
        return minimise(idle.with_data(asset_min_capacity=kept), trials, "supply", 0.0).status == "infeasible"

    if not fails(len(asked)) or not (count := bisect_left(range(len(asked)), True, key=fails)):
        return ""
    return _in_words(case, dict(zip(least.dims, np.unravel_index(asked[count - 1], least.shape), strict=True)))


def _at_rest(case: Case) -> Case:
    """Give one step of `case` in which nothing has to flow, so that only the limits on capacities are left."""
    case = with_constraints(case, False)
    limits = [name for name, each in VARIABLES.items() if each.effect is Effect.RESTRICTS and each.over != "asset"]
    data = without(case, limits).data.isel(time=[0], target=[])
    return replace(case, data=data).with_data(
        demand_load=xr.zeros_like(data["demand_load"]), store_start_level=data["store_start_level"] * 0
    )


def _in_words(case: Case, place: dict) -> str:
    about = case.data.isel(place)
    name, node, to_node = (about[f"asset_{each}"].item() for each in ("technology", "node", "to_node"))
    measure = "MWh" if about["asset_part"] == "energy" else "MW"
    unit = restated(measure, unit_of(case.data.variables, "asset_carrier").values[place["asset"]])
    where = f"from {node} to {to_node}" if to_node else f"at {node}"
    when = f" in {about['period'].item()}" if "period" in place else ""
    first = (
        f"The min_capacity of {name} {where}, {amount(float(about['asset_min_capacity']))} {unit}{when}, cannot be met"
    )
    if not about["asset_sized"]:
        return f"{first}: what has closed stays closed.\nFix: set min_capacity in the periods before too, or add capex."
    units = f" in whole units of {amount(float(about['asset_unit_size']))} {unit}" if about["asset_whole_units"] else ""
    over = ", over the lifetime of what is built" if case.periods else ""
    return (
        f"{first}{units} within max_capacity and the limits on building{over}.\nFix: lower it, or raise those limits."
    )
