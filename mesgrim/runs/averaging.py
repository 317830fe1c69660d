"""A case with longer steps that can cost no more than the case itself.

Average any feasible operation over each block of steps. The average keeps the balances and the capacity limits, since
those are linear, and has the same cost if nothing but demand and availability varies within a block. Whatever else
does vary takes its most favourable value in the block, and the energy that this gains may be thrown away.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mesgrim.case import Case, select_time
from mesgrim.case.effects import in_words, unknown_to, without
from mesgrim.case.own_rows import OF_RATED_FLOW, hold_for_averages, with_constraints
from mesgrim.case.sections.steps import relative_lengths
from mesgrim.diagnosis.wording import listing
from mesgrim.model import Leeway
from mesgrim.model.carry_over import rounds
from mesgrim.model.families.converters import input_per_capacity
from mesgrim.model.families.shifting import most_shifted
from mesgrim.schema.families import constraints
from mesgrim.schema.families.cohorts import EFFICIENCIES, STRUCTURE
from mesgrim.schema.family import Effect

# The optional arrays that average soundly, or are dealt with below. Of the others, restrictions are dropped.
_UNDERSTOOD = {
    *("period_span", "period_discount", "period_weight", "draw_probability", "fixed_cost", "carrier_may_dump"),
    *("asset_unit_size", "asset_whole_units", "asset_max_build", "demand_unserved_unbounded"),
    *("asset_min_capacity", *STRUCTURE, *EFFICIENCIES, "cohort_extra_cost"),
    *("store_cyclic", "store_carries_over", "store_min_level", "store_max_level", "store_simultaneous"),
    *("store_max_charge", "store_max_discharge", "edge_one_way", "edge_availability"),
    *("target_cumulative", "target_demands", "target_credits_last_step"),
    *("edge_reactance", "store_inflow", "store_tags", "target_stores"),
    *("carrier_unit", "carrier_pooled", "co_input_converter", "co_input_carrier", "co_input_ratio", "co2_price"),
    *("sink_emissions", "converter_emissions", "target_sinks", "target_converters", "target_skips_node"),
    *("group_max_flow", "group_sources", "group_sinks", "group_converters", "group_edges"),
    *constraints.FAMILY.arrays,
    *("demand_shiftable", "demand_shift_share", "demand_shift_hours", "demand_shift_cost"),
}
_LEVELS = ("store_min_level", "store_max_level")
_OF_VINTAGE_COSTS = ("cohort_extra_cost", "co2_price", *OF_RATED_FLOW)


@dataclass(frozen=True)
class Relaxation:
    """The averaged case and its leeway. ``favoured`` names what was not simply averaged, ``dropped`` what is gone."""

    case: Case
    leeway: Leeway
    favoured: tuple[str, ...]
    dropped: tuple[str, ...]


def why_no_relaxation(case: Case) -> str:
    """Say what in `case` keeps averaging from giving a bound, if anything does."""
    data = case.data.variables
    # Such a store leaks another amount in each round of the steps, which no optional leak can stand for.
    if (data["store_carries_over"] & (data["store_standing_loss"] > 0) & (rounds(data) != 1)).any():
        return "a store with both carry_over and a standing loss"
    revenue = data["demand_revenue"]
    if "time" in revenue.dims and ((revenue != revenue.isel(time=0)) & data["demand_shiftable"]).any():
        return "shiftable demand whose revenue varies over time"
    varies = data["output_efficiency"].isel(output=data["cohort_output_number"])
    steady = "time" not in varies.dims or (varies == varies.isel(time=0)).all()
    if not steady or "time" in data["cohort_efficiency"].dims:
        return "plants or vintages of a converter whose efficiency varies in time"
    if case.uses("cohort_extra_cost") and any("time" in data[name].dims for name in _OF_VINTAGE_COSTS):
        return "a variable cost by vintage, where the carbon, costs or ratings of converters or vintages vary in time"
    unknown = unknown_to(case, _UNDERSTOOD, harmless=[Effect.RESTRICTS])
    return f"a case with {listing(in_words(unknown))}" if unknown else ""


def relax_by_averaging(full: Case, step: int) -> Relaxation:
    """Average `step` rows into one, in such a way that the optimum is a lower bound on that of `full`.

    That holds only if `why_no_relaxation` has nothing to say, or `step` is 1.
    """
    full = _with_carbon_in_costs(full) if step > 1 else full
    holds = hold_for_averages(full) | (step == 1)
    lifted = [f"constraints.{name}" for name in dict.fromkeys(full.data["constraint_name"].values[~holds])]
    full = with_constraints(full, holds)
    dropped = unknown_to(full, _UNDERSTOOD) if step > 1 else []
    averaged = select_time(without(full, [*dropped, *_LEVELS]), step=step)
    blocks, data = _Blocks(averaged, full), full.data.variables
    # A block's level is that after its last row, so only that row's limits are sure to hold for it.
    better = {name: blocks.last(data[name]) for name in _LEVELS}
    favoured = ["limits on levels"] if any(blocks.varies(data[name]).any() for name in _LEVELS) else []

    for name, best, what in (
        ("source_variable_cost", blocks.least, "variable costs"),
        ("source_emissions", blocks.least, "emissions"),
        ("demand_shift_cost", blocks.least, "costs of shifting"),
        ("sink_emissions", blocks.least, "emissions of sinks"),
        ("co_input_ratio", blocks.least, "co_inputs"),
        ("sink_price", blocks.most, "prices"),
        ("output_efficiency", blocks.most, "efficiencies"),
    ):
        if blocks.varies(data[name]).any():
            better[name] = best(data[name])
            favoured.append(what)
    if any(blocks.varies(data[name]).any() for name in OF_RATED_FLOW):
        # Rated on its input, a converter's limit has the varying factor on the side of the capacity, where it averages.
        better["converter_rating"] = xr.ones_like(data["converter_at"], float)
        better["converter_availability"] = blocks.mean(input_per_capacity(data))
        better["converter_variable_cost"] = blocks.least(data["converter_variable_cost"] * data["converter_rating"])
        better["converter_emissions"] = blocks.least(data["converter_emissions"] * data["converter_rating"])
        favoured.append("converter costs")
    if blocks.varies(data["demand_revenue"]).any() or blocks.varies(data["demand_unserved_cost"]).any():
        load = blocks.mean(data["demand_load"])
        better["demand_revenue"] = blocks.mean(data["demand_revenue"] * data["demand_load"]) / load.where(load != 0, 1)
        lost = blocks.least(data["demand_unserved_cost"] + data["demand_revenue"])
        better["demand_unserved_cost"] = lost - better["demand_revenue"]
        favoured.append("the value of demand")
    if blocks.varies(data["demand_shift_share"]).any():
        load = blocks.mean(data["demand_load"])
        better["demand_shift_share"] = blocks.mean(most_shifted(data)) / load.where(load > 0, 1)
    switches = blocks.varies(data["edge_availability"] > 0) & np.isfinite(data["edge_reactance"])
    if switches.any():
        # An edge that is out of service for part of a block is in no cycle then.
        better["edge_reactance"] = data["edge_reactance"].where(~switches.any(switches.dims[1:]), np.inf)
        favoured.append("the flows of edges that fail")
    leaking = (data["store_standing_loss"] > 0) & (step > 1)
    if leaking.any():
        # What leaks depends on the levels within a block, which averaging forgets. Leaking becomes optional instead.
        better["store_standing_loss"] = xr.zeros_like(data["store_standing_loss"])
        favoured.append("standing losses")
    if step > 1 and full.uses("store_simultaneous"):
        # Within a block, a store may well charge in one row and discharge in another.
        better["store_simultaneous"] = xr.ones_like(data["store_simultaneous"])
        favoured.append("the modes of stores")
    if step > 1 and full.uses("target_credits_last_step"):
        # A store may gain more in the last row than over the last block.
        better["target_value"] = data["target_value"].where(~data["target_credits_last_step"], np.inf)
        favoured.append("targets that credit the last step")

    gains = xr.DataArray(blocks.varies(data["output_efficiency"]))
    dumping = (gains & (full.data["output_carrier"] == full.data["carrier"])).any("output").variable
    saves = blocks.varies(data["co_input_ratio"]) & (data["co_input_carrier"] == data["carrier"].to_base_variable())
    dumping = dumping | saves.any("co_input")
    case = averaged.with_data(**{name: xr.DataArray(values) for name, values in better.items()})
    return Relaxation(
        case, Leeway(balance=dumping, store_level=leaking), tuple(favoured), (*in_words(dropped), *lifted)
    )


def _with_carbon_in_costs(case: Case) -> Case:
    """Move the price of emissions into the costs of the flows, as the two may vary together."""
    if not case.uses("co2_price"):
        return case
    data = case.data.variables
    costs = {
        name: xr.DataArray(data[name] + sign * data[f"{name.split('_')[0]}_emissions"] * data["co2_price"])
        for name, sign in (("source_variable_cost", 1), ("converter_variable_cost", 1), ("sink_price", -1))
    }
    return without(case.with_data(**costs), ["co2_price"])


class _Blocks:
    """Reductions over the rows that make up each step of an averaged case."""

    def __init__(self, averaged: Case, full: Case) -> None:
        self._starts = averaged.data["step_first_row"].values
        self._lengths = xr.Variable("time", relative_lengths(full.data["step_hours"].values))

    def least(self, array: xr.Variable) -> xr.Variable:
        return self._reduce(np.minimum, array)

    def most(self, array: xr.Variable) -> xr.Variable:
        return self._reduce(np.maximum, array)

    def mean(self, array: xr.Variable) -> xr.Variable:
        if "time" not in array.dims:
            return array
        return self._reduce(np.add, array * self._lengths) / self._reduce(np.add, self._lengths)

    def last(self, array: xr.Variable) -> xr.Variable:
        return array.isel(time=np.append(self._starts[1:], 0) - 1, missing_dims="ignore")

    def varies(self, array: xr.Variable) -> xr.Variable:
        return self.least(array) != self.most(array)

    def _reduce(self, operation: np.ufunc, array: xr.Variable) -> xr.Variable:
        if "time" not in array.dims:
            return array
        return xr.Variable(array.dims, operation.reduceat(array.values, self._starts, array.dims.index("time")))
