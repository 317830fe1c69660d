"""Uncertain and derived parameters, as a study file states them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from mesgrim.files import as_text, did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.studies.study import Keys, Study

Range = tuple[float, float]
Point = Mapping[str, float | str]

_EFFECTS = ("scale", "set", "unit", "description")


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """A number in `range`, or one of `categories`. One with a `source` follows that parameter's place in its range.

    It multiplies the case's values at the dotted keys `scales`, and replaces those at `sets`. A category stands for a
    value, or else for a mapping of dotted keys to values.
    """

    name: str
    place: Keys
    range: Range = (0.0, 1.0)
    centre: float | None = None
    categories: Mapping[str, Any] = field(default_factory=dict)
    source: str | None = None
    scales: tuple[str, ...] = ()
    sets: tuple[str, ...] = ()
    unit: str = ""

    def at(self, share: float) -> float | str:
        """Give the value that lies `share`, from 0 to 1, of the way through the range or the categories."""
        if self.categories:
            return list(self.categories)[min(int(share * len(self.categories)), len(self.categories) - 1)]
        return self.range[0] + share * (self.range[1] - self.range[0])

    def share_of(self, value: float) -> float:
        """Undo `at`, for a number."""
        return (value - self.range[0]) / (self.range[1] - self.range[0])

    @property
    def central(self) -> float | str:
        """The stated centre, else the middle of the range or the first category."""
        return self.at(0.0 if self.categories else 0.5) if self.centre is None else self.centre

    def within(self, limits: Range | None) -> "Parameter":
        """Give the parameter another range, if there is one."""
        return self if limits is None else replace(self, range=limits, centre=None)


def completed(point: Point, parameters: Mapping[str, Parameter]) -> dict[str, float | str]:
    """Add the derived parameters to a point."""
    derived = {
        name: each.at(parameters[each.source].share_of(float(point[each.source])))
        for name, each in parameters.items()
        if each.source
    }
    return {**point, **derived}


def read_parameters(study: Study) -> dict[str, Parameter]:
    """Read ``uncertainties`` and ``derived``."""
    found = {name: _uncertainty(study, ("uncertainties", name)) for name in study.mapping(("uncertainties",))}
    ranged = [name for name, each in found.items() if not each.categories]
    for name in study.mapping(("derived",)):
        keys = ("derived", name)
        study.mapping(keys, ("from", "range", *_EFFECTS))
        if name in found:
            study.refuse(keys, "An uncertainty has this name too.", "Rename one.")
        elif (source := study.text((*keys, "from"))) not in ranged:
            problem = f"from must name an uncertainty with a range, not {quote(source)}."
            study.refuse((*keys, "from") if source else keys, problem, did_you_mean(source, ranged))
        else:
            found[name] = replace(
                _effects(study, keys), range=read_range(study, (*keys, "range"), falling=True), source=source
            )
    sources = {each.source for each in found.values()}
    for each in found.values():
        by_overrides = each.categories and all(isinstance(value, dict) for value in each.categories.values())
        if not (each.scales or each.sets or by_overrides or each.name in sources):
            study.refuse(each.place, "This changes nothing in the case.", "Add set: or scale:, with dotted keys.")
    return found


def read_range(study: Study, keys: Keys, *, falling: bool = False) -> Range:
    """Read ``[low, high]``. Only a derived parameter's may be `falling`."""
    value = study.get(keys)
    if isinstance(value, list) and len(value) == 2 and all(map(is_finite, value)) and (falling or value[0] < value[1]):
        return float(value[0]), float(value[1])
    problem = "There is no range." if value is None else f"{quote(value)} is not a range."
    study.refuse(
        keys[:-1] if value is None else keys,
        problem,
        "Write range: [low, high] with bare numbers; unit: takes their unit.",
    )
    return 0.0, 1.0


def read_texts(study: Study, keys: Keys) -> tuple[str, ...]:
    """Read a text, or a list of them."""
    value = study.get(keys)
    places = [(*keys, at) for at in range(len(value))] if isinstance(value, list) else [keys]
    return tuple(filter(None, map(study.text, places)))


def read_whole(study: Study, keys: Keys, *, least: int) -> int | None:
    """Read a whole number, if there is one."""
    value = study.get(keys)
    if is_finite(value) and value == int(value) >= least:
        return int(value)
    if value is not None:
        study.refuse(keys, f"{quote(value)} is not valid here.", f"Write a whole number from {least}.")
    return None


def is_finite(value: Any) -> bool:
    """Tell whether a value of a file is a finite number."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def _uncertainty(study: Study, keys: Keys) -> Parameter:
    given = study.mapping(keys, ("range", "centre", "categories", *_EFFECTS))
    parameter = _effects(study, keys)
    if "categories" in given:
        for key in given.keys() & {"range", "centre"}:
            study.refuse((*keys, key), f"An uncertainty with categories takes no {key}.", "Remove one of the two.")
        return replace(parameter, categories=_categories(study, (*keys, "categories"), parameter))
    limits, centre = read_range(study, (*keys, "range")), given.get("centre")
    if centre is not None and not (is_finite(centre) and limits[0] <= centre <= limits[1]):
        study.refuse((*keys, "centre"), f"{quote(centre)} is not within the range.", "Write a bare number.")
        centre = None
    return replace(parameter, range=limits, centre=None if centre is None else float(centre))


def _effects(study: Study, keys: Keys) -> Parameter:
    scales, sets = (
        tuple(filter(None, (study.dotted((*keys, key), text) for text in read_texts(study, (*keys, key)))))
        for key in ("scale", "set")
    )
    if (unit := study.text((*keys, "unit"))) and scales:
        study.refuse((*keys, "unit"), "A factor has no unit.", "Remove unit, or use set in place of scale.")
    return Parameter(name=str(keys[-1]), place=keys, scales=scales, sets=sets, unit=unit)


def _categories(study: Study, keys: Keys, parameter: Parameter) -> dict[str, Any]:
    value = study.get(keys)
    if isinstance(value, dict) and not (parameter.sets or parameter.scales):
        categories: dict[str, Any] = {name: study.overrides_at((*keys, name)) for name in value}
    elif isinstance(value, list) and not any(isinstance(each, dict | list) for each in value):
        categories = {as_text(each): each for each in value}
    else:
        categories = dict(value) if isinstance(value, dict) else {}
    if len(categories) < 2 or len(categories) < len(value):
        study.refuse(keys, "These are not two or more different categories.", "List values, or map names to them.")
    elif parameter.scales and not all(map(is_finite, categories.values())):
        study.refuse(keys, "Only numbers can scale a value.", "Use set in place of scale.")
    return categories or {"": None}
