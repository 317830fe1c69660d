"""Stores, with their energy and power capacities."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mesgrim.case.sections.assets import CapacityValues, add_assets, check_room, has_existing, read_capacities
from mesgrim.case.sections.copied import copied_keys
from mesgrim.case.values.fields import Fields, GatheredArrays, enabled
from mesgrim.case.values.reading import Reading
from mesgrim.schema.families.stores import Store
from mesgrim.schema.variables import HOURS_A_YEAR

_AT_ODDS = (
    *((key, "carry_over") for key in ("initial_level", "overdraft", "joins_periods")),
    *((key, "start_level") for key in ("initial_level", "joins_periods")),
)


def add_stores(reading: Reading, arrays: GatheredArrays) -> None:
    """Add the stores."""
    for name, store in enabled(reading.spec.stores):
        fields = Fields.of(reading, ("stores", name), store)
        carrier = reading.carrier((*fields.keys, "carrier"), store.carrier)
        energy, power = (read_capacities(fields.inside(part), fields) for part in ("energy", "power"))
        duration = fields.numbers("duration")
        if fields.given("duration"):
            energy = _joined(fields, energy, power.per_hour_of(duration))
            power = replace(power, limited=np.zeros_like(power.limited))
        if not energy.limited.all():
            for field in filter(fields.given, ("duration", "start_level", "min_level", "max_level")):
                problem = f"{field} refers to the energy capacity, which is unlimited."
                reading.conflict((*fields.keys, field), problem, "Give the store's energy a capex or existing.")
        if store.carry_over and energy.may_retire:
            problem = "The energy capacity may retire, and there is no rule for the stock that it would then lose."
            reading.conflict(
                (*fields.keys, "carry_over"), problem, "Remove may_retire, or let existing fall by_period."
            )
        add = partial(add_assets, arrays, technology=name, carrier=carrier, nodes=fields.nodes)
        arrays.labels["store"].append(name)
        copied = copied_keys(fields, "store")
        arrays.add(store_carrier=carrier, store_tags=_tags_of_inflow(fields, store, copied["store_inflow"]))
        _check_rates(fields, store, copied, energy.most / duration[:, None] if fields.given("duration") else power.most)
        arrays.add_at(
            fields.nodes,
            store_at=True,
            store_energy_asset=add(energy, part="energy"),
            store_power_asset=add(power, part="power"),
            store_duration=duration,
            store_charge_cost=fields.inside("wear_cost").by_period("charge"),
            store_discharge_cost=fields.inside("wear_cost").by_period("discharge"),
            store_simultaneous=store.simultaneous,
            **_levels(fields, store, copied["store_min_level"], copied["store_max_level"]),
            **_losses(fields, store),
            **copied,
        )


def _levels(fields: Fields, store: Store, least: np.ndarray, most: np.ndarray) -> dict[str, object]:
    reading, keys = fields.reading, fields.keys
    cyclic = store.cyclic and not store.carry_over
    if store.carry_over and not reading.labels["period"]:
        reading.conflict(
            (*keys, "carry_over"),
            "There are no periods to carry a level between.",
            "Add periods, or use cyclic: false.",
        )
    if store.carry_over and store.cyclic and "cyclic" in store.model_fields_set:
        reading.conflict(
            (*keys, "cyclic"), "A store that carries its level over is not cyclic.", "Remove one of the two keys."
        )
    if store.carry_over and np.ptp(most, axis=(1, 2, 3)).any():
        problem = "With carry_over, max_level also says what retiring capacity holds, so it cannot vary."
        reading.conflict((*keys, "max_level"), problem, "Give one share for each node.")
    for at, *when in np.argwhere(crossed := least > most)[:1]:
        problem = f"At {fields.describe(at)}{_in_words(reading, crossed, when)}, min_level is above max_level."
        reading.conflict((*keys, "min_level"), problem, "Lower the one, or raise the other.")
    start, lowest, others = fields.numbers("start_level"), least.min((1, 2, 3)), (1, 2)
    # A cyclic store is at its start level after the last step.
    low, high = (least[..., -1].max(others), most[..., -1].min(others)) if cyclic else (lowest, most.max((1, 2, 3)))
    for at in np.flatnonzero((start < low) | (start > high))[:1]:
        last = " of the last step" if cyclic and crossed.shape[-1] > 1 else ""
        problem = f"At {fields.describe(at)}, start_level is not between min_level and max_level{last}."
        reading.conflict((*keys, "start_level"), problem, f"Give a share from {low[at]:g} to {high[at]:g}.")
    _check_opening(fields, store)
    if fields.given("initial_level") or fields.given("overdraft") or store.joins_periods:
        lowest = np.zeros_like(lowest)
    return {
        "store_joins_periods": store.joins_periods,
        "store_cyclic": cyclic,
        "store_carries_over": store.carry_over,
        "store_start_level": start if cyclic else np.where(np.isnan(start), lowest, start),
    }


def _check_opening(fields: Fields, store: Store) -> None:
    """Refuse keys that disagree on how a level opens."""
    reading, keys = fields.reading, fields.keys
    used = [*filter(fields.given, ("start_level", "initial_level", "overdraft"))]
    used += [key for key in ("carry_over", "joins_periods") if getattr(store, key)]
    for one, other in (pair for pair in _AT_ODDS if set(pair) <= set(used)):
        reading.conflict((*keys, one), f"A store cannot have both {one} and {other}.", "Keep one of them.")
    if "initial_level" in used and store.cyclic and not store.carry_over:
        reading.conflict((*keys, "initial_level"), "A cyclic store opens with its last level.", "Add cyclic: false.")
    if store.joins_periods and (not reading.labels["period"] or reading.spec.pathway.foresight == "myopic"):
        problem = "This needs periods that are planned together."
        reading.conflict((*keys, "joins_periods"), problem, "Add periods with perfect foresight, or remove this key.")


def _in_words(reading: Reading, values: np.ndarray, place: Sequence[int]) -> str:
    """Name a period, a draw and a row, as far as `values` vary by them."""
    labels = {**reading.labels, "row": range(values.shape[-1])}
    parts = zip(labels, place, values.shape[1:], strict=True)
    return "".join(f", {dim} {labels[dim][at]}" for dim, at, size in parts if size > 1)


def _tags_of_inflow(fields: Fields, store: Store, inflow: np.ndarray) -> str:
    """Check what goes with an inflow, and give its tags."""
    reading, keys = fields.reading, fields.keys
    if not inflow.any():
        if store.tags:
            reading.note((*keys, "tags"), "this has no effect, because the store has no inflow.")
        return "[]"
    for key in (key for key in ("discharge_efficiency_multiplies", "moves_once_a_period") if getattr(store, key)):
        problem = f"With {key}, the store could deliver more than flows in."
        reading.conflict((*keys, "inflow"), problem, f"Remove {key}.")
    return json.dumps(sorted(set(store.tags)))


def _losses(fields: Fields, store: Store) -> dict[str, object]:
    reading, keys = fields.reading, fields.keys
    charge, discharge = map(fields.numbers, ("charge_efficiency", "discharge_efficiency"))
    given = fields.series("standing_loss")
    varies = bool((given != given[:, :1, :1, :1]).any())
    loss = given[:, 0, 0, 0] * (not varies)
    if varies and store.carry_over:
        reading.conflict((*keys, "standing_loss"), "With carry_over, this cannot vary.", "Give one for each node.")
    if fields.given("kept_per_year"):
        if "standing_loss" in store.model_fields_set:
            reading.conflict((*keys, "kept_per_year"), "There is a standing_loss too.", "Keep one of them.")
        loss = -np.expm1(np.log(fields.numbers("kept_per_year", 1.0)) / HOURS_A_YEAR)
    if store.discharge_efficiency_multiplies:
        if (charge > discharge).any():
            problem = "With the charge efficiency above the discharge efficiency, the store would make energy."
            reading.conflict((*keys, "discharge_efficiency_multiplies"), problem, "Remove this key.")
        discharge = 1 / discharge
    if store.moves_once_a_period:
        years = _years_in_a_level(fields, store, loss)
        charge, discharge = charge / years, discharge * years
    losses = {"store_standing_loss": loss, "store_varying_loss": given if varies else 0.0}
    return {"store_charge_efficiency": charge, "store_discharge_efficiency": discharge, **losses}


def _years_in_a_level(fields: Fields, store: Store, loss: np.ndarray) -> np.ndarray:
    """Give how many years' flows a period leaves in the level. Scaled down by that, they move it as one year's do."""
    reading = fields.reading
    axis, listed = reading.timeline.axis, reading.timeline.listed
    steps = len(axis.index) if axis else listed[1] if listed else 1
    if not store.carry_over or len(set(reading.period_spans)) != 1 or steps > 1:
        problem = "This needs carry_over, periods of equal length, and one step a year."
        reading.conflict((*fields.keys, "moves_once_a_period"), problem, "Remove this key.")
        return np.ones_like(loss)
    span, log_kept = reading.period_spans[0], HOURS_A_YEAR * np.log1p(-loss)
    return np.divide(np.expm1(span * log_kept), np.expm1(log_kept), np.full_like(loss, span), where=loss > 0)


def _check_rates(fields: Fields, store: Store, copied: dict[str, np.ndarray], most_power: np.ndarray) -> None:
    limits = (copied[f"store_max_{flow}"].max((2, 3)) for flow in ("charge", "discharge"))
    if not store.simultaneous and any(np.isinf(np.minimum(each, most_power)).any() for each in limits):
        problem = "To keep charging and discharging apart, both need a finite limit."
        fix = "Add max_charge and max_discharge, or give the power a max_capacity."
        fields.reading.conflict((*fields.keys, "simultaneous"), problem, fix)


def _joined(fields: Fields, energy: CapacityValues, power: CapacityValues) -> CapacityValues:
    """Make one capacity of the two parts of a store of fixed duration; `power` is already stated in MWh."""
    energy_fields, power_fields = fields.inside("energy"), fields.inside("power")
    agreed = ["existing"] * (has_existing(energy_fields) and has_existing(power_fields))
    agreed += ["unit_size"] * (energy_fields.given("unit_size") and power_fields.given("unit_size"))
    if energy.sized.any() and power.sized.any():
        agreed += ["lifetime", "discount_rate", "existing_pays_capex"]
    for field in agreed:
        if not np.allclose(getattr(energy, field), getattr(power, field), rtol=1e-9, atol=0, equal_nan=True):
            problem = f"With a duration, energy and power are one capacity, but they disagree on {field}."
            fields.reading.conflict((*fields.keys, "duration"), problem, "Make them agree, or remove duration.")
    joined = replace(
        energy if energy.sized.any() else power,
        limited=energy.limited | power.limited,
        existing=energy.existing if energy_fields.given("existing") else power.existing,
        plants=power.plants,
        may_retire=energy.may_retire or power.may_retire,
        min_capacity=np.maximum(energy.min_capacity, power.min_capacity),
        max_capacity=np.minimum(energy.max_capacity, power.max_capacity),
        max_build=np.minimum(energy.max_build, power.max_build),
        unit_size=np.fmin(energy.unit_size, power.unit_size),
        whole_units=energy.whole_units | power.whole_units,
        capex=energy.capex + power.capex,
        fom=energy.fom + power.fom,
    )
    if energy.limited.any() and power.limited.any():
        check_room(fields, joined)
    return joined
