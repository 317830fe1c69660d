"""Policies: every combination of the choices of each lever, under one set of parameters."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mesgrim.errors import Fault
from mesgrim.files import did_you_mean
from mesgrim.files.suggestions import quote
from mesgrim.studies.exploration.parameters import Parameter, Range, read_range
from mesgrim.studies.study import Keys, Study

_MOST_POLICIES = 1000


@dataclass(frozen=True, kw_only=True)
class Policy:
    """Scenarios and overrides of the case, and other ranges for some parameters.

    `labels` gives the choice of each lever, and `places` where each override was written.
    """

    labels: Mapping[str, str] = field(default_factory=dict)
    scenarios: Sequence[str] = ()
    overrides: Mapping[str, Any] = field(default_factory=dict)
    places: Mapping[str, Keys] = field(default_factory=dict)
    ranges: Mapping[str, Range] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The choices, joined; empty in a study without levers."""
        return ", ".join(self.labels.values())

    def parameters(self, stated: Mapping[str, Parameter]) -> dict[str, Parameter]:
        """Give the parameters their ranges under this policy."""
        return {name: each.within(self.ranges.get(name)) for name, each in stated.items()}


def read_policies(study: Study, parameters: Mapping[str, Parameter]) -> list[Policy]:
    """Read ``parameter_sets``, ``levers``, ``policies`` (a lever named ``policy``) and ``skip``."""
    places: dict[str, Keys] = {name: ("levers", name) for name in study.mapping(("levers",))}
    if study.get(("policies",)) is not None:
        if "policy" in places:
            study.refuse(places["policy"], "policies is the lever of this name.", "Rename this lever.")
        places["policy"] = ("policies",)
    levers = {lever: _choices(study, keys, parameters) for lever, keys in places.items()}
    base, skipped = _parameter_set(study, parameters), _skipped(study, levers)
    if (count := math.prod(map(len, levers.values()))) > _MOST_POLICIES:
        study.refuse(("levers",), f"The levers give {count:,} policies.", f"Keep to {_MOST_POLICIES:,}.")
        return []
    combinations = (dict(zip(levers, names, strict=True)) for names in itertools.product(*levers.values()))
    policies = [
        _joined(labels, [base, *(levers[lever][name] for lever, name in labels.items())])
        for labels in combinations
        if not any(skip.items() <= labels.items() for skip in skipped)
    ]
    if skipped and not policies:
        study.refuse(("skip",), "Every policy is skipped.", "Skip fewer.")
    return policies


def chosen_set(study: Study) -> str | None:
    """Name the set of parameters that was asked for, by default the first."""
    return study.options.parameters or next(iter(study.mapping(("parameter_sets",))), None)


def _parameter_set(study: Study, parameters: Mapping[str, Parameter]) -> Policy:
    sets = _choices(study, ("parameter_sets",), parameters) if study.get(("parameter_sets",)) is not None else {}
    if (name := chosen_set(study)) is not None and name not in sets:
        fix = did_you_mean(name, sets) if sets else "Leave it out, or add parameter_sets to the study."
        study.faults.append(Fault("", "--parameters", f"The study has no set {quote(name)}.", fix))
    return sets.get(name or "", Policy())


def _choices(study: Study, keys: Keys, parameters: Mapping[str, Parameter]) -> dict[str, Policy]:
    """Read named choices. A list stands for the case's scenarios of those names."""
    if not study.get(keys):
        study.refuse(keys, "There is nothing to choose from.", "List scenarios of the case, or map names to choices.")
    if isinstance(study.get(keys), list):
        return {name: Policy(scenarios=(name,)) for name in study.scenarios_at(keys)}
    return {name: _choice(study, (*keys, name), parameters) for name in study.mapping(keys)}


def _choice(study: Study, keys: Keys, parameters: Mapping[str, Parameter]) -> Policy:
    study.mapping(keys, ("scenario", "set", "ranges", "description"))
    overrides = study.overrides_at((*keys, "set"))
    ranged = study.mapping((*keys, "ranges"), [name for name, each in parameters.items() if not each.categories])
    return Policy(
        scenarios=study.scenarios_at((*keys, "scenario")),
        overrides=overrides,
        places={key: (*keys, "set", key) for key in overrides},
        ranges={
            name: read_range(study, (*keys, "ranges", name), falling=bool(parameters[name].source)) for name in ranged
        },
    )


def _skipped(study: Study, levers: Mapping[str, Mapping[str, Policy]]) -> list[dict[str, str]]:
    entries = study.get(("skip",)) or []
    if not isinstance(entries, list):
        study.refuse(("skip",), "This is not a list.", "List mappings from levers to choices.")
        return []
    skipped = []
    for at in range(len(entries)):
        skipped.append({lever: study.text(("skip", at, lever)) for lever in study.mapping(("skip", at), levers)})
        for lever, name in skipped[-1].items():
            if name not in levers[lever]:
                study.refuse(
                    ("skip", at, lever), f"{lever} has no choice {quote(name)}.", did_you_mean(name, levers[lever])
                )
    return [each for each in skipped if each]


def _joined(labels: Mapping[str, str], parts: Iterable[Policy]) -> Policy:
    joined = Policy(labels=labels)
    for part in parts:
        joined = Policy(
            labels=labels,
            scenarios=(*joined.scenarios, *part.scenarios),
            overrides={**joined.overrides, **part.overrides},
            places={**joined.places, **part.places},
            ranges={**joined.ranges, **part.ranges},
        )
    return joined
