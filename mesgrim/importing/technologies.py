"""Parts that are alike become one technology, and are numbered where a place has several."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from mesgrim.case.sections.nodes import RESERVED
from mesgrim.importing.components import Component
from mesgrim.importing.names import Names
from mesgrim.importing.parts import RATIOS, Part, key_of
from mesgrim.importing.steps import compact
from mesgrim.schema.families.shifting import SHIFTED

_PLAIN_NAMES = {"StorageUnit": "storage"}
_MOST_STEMS = 30
_WITHOUT_LIMIT = ("max_capacity", "max_build", "ramp_up", "ramp_down", "max_charge", "max_discharge", "reactance")
_AT_ONE = ("availability", "efficiency", "max_level", "charge_efficiency", "discharge_efficiency")
_SAME_AS = {"back_efficiency": "efficiency", "back_availability": "availability", "back_cost": "variable_cost"}
_SHAPING = (*RATIOS, "duration", "unit_size", "lifetime", "min_load")  # no value of these says that there is none
_ALWAYS_WRITTEN = (*_SHAPING, "annuity", "initial_level", "length_km", "reactance")


def stems_of(components: Iterable[Component]) -> dict[Component, str]:
    """Give each component the name of its carrier or, without one, its own name less that of its bus."""
    stems, nameless = {}, defaultdict(list)
    for each in components:
        stems[each] = "" if each.kind == "Transformer" else each.text("carrier")
        if not stems[each]:
            nameless[each.kind].append(each)
    for kind, group in nameless.items():
        plain = _PLAIN_NAMES.get(kind, kind.lower())
        own = {each: _without_buses(each) if kind != "Transformer" else "" for each in group}
        few = len(set(own.values())) <= _MOST_STEMS
        stems |= {each: stem if few and re.search(r"[^\W\d_]", stem) else plain for each, stem in own.items()}
    return stems


def _without_buses(component: Component) -> str:
    name = component.name
    for bus in component.buses.values():
        name = re.sub(rf"(?<![^\W_]){re.escape(bus)}(?![^\W_])", " ", name, count=1)
    return name.strip(" _-")


def group(parts: list[Part], periods: list[int]) -> dict[str, list[Part]]:
    """Give the parts of each technology by its name, and tell each part where it went."""
    groups: dict[Hashable, list[Part]] = defaultdict(list)
    seen: Counter[Hashable] = Counter()
    for part in parts:
        sort = (_with_vintage(part, periods), *_sort(part))
        place = part.place if part.settings.get("one_way") else frozenset(part.place)
        groups[sort, seen[sort, place]].append(part)
        seen[sort, place] += not part.settings.get("power_flow")
    names, technologies, sections = Names([*RESERVED, SHIFTED]), {}, dict[str, str]()
    for members in groups.values():
        stem, section = _with_vintage(members[0], periods), members[0].section
        is_first_of_stem = sections.setdefault(stem, section) == section
        name = names.take(stem if is_first_of_stem else f"{stem} {section[:-1]}")
        technologies[name] = members
        for position, part in enumerate(members):
            part.technology, part.position = name, position
    return technologies


def _with_vintage(part: Part, periods: list[int]) -> str:
    """Add the year to what can be built in a later period only."""
    if not periods or not part.is_sized or part.origin is None or part.origin.stands[0]:
        return part.stem
    year = str(periods[part.origin.stands.argmax()])
    return part.stem if year in part.stem else f"{part.stem} {year}"


def _sort(part: Part) -> tuple[Hashable, ...]:
    """Give all in which the parts of one technology must agree."""
    shape = set()
    for keys, value in part.values.items():
        if key_of(keys) in _SHAPING:
            shape.add(keys)
        elif key_of(keys) in ("annuity", "existing"):
            shape.add((*keys[:-1], "limited"))
        elif key_of(keys) in ("max_charge", "max_discharge") and np.size(value) > 1:
            # A series cannot be infinite, so this needs one at every place.
            shape.add(keys)
    return part.section, tuple(part.settings.items()), frozenset(shape)


def merged_values(parts: list[Part], mean_hours: np.ndarray) -> dict[tuple[str, ...], list[Any]]:
    """Give each key that any part needs, with its value for each part."""
    sized = any(part.is_sized for part in parts)
    own = [_as_sized(part) if sized else part.values for part in parts]
    merged = {}
    for keys in dict.fromkeys(keys for values in own for keys in values):
        default = _default(key_of(keys))
        values = [compact(each.get(keys, default)) for each in own]
        if key_of(keys) in _SAME_AS:
            needed = any(
                (value != each[_SAME_AS[key_of(keys)],]).any() for value, each in zip(values, own, strict=True)
            )
        else:
            needed = key_of(keys) in _ALWAYS_WRITTEN or (key_of(keys) == "existing" and not sized)
            needed = needed or any((value != default).any() for value in values)
        if keys[0] in ("ramp_up", "ramp_down") and any(value.shape[2] > 1 for value in values):
            values = [np.minimum(value, 1 / mean_hours) for value in values]
        if needed:
            merged[keys] = values
    return merged


def _as_sized(part: Part) -> dict[tuple[str, ...], Any]:
    """State a fixed capacity as one that has no room to grow, so that it fits in a table with sized ones."""
    for keys in (keys for keys in part.values if key_of(keys) == "existing"):
        return {(*keys[:-1], "annuity"): 0.0, **part.values, (*keys[:-1], "max_capacity"): part.values[keys]}
    return part.values


def _default(key: str) -> float:
    return np.inf if key in _WITHOUT_LIMIT else float(key in _AT_ONE)
