"""The case of one policy at any point of the uncertainties."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from mesgrim.case import Case
from mesgrim.case.document.draft import CaseDraft, open_draft
from mesgrim.case.document.keys import join_key, split_key
from mesgrim.case.document.overrides import apply_overrides, given_overrides, scenario_overrides
from mesgrim.case.values.sheet import parse_reference
from mesgrim.errors import InputError
from mesgrim.files import did_you_mean
from mesgrim.studies.exploration.analysis import matching
from mesgrim.studies.exploration.parameters import Parameter, Point, completed, is_finite
from mesgrim.studies.exploration.policies import Policy
from mesgrim.studies.study import Keys, Study

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\s+[^\d\s,.].*|%|)")


class Futures:
    """Turns points into overrides and cases. Making one notes in the study what is wrong with the keys."""

    def __init__(self, study: Study, policy: Policy, parameters: Mapping[str, Parameter]) -> None:
        self.policy, self.parameters = policy, policy.parameters(parameters)
        self._study = study
        self._draft = _as_written(study, policy)
        self._written = self._draft.data
        self._scaled = {name: self._keys(each, "scale", each.scales) for name, each in parameters.items()}
        self._set = {name: self._keys(each, "set", each.sets) for name, each in parameters.items()}

    @property
    def centre(self) -> dict[str, float | str]:
        """The central point."""
        return {name: each.central for name, each in self.parameters.items() if not each.source}

    def overrides(self, point: Point) -> dict[str, Any]:
        """Give the values at `point` by dotted key. What is both set and scaled is set first."""
        values: dict[str, Any] = {}
        factors: dict[str, float] = {}
        for name, chosen in completed(point, self.parameters).items():
            parameter = self.parameters[name]
            value: Any = parameter.categories[str(chosen)] if parameter.categories else chosen
            if isinstance(value, dict) and not parameter.sets:
                values |= value
            values |= dict.fromkeys(self._set[name], f"{value} {parameter.unit}" if parameter.unit else value)
            factors |= {key: factors.get(key, 1.0) * value for key in self._scaled[name]}
        return values | {key: _times(values.get(key, self._value_at(key)), factor) for key, factor in factors.items()}

    def labels(self, point: Point) -> dict[str, float | str]:
        """Give the columns that describe a point: its parameters, and each single number that a factor gives."""
        labels, values = completed(point, self.parameters), self.overrides(point)
        for key in (key for keys in self._scaled.values() for key in keys):
            if quantity := _quantity(values[key]):
                labels[f"{key} [{quantity[1]}]" if quantity[1] else key] = quantity[0]
        return labels

    def try_case(self, point: Point) -> Case | None:
        """Load the case at `point`, or note its faults in the study."""
        overrides = self.overrides(point)
        tables = self._draft.folder / str(self._written.get("data_folder", "."))
        for key in {key for keys in self._scaled.values() for key in keys}:
            origin = self._draft.origin(split_key(key) or ())
            if origin is None or not origin.from_caller:
                overrides[key] = _anchored(overrides[key], tables)
        places: dict[str, Keys] = dict(self.policy.places)
        for name, parameter in self.parameters.items():
            own = [key for value in parameter.categories.values() if isinstance(value, dict) for key in value]
            places |= dict.fromkeys((*own, *self._set[name], *self._scaled[name]), parameter.place)
        earlier = {key: value for key, value in self.policy.overrides.items() if key not in overrides}
        return self._study.load_case(scenario=self.policy.scenarios, overrides=earlier | overrides, places=places)

    def case(self, point: Point) -> Case:
        """Load the case at `point`, or raise an InputError that concerns this point alone."""
        known = len(self._study.faults)
        if (case := self.try_case(point)) is None:
            faults, self._study.faults[known:] = self._study.faults[known:], []
            raise InputError(faults)
        return case

    def _value_at(self, key: str) -> Any:
        here: Any = self._written
        for name in split_key(key) or ():
            here = here.get(name) if isinstance(here, dict) else None
        return here

    def _keys(self, parameter: Parameter, effect: str, patterns: Sequence[str]) -> list[str]:
        """Expand the ``*`` in dotted keys, and check that there is something to scale."""
        found = []
        for pattern in patterns:
            keys = list(map(join_key, _expanded(self._written, split_key(pattern) or ())))
            if effect == "scale":
                keys = [key for key in keys if self._value_at(key) is not None]
            if not keys:
                fix = (
                    f"{did_you_mean(pattern, list(_all_keys(self._written)))} Only set can give a key its first value."
                )
                self._study.refuse((*parameter.place, effect), f"The case has no value at {pattern}.", fix)
            found += keys
        for key in self._study.last_overrides.keys() & set(found):
            fix = "Leave out that --set; to change the value that is scaled, use set in the study file."
            self._study.refuse((*parameter.place, effect), f"--set {key} would undo this.", fix)
        return list(dict.fromkeys(found))


def _as_written(study: Study, policy: Policy) -> CaseDraft:
    """Give the keys of the case under a policy. Loading the case reports whatever is wrong with them."""
    assert study.case is not None
    draft = open_draft(study.case)
    names = (*study.scenarios, *policy.scenarios, *study.options.scenario)
    changes = [each for name in names for each in scenario_overrides(draft, name, [])]
    for layer in (study.overrides, policy.overrides, study.last_overrides):
        changes += given_overrides(layer, [])
    return apply_overrides(draft, changes, [])


def _expanded(here: Any, names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    if not names:
        yield ()
        return
    inside = here if isinstance(here, dict) else {}
    for name in matching(names[:1], inside) if "*" in names[0] else names[:1]:
        yield from ((name, *rest) for rest in _expanded(inside.get(name), names[1:]))


def _all_keys(here: Mapping[str, Any], above: tuple[str, ...] = ()) -> Iterator[str]:
    for name, value in here.items():
        if isinstance(value, dict) and name != "scenarios":
            yield from _all_keys(value, (*above, name))
        else:
            yield join_key((*above, name))


def _anchored(value: Any, tables: Path) -> Any:
    """Give the case's own tables their full path, so that none beside the study file can take their place."""
    if isinstance(value, dict):
        return {key: _anchored(item, tables) for key, item in value.items()}
    if (reference := parse_reference(value)) and (path := tables / reference.file).is_file():
        return value.replace(reference.file, str(path.absolute()), 1)
    return value


def _quantity(value: Any) -> tuple[float, str] | None:
    """Split one number from its unit; None for a table, a series or a value by node."""
    if is_finite(value):
        return float(value), ""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) else None
    return (float(match[1]), match[2].strip()) if match else None


def _times(value: Any, factor: float) -> Any:
    if quantity := _quantity(value):
        return f"{quantity[0] * factor!r} {quantity[1]}" if quantity[1] else quantity[0] * factor
    return {"profile": value, "share": factor}
