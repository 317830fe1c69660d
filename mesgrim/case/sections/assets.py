"""Capacity, the same for everything that has one: sized, fixed or unlimited."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from mesgrim.case.document.keys import Keys
from mesgrim.case.sections.annuities import paid_off
from mesgrim.case.sections.periods import left_by_learning
from mesgrim.case.sections.plants import Standing, plants_at
from mesgrim.case.values.fields import Fields, GatheredArrays
from mesgrim.case.values.reading import Reading
from mesgrim.schema.family import NO_ASSET
from mesgrim.schema.section import Section
from mesgrim.schema.variables import VARIABLES

_ONLY_WITH_CAPEX = ("fom_share", "learning_rate", "unit_size", "max_units", "max_build")
_PRICES = ("capex", "unit_cost", "annuity")
NO_CAPACITY = "Add capex and lifetime to have it sized, or existing to fix its capacity."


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

    def by_period(self, field: str, default: float | None = None) -> np.ndarray:
        """Do as `numbers`, with one column or one per period."""

    def series(self, field: str, default: float | None = None) -> np.ndarray:
        """Do as `numbers`, by period, draw and step."""

    def describe(self, position: int) -> str:
        """Name a place, for a message."""


@dataclass(frozen=True)
class CapacityValues:
    """The capacity fields of one technology, with a value for each place. Rates are NaN where the case's holds.

    What may vary by period has one column, or one per period.
    """

    limited: np.ndarray
    sized: np.ndarray
    existing: np.ndarray
    min_capacity: np.ndarray
    max_capacity: np.ndarray
    capex: np.ndarray
    fom: np.ndarray
    lifetime: np.ndarray
    discount_rate: np.ndarray
    existing_pays_capex: bool
    unit_size: np.ndarray
    whole_units: np.ndarray
    max_build: np.ndarray
    may_retire: bool
    plants: list[list[Standing]]

    @property
    def most(self) -> np.ndarray:
        """The largest capacity that the bounds allow."""
        return np.where(
            self.limited[:, None], np.where(self.sized[:, None], self.max_capacity, self.existing), math.inf
        )

    def per_hour_of(self, duration: np.ndarray) -> "CapacityValues":
        """Restate a power capacity as the energy capacity that lasts for `duration`."""
        hours = duration[:, None]
        sizes = {
            name: getattr(self, name) * hours for name in ("existing", "min_capacity", "max_capacity", "max_build")
        }
        plants = [
            [plant._replace(capacity=plant.capacity * length) for plant in each]
            for each, length in zip(self.plants, duration, strict=True)
        ]
        costs = {"capex": self.capex / hours, "fom": self.fom / hours}
        return replace(self, unit_size=self.unit_size * duration, plants=plants, **costs, **sizes)


def read_capacities(fields: CapacityFields, parent: CapacityFields | None = None) -> CapacityValues:
    """Read and check capacity fields. `parent` gives the lifetime and the rate where they are left out."""

    def owner(field: str) -> CapacityFields:
        return parent if parent and not fields.given(field) else fields

    unit_size = fields.numbers("unit_size")
    capex, lifetime = _capex(fields, unit_size), owner("lifetime").by_period("lifetime")
    rate = owner("discount_rate").numbers("discount_rate")
    if fields.given("annuity"):
        repaid, lifetime = paid_off(
            fields.reading, fields.keys, fields.by_period("annuity"), lifetime=lifetime, rate=rate
        )
        capex = np.fmin(capex, repaid)
    sized = ~np.isnan(capex).any(1)
    capex = np.where(sized[:, None], capex, 0.0) * left_by_learning(
        fields.reading, fields.numbers("learning_rate", 0.0)
    )
    in_units = fields.by_period("max_units", math.inf) * unit_size[:, None]
    existing, plants = _existing(fields, lifetime)
    capacities = CapacityValues(
        limited=np.full(len(capex), is_limited(fields)),
        sized=sized,
        existing=existing,
        plants=plants,
        may_retire=bool(getattr(fields.spec, "may_retire", False)),
        min_capacity=fields.by_period("min_capacity", 0.0),
        max_capacity=fields.by_period("max_capacity", math.inf),
        capex=capex,
        fom=fields.by_period("fom", 0.0) + fields.by_period("fom_share", 0.0) * capex,
        lifetime=np.where(np.isnan(lifetime), math.inf, lifetime),
        discount_rate=rate,
        existing_pays_capex=bool(getattr(fields.spec, "existing_pays_capex", False)),
        unit_size=unit_size,
        whole_units=~np.isnan(unit_size) & sized & fields.reading.spec.whole_units,
        max_build=np.fmin(fields.by_period("max_build", math.inf), in_units),
    )
    _check_fields(fields, capacities)
    _check_building(fields, capacities)
    _check_retiring(fields, capacities)
    check_room(fields, capacities)
    return capacities


def is_limited(fields: CapacityFields) -> bool:
    """Tell whether there is a capacity, sized or fixed."""
    return _is_priced(fields) or has_existing(fields)


def has_existing(fields: CapacityFields) -> bool:
    """Tell whether any capacity is given as existing, or as plants."""
    return fields.given("existing") or _has_plants(fields)


def _has_plants(fields: CapacityFields) -> bool:
    """Those of a store are of its power."""
    return fields.keys[1] in fields.reading.plants and fields.keys[2:] in ((), ("power",))


def _existing(fields: CapacityFields, lifetime: np.ndarray) -> tuple[np.ndarray, list[list[Standing]]]:
    existing = fields.by_period("existing", 0.0)
    if not isinstance(fields, Fields) or not _has_plants(fields):
        return existing, [[] for _ in existing]
    plants = plants_at(fields.reading, fields.keys, lifetime, fields.nodes)
    none = np.zeros(max(len(fields.reading.labels["period"]), 1))
    listed = [sum((plant.capacity for plant in each), none) for each in plants]
    return existing + np.reshape(listed, (-1, len(none))), plants


def _is_priced(fields: CapacityFields) -> bool:
    return any(map(fields.given, _PRICES))


def _capex(fields: CapacityFields, unit_size: np.ndarray) -> np.ndarray:
    capex = fields.by_period("capex")
    return np.fmin(capex, fields.by_period("unit_cost") / unit_size[:, None]) if fields.given("unit_cost") else capex


def _check_fields(fields: CapacityFields, capacities: CapacityValues) -> None:
    reading, keys = fields.reading, fields.keys
    if reading.spec.investment == "annuity" and (np.isinf(capacities.lifetime) & (capacities.capex > 0)).any():
        field = "capex" if fields.given("capex") else "unit_cost"
        reading.conflict((*keys, field), f"There is a {field} but no lifetime.", "Add lifetime, in years.")
    if _is_priced(fields):
        return
    idle = [
        *filter(fields.given, _ONLY_WITH_CAPEX),
        *(["existing_pays_capex"] if capacities.existing_pays_capex else []),
    ]
    if getattr(fields.spec, "commitment", None) is not None and "unit_size" in idle:
        idle.remove("unit_size")  # It divides what exists into the units that go online.
    for field in idle[:1]:
        reading.conflict((*keys, field), f"{field} has no effect without capex.", "Add capex, or remove this key.")
    if not has_existing(fields):
        for field in filter(fields.given, ("min_capacity", "max_capacity", "fom")):
            problem = f"Without capex or existing the capacity is unlimited, and takes no {field}."
            reading.conflict((*keys, field), problem, NO_CAPACITY)
        if fields.given("lifetime"):
            reading.note(keys, "there is a lifetime but no capex, so the capacity is unlimited and free.")


def _check_building(fields: CapacityFields, capacities: CapacityValues) -> None:
    reading, keys = fields.reading, fields.keys
    if fields.given("capex") and fields.given("unit_cost"):
        reading.conflict((*keys, "unit_cost"), "There is both a capex and a unit_cost.", "Keep one of them.")
    for field in filter(fields.given, _PRICES[:2] if fields.given("annuity") else ()):
        reading.conflict((*keys, "annuity"), f"There is both a {field} and an annuity.", "Keep one of them.")
    if np.isnan(capacities.unit_size).any():
        for field in filter(fields.given, ("unit_cost", "max_units")):
            reading.conflict((*keys, field), f"{field} needs the size of a unit.", "Add unit_size.")
    if not reading.labels["period"]:
        if fields.given("learning_rate"):
            reading.note((*keys, "learning_rate"), "this has no effect without periods.")
    elif capacities.existing_pays_capex:
        problem = "With periods, existing capacity has no year of building in which to pay capex."
        reading.conflict((*keys, "existing_pays_capex"), problem, "Remove this key, or count the cost in fixed_cost.")


def _check_retiring(fields: CapacityFields, capacities: CapacityValues) -> None:
    keys = (*fields.keys, "may_retire")
    if capacities.may_retire and not has_existing(fields):
        fields.reading.conflict(
            keys, "Nothing exists that could retire.", "Add existing or plants, or remove this key."
        )
    elif capacities.may_retire and (not capacities.fom.any() or fields.reading.spec.objective == "capital"):
        fields.reading.note(keys, "closing saves no fom, so what is not needed may or may not be shown as retired.")


def check_room(fields: CapacityFields, capacities: CapacityValues) -> None:
    """Refuse existing capacity above its bound, and a least capacity that cannot be reached."""
    _check_least(fields, capacities)
    existing, most = np.broadcast_arrays(capacities.existing, capacities.max_capacity)
    for position, period in np.argwhere(existing > most * (1 + 1e-12))[:5]:
        when = f" in {fields.reading.labels['period'][period]}" if existing.shape[1] > 1 else ""
        problem = (
            f"At {fields.describe(position)}{when}, {fields.keys[1]} has {existing[position, period]:.10g} existing, "
            f"above its max_capacity of {most[position, period]:.10g}."
        )
        fix = "max_capacity bounds existing plus new capacity: raise it, or lower existing."
        fields.reading.conflict((*fields.keys, "existing"), problem, fix)


def _check_least(fields: CapacityFields, capacities: CapacityValues) -> None:
    if not capacities.min_capacity.any():
        return
    labels, unit = fields.reading.labels["period"], capacities.unit_size[:, None]
    years = np.array(labels or [0], float)
    age = years - years[:, None]
    stands = (age >= 0) & (age < capacities.lifetime[:, :, None])
    in_units = np.floor(capacities.max_build / unit + 1e-9) * unit
    each_period = np.where(capacities.whole_units[:, None], in_units, capacities.max_build)
    buildable = capacities.existing + np.where(stands, each_period[:, :, None], 0).sum(1)
    ceilings = (
        (np.where(capacities.sized[:, None], math.inf, capacities.most), "exists", "add capex to have more built"),
        (capacities.max_capacity, "max_capacity allows", "raise max_capacity"),
        (buildable, "exists and may be built", "raise max_build or max_units"),
    )
    for ceiling, what, fix in ceilings:
        least, most = np.broadcast_arrays(capacities.min_capacity, ceiling)
        for position, period in np.argwhere(least > most * (1 + 1e-12))[:1]:
            when = f" in {labels[period]}" if least.shape[1] > 1 else ""
            problem = (
                f"At {fields.describe(position)}{when}, {fields.keys[1]} has a min_capacity of "
                f"{least[position, period]:.10g}, above the {most[position, period]:.10g} that {what}."
            )
            fields.reading.conflict((*fields.keys, "min_capacity"), problem, f"Lower min_capacity, or {fix}.")
            return


def add_assets(
    arrays: GatheredArrays,
    capacities: CapacityValues,
    *,
    technology: str,
    carrier: str,
    nodes: object,
    to_nodes: object = "",
    part: str = "power",
) -> np.ndarray:
    """Add the limited capacities to the assets, and return the asset of each place."""
    limited, first = capacities.limited, len(arrays.rows["asset_technology"])
    values = {name: value for name, value in vars(capacities).items() if name not in ("limited", "plants")}
    arrays.rows["plants"] += [each for each, kept in zip(capacities.plants, limited, strict=True) if kept]
    values |= {"technology": technology, "part": part, "carrier": carrier, "node": nodes, "to_node": to_nodes}
    values["max_capacity"] = np.maximum(capacities.max_capacity, capacities.existing)  # They may differ by rounding.
    for name, each in ((f"asset_{name}", each) for name, each in values.items()):
        if VARIABLES[name].periodic:
            arrays.add_blocks(**{name: each[limited]})
        else:
            arrays.extend(int(limited.sum()), **{name: np.broadcast_to(each, len(limited))[limited]})
    return np.where(limited, first + np.cumsum(limited) - 1, NO_ASSET)
