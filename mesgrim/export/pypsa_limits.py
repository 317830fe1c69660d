"""What a case may hold and a PyPSA network may not. Each option is either translated or refused."""

from collections.abc import Iterator

from mesgrim.case import Case
from mesgrim.case.effects import in_words, unknown_to
from mesgrim.errors import Fault, InputError
from mesgrim.export.pypsa_translation.own_rows import lost_levels
from mesgrim.model.rated import FLOWS
from mesgrim.results.arrays import Arrays
from mesgrim.schema.families import constraints
from mesgrim.schema.families.cohorts import EFFICIENCIES, STRUCTURE

# The optional variables of a case that are translated, or refused below. Any other is refused when it is used.
HANDLED = frozenset(
    [
        *(*STRUCTURE, *EFFICIENCIES, "cohort_extra_cost"),
        *("period_span", "period_discount", "period_weight", "draw_probability", "fixed_cost", "step_weighed_apart"),
        *("carrier_may_dump", "carrier_unit", "carrier_pooled", "demand_unserved_unbounded"),
        *("demand_shiftable", "demand_shift_share", "demand_shift_hours", "demand_shift_cost"),
        *("asset_unit_size", "asset_whole_units", "asset_max_build", "asset_min_capacity"),
        *("store_cyclic", "store_carries_over", "store_joins_periods", "store_simultaneous", "store_tags"),
        *("store_min_level", "store_max_level", "store_max_charge", "store_max_discharge", "store_inflow"),
        *("store_varying_loss", "store_initial_level", "store_overdraft"),
        *("store_variable_cost", "store_net_cost", "store_level_cost", "store_spill_cost"),
        *("edge_one_way", "edge_availability", "edge_variable_cost", "edge_reactance"),
        *("edge_back_efficiency", "edge_back_availability", "edge_back_cost"),
        *("co_input_converter", "co_input_carrier", "co_input_ratio"),
        *("co2_price", "sink_emissions", "converter_emissions"),
        *("target_cumulative", "target_demands", "target_credits_last_step", "target_skips_node"),
        *("target_stores", "target_sinks", "target_converters"),
        *(f"{kind}_{key}" for kind in FLOWS for key in ("ramp_up", "ramp_down", "min_output")),
        *(f"{kind}_{key}" for kind in FLOWS for key in ("committed", "min_load", "start_cost", "online_unit")),
        *("group_max_flow", "group_sources", "group_sinks", "group_converters", "group_edges"),
        *constraints.FAMILY.arrays,
    ]
)


def refuse_what_is_lost(case: Case) -> None:
    """Refuse a case whose network would pose another problem, and name every cause."""
    instead = "" if case.foresight == "myopic" else ", or export as mps, which holds it"
    faults = [
        Fault(case.name, place, f"The export to PyPSA cannot hold {what}.", f"{fix[0].upper()}{fix[1:]}{instead}.")
        for place, what, fix in dict.fromkeys(_lost(case))
    ]
    if faults:
        raise InputError(faults)


def _lost(case: Case) -> Iterator[tuple[str, str, str]]:
    """Yield (place, what, fix)."""
    data = Arrays(case.data)
    if case.periods and case.foresight == "myopic":
        yield "pathway.foresight", "a myopic plan, which is one problem for each period", "set it to perfect"
    if case.draws:
        what = "draws, as PyPSA's scenarios have no limits on their mean and no equations between capacities"
        yield "draws", what, "export a case without them"
    for store in data.store.values[data.store_carries_over.values.any(axis=1)]:
        what = "a stock that moves in every year of a period, as PyPSA runs through the steps of each once"
        yield f"stores.{store}.carry_over", what, "use joins_periods"
    if case.periods:
        retiring = set(data.asset_technology.values[data.asset_may_retire.values].tolist())
        for technology in sorted(retiring & {*data.names("store"), *data.names("edge_network")}):
            yield f"{technology}.may_retire", "a store or an edge that may close over several periods", "leave it out"
    for technology in data.asset_technology.values[data.asset_whole_units.values & data.asset_sized.values]:
        yield str(technology), "whole units", "set whole_units: false"
    for kind in FLOWS:
        unit = getattr(data, f"{kind}_online_unit")
        for technology in getattr(data, kind).values[unit.any(unit.dims[1:]).values]:
            what = "whole units online, as PyPSA's commitment charges the first start and ramps the whole flow"
            yield f"{kind}s.{technology}.commitment", what, "set whole_units: false"
    for name in lost_levels(data):
        what = "this row on a level, as PyPSA can only fix a level, or count the last one of a store that is not cyclic"
        yield f"constraints.{name}", what, "use min_level or max_level instead"
    for target in data.target.values[data.target_credits_last_step.values]:
        yield f"targets.{target}.credit_last_step", "a credit for what the stores gain", "leave it out"
    for store in data.store.values[(~data.store_simultaneous.values & data.store_at.values).any(axis=1)]:
        yield f"stores.{store}.simultaneous", "a ban on charging while discharging", "leave it out"
    for name in in_words(unknown_to(case, HANDLED)):
        yield name, "this option", "leave it out"
