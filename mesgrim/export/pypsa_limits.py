"""What a case may hold and a PyPSA network may not. Each option is either translated or refused."""

from collections.abc import Iterator

import numpy as np

from mesgrim.case import Case
from mesgrim.case.effects import in_words, unknown_to
from mesgrim.errors import Fault, InputError
from mesgrim.results.arrays import Arrays
from mesgrim.schema.families import constraints
from mesgrim.schema.families.cohorts import EFFICIENCIES, STRUCTURE

# The optional variables of a case that are translated, or refused below. Any other is refused when it is used.
HANDLED = frozenset(
    [
        *(*STRUCTURE, *EFFICIENCIES, "cohort_extra_cost"),
        *("period_span", "period_discount", "period_weight", "draw_probability", "fixed_cost", "carrier_may_dump"),
        *("asset_unit_size", "asset_whole_units", "asset_max_build", "demand_unserved_unbounded"),
        *("store_cyclic", "store_carries_over", "store_min_level", "store_max_level", "store_simultaneous"),
        *("store_max_charge", "store_max_discharge", "edge_one_way", "edge_availability"),
        *("target_cumulative", "target_demands", "target_credits_last_step"),
        *(f"{kind}_ramp_{way}" for kind in ("source", "sink", "converter") for way in ("up", "down")),
        *("group_max_flow", "group_sources", "group_sinks", "group_converters", "group_edges"),
        *constraints.FAMILY.arrays,
    ]
)
_TARGETS = ("min_share", "max_emissions", "max_supply")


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
    if case.periods:
        yield "periods", "periods and vintages", "export a case of one year"
    if case.draws:
        yield "draws", "draws", "export a case without them"
    for technology in data.asset_technology.values[data.asset_whole_units.values & data.asset_sized.values]:
        yield str(technology), "whole units", "set whole_units: false"
    for name in data.names("constraint_name"):
        yield f"constraints.{name}", "a linear row of your own", "remove the constraint"
    for group in data.names("group"):
        yield f"groups.{group}", "a limit on the sum of several flows in each step", "remove the group"
    for target, kind in zip(data.names("target"), data.names("target_kind"), strict=True):
        if kind not in _TARGETS:
            yield f"targets.{target}", f"a target of the kind {kind}", "remove the target"
    for target in data.target.values[data.target_credits_last_step.values]:
        yield f"targets.{target}.credit_last_step", "a credit for what the stores gain", "leave it out"
    yield from _lost_of_stores(data)
    yield from _lost_of_ramps(data)
    for technology in data.asset_technology.values[data.asset_may_retire.values]:
        yield f"{technology}.may_retire", "capacity that may close", "leave it out"
    for technology in data.asset_technology.values[data.cohort_asset.values[data.cohort_runs.values]]:
        yield str(technology), "plants or vintages with an efficiency or a cost of their own", "leave those values out"
    for name in in_words(unknown_to(case, HANDLED)):
        yield name, "this option", "leave it out"


def _lost_of_stores(data: Arrays) -> Iterator[tuple[str, str, str]]:
    is_sized = np.append(data.asset_sized.values, False)
    energy = is_sized[data.store_energy_asset.values]
    power = np.where(np.isnan(data.store_duration.values), is_sized[data.store_power_asset.values], energy)
    opens_filled = ~data.store_cyclic.values & (data.store_start_level.values > 0)
    rules = [
        ("simultaneous", ~data.store_simultaneous.values, "a ban on charging while discharging"),
        ("start_level", opens_filled & energy, "the start level of a sized store that is not cyclic"),
        (
            "start_level",
            opens_filled & (data.store_standing_loss.values > 0),
            "the start level of a store that has a standing loss and is not cyclic",
        ),
    ]
    for key in ("max_charge", "max_discharge"):
        limited = np.isfinite(data.per_period(getattr(data, f"store_{key}")))
        limited = limited.any(axis=tuple(range(2, limited.ndim)))
        rules.append((key, limited & power, "a fixed limit beside a sized capacity"))
    for key in ("min_level", "max_level", "max_charge", "max_discharge"):
        if "time" in (limit := getattr(data, f"store_{key}")).dims:
            rules.append((key, (limit != limit.isel(time=0)).any(limit.dims[2:]).values, "this limit as a series"))
    for key, applies, what in rules:
        for store in data.store.values[(applies & data.store_at.values).any(axis=1)]:
            yield f"stores.{store}.{key}", what, "leave it out"


def _lost_of_ramps(data: Arrays) -> Iterator[tuple[str, str, str]]:
    """PyPSA limits the change of a link's input, which is that of the rated flow only at a steady efficiency."""
    if "time" not in data.converter_rating.dims:
        return
    varies = data.converter_rating != data.converter_rating.isel(time=0)
    for key in ("ramp_up", "ramp_down"):
        lost = varies.any("time") & np.isfinite(getattr(data, f"converter_{key}"))
        for converter in data.converter.values[lost.any(lost.dims[1:]).values]:
            yield f"converters.{converter}.{key}", "a ramp on an output whose efficiency varies", "rate it on its input"
