"""Stores, with their energy and power capacities."""

from dataclasses import replace
from functools import partial

import numpy as np

from mesgrim.case.assets import Capacities, add_assets, check_room, read_capacities
from mesgrim.case.fields import Arrays, Fields, enabled
from mesgrim.case.reading import Reading


def add_stores(reading: Reading, arrays: Arrays) -> None:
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
            for field in filter(fields.given, ("duration", "start_level")):
                problem = f"{field} refers to the energy capacity, which is unlimited."
                reading.conflict((*fields.keys, field), problem, "Give the store's energy a capex or existing.")
        add = partial(add_assets, arrays, technology=name, carrier=carrier, nodes=fields.nodes)
        arrays.labels["store"].append(name)
        arrays.add(store_carrier=carrier)
        arrays.add_at(
            fields.nodes,
            store_at=True,
            store_energy_asset=add(energy, part="energy"),
            store_power_asset=add(power, part="power"),
            store_duration=duration,
            store_start_level=fields.numbers("start_level"),
            store_charge_efficiency=fields.numbers("charge_efficiency"),
            store_discharge_efficiency=fields.numbers("discharge_efficiency"),
            store_standing_loss=fields.numbers("standing_loss"),
            store_charge_cost=fields.inside("wear_cost").numbers("charge"),
            store_discharge_cost=fields.inside("wear_cost").numbers("discharge"),
        )


def _joined(fields: Fields, energy: Capacities, power: Capacities) -> Capacities:
    """Make one capacity of the two parts of a store of fixed duration; `power` is already stated in MWh."""
    energy_fields, power_fields = fields.inside("energy"), fields.inside("power")
    agreed = ["existing"] * (energy_fields.given("existing") and power_fields.given("existing"))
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
        max_capacity=np.minimum(energy.max_capacity, power.max_capacity),
        capex=energy.capex + power.capex,
        fom=energy.fom + power.fom,
    )
    if energy.limited.any() and power.limited.any():
        check_room(fields, joined)
    return joined
