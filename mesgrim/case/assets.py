"""Capacity, the same for everything that has one: sized, fixed or unlimited."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from mesgrim.case.fields import Arrays
from mesgrim.case.keys import Keys
from mesgrim.case.reading import Reading
from mesgrim.case.schema import Section
from mesgrim.case.variables import NO_ASSET

_NO_CAPACITY = "Add capex and lifetime to have it sized, or existing to fix its capacity."


class CapacityFields(Protocol):
    """The capacity fields of a technology, at its nodes or edges."""

    @property
    def reading(self) -> Reading: ...  # noqa: D102
    @property
    def keys(self) -> Keys: ...  # noqa: D102
    @property
    def spec(self) -> Section: ...  # noqa: D102

    def given(self, field: str) -> bool:
        """Tell whether a field has a value."""

    def numbers(self, field: str, default: float | None = None) -> np.ndarray:
        """Return a number for each place; `default`, or else NaN, where there is none."""

    def describe(self, position: int) -> str:
        """Name a place, for a message."""


@dataclass(frozen=True)
class Capacities:
    """The capacity fields of one technology, with a value for each place. Rates are NaN where the case's holds."""

    limited: np.ndarray
    sized: np.ndarray
    existing: np.ndarray
    max_capacity: np.ndarray
    capex: np.ndarray
    fom: np.ndarray
    lifetime: np.ndarray
    discount_rate: np.ndarray
    existing_pays_capex: bool

    def per_hour_of(self, duration: np.ndarray) -> "Capacities":
        """Restate a power capacity as the energy capacity that lasts for `duration`."""
        sizes = {"existing": self.existing * duration, "max_capacity": self.max_capacity * duration}
        return replace(self, capex=self.capex / duration, fom=self.fom / duration, **sizes)


def read_capacities(fields: CapacityFields, parent: CapacityFields | None = None) -> Capacities:
    """Read and check capacity fields. `parent` gives the lifetime and the rate where they are left out."""

    def inherited(field: str) -> np.ndarray:
        return (parent if parent and not fields.given(field) else fields).numbers(field)

    capex, lifetime = fields.numbers("capex"), inherited("lifetime")
    sized = ~np.isnan(capex)
    capex = np.where(sized, capex, 0.0)
    capacities = Capacities(
        limited=np.full(len(capex), fields.given("capex") or fields.given("existing")),
        sized=sized,
        existing=fields.numbers("existing", 0.0),
        max_capacity=fields.numbers("max_capacity", math.inf),
        capex=capex,
        fom=fields.numbers("fom", 0.0) + fields.numbers("fom_share", 0.0) * capex,
        lifetime=np.where(np.isnan(lifetime), math.inf, lifetime),
        discount_rate=inherited("discount_rate"),
        existing_pays_capex=bool(getattr(fields.spec, "existing_pays_capex", False)),
    )
    _check_fields(fields, capacities)
    check_room(fields, capacities)
    return capacities


def _check_fields(fields: CapacityFields, capacities: Capacities) -> None:
    reading, keys = fields.reading, fields.keys
    if (np.isinf(capacities.lifetime) & (capacities.capex > 0)).any():
        reading.conflict((*keys, "capex"), "There is a capex but no lifetime.", "Add lifetime, in years.")
    if fields.given("capex"):
        return
    if fields.given("fom_share") or capacities.existing_pays_capex:
        field = "fom_share" if fields.given("fom_share") else "existing_pays_capex"
        reading.conflict((*keys, field), f"{field} has no effect without capex.", "Add capex, or remove this key.")
    if not fields.given("existing"):
        for field in filter(fields.given, ("max_capacity", "fom")):
            problem = f"Without capex or existing the capacity is unlimited, and takes no {field}."
            reading.conflict((*keys, field), problem, _NO_CAPACITY)
        if fields.given("lifetime"):
            reading.note(keys, "there is a lifetime but no capex, so the capacity is unlimited and free.")


def check_room(fields: CapacityFields, capacities: Capacities) -> None:
    """Refuse existing capacity above its bound."""
    over = np.flatnonzero(capacities.existing > capacities.max_capacity * (1 + 1e-12))
    for position in over[:5]:
        problem = (
            f"At {fields.describe(position)}, {fields.keys[1]} has {capacities.existing[position]:.10g} existing, "
            f"above its max_capacity of {capacities.max_capacity[position]:.10g}."
        )
        fix = "max_capacity bounds existing plus new capacity: raise it, or lower existing."
        fields.reading.conflict((*fields.keys, "existing"), problem, fix)


def add_assets(
    arrays: Arrays,
    capacities: Capacities,
    *,
    technology: str,
    carrier: str,
    nodes: object,
    to_nodes: object = "",
    part: str = "power",
) -> np.ndarray:
    """Add the limited capacities to the assets, and return the asset of each place."""
    limited, first = capacities.limited, len(arrays.rows["asset_technology"])
    values = {name: value for name, value in vars(capacities).items() if name != "limited"}
    values |= {"technology": technology, "part": part, "carrier": carrier, "node": nodes, "to_node": to_nodes}
    values["max_capacity"] = np.maximum(capacities.max_capacity, capacities.existing)  # They may differ by rounding.
    count = int(limited.sum())
    arrays.extend(
        count, **{f"asset_{name}": np.broadcast_to(each, len(limited))[limited] for name, each in values.items()}
    )
    return np.where(limited, first + np.cumsum(limited) - 1, NO_ASSET)
