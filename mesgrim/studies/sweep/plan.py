"""Read the keys ``runs`` and ``grid`` into a list of named runs."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mesgrim.files import as_text
from mesgrim.files.suggestions import quote
from mesgrim.results.summary import plain
from mesgrim.studies.study import Keys, Study

MOST_RUNS = 10_000
_RUN_KEYS = ("name", "scenario", "set", "group", "published")


@dataclass(frozen=True)
class PlannedRun:
    """A run, or one level of a grid.

    Attributes
    ----------
    where, places
        Where the study file has the run, and each of its overrides.
    levels
        Its part of the name, by each axis of the grid.
    """

    name: str
    where: Keys
    scenarios: tuple[str, ...] = ()
    overrides: Mapping[str, Any] = field(default_factory=dict)
    places: Mapping[str, Keys] = field(default_factory=dict)
    group: str = ""
    levels: Mapping[str, str] = field(default_factory=dict)
    published: Mapping[str, float] = field(default_factory=dict)

    def labels(self, study: Study) -> dict[str, Any]:
        """Give the run's columns of ``runs.csv``: all its scenarios, and each override as it finally stands."""
        scenarios = " + ".join((*study.scenarios, *self.scenarios, *study.options.scenario))
        named = {key: text for key, text in (("group", self.group), ("scenario", scenarios)) if text}
        overrides = {**study.overrides, **self.overrides, **study.last_overrides}
        return named | {key: _cell(value) for key, value in overrides.items()}


def plan_runs(study: Study) -> list[PlannedRun]:
    """Cross each listed run with each point of the grid."""
    factors = [_listed_runs(study)] if "runs" in study.document.data else []
    factors += _axes(study)
    if (count := math.prod(map(len, factors))) > MOST_RUNS:
        problem = f"This makes {count:,} runs, each with a full result; the most is {MOST_RUNS:,}."
        study.refuse(("grid",), problem, "Use fewer values, or sample them as uncertainties.")
        return []
    # A factor that was refused outright must not hide the faults of the others.
    sound = [factor for factor in factors if factor]
    runs = [_crossed(parts) for parts in itertools.product(*sound)] if sound else []
    for key in sorted({key for run in runs for key in run.overrides} & study.last_overrides.keys()):
        study.warnings.append(f"--set {key} takes the place of the values that the runs give it.")
    return list(_unique(study, runs))


def _listed_runs(study: Study) -> list[PlannedRun]:
    return [_listed_run(study, keys) for keys in _entries(study, ("runs",), "Write a list of runs, each after '- '.")]


def _listed_run(study: Study, keys: Keys) -> PlannedRun:
    if not isinstance(study.get(keys), dict):
        if study.get(keys) is None:
            study.refuse(keys, "This entry is blank.", "Name a scenario, or write {name: base} for the case as it is.")
        return PlannedRun(_scenario_name(study, keys), keys, study.scenarios_at(keys))
    for key in study.get(keys):
        if key not in _RUN_KEYS and "." in key:
            study.refuse((*keys, key), f"There is no key {quote(key)} here.", "Put overrides under 'set'.")
    study.mapping(keys, (*_RUN_KEYS, *(key for key in study.get(keys) if "." in key)))
    overrides = study.overrides_at((*keys, "set"))
    written = {study.dotted((*keys, "set", key), key): key for key in study.mapping((*keys, "set"))}
    parts = [_scenario_name(study, (*keys, "scenario"))] if study.get((*keys, "scenario")) is not None else []
    parts += [_level_name(key, value, overrides) for key, value in overrides.items()]
    return PlannedRun(
        study.text((*keys, "name")).strip() or ",".join(parts) or "base",
        keys,
        study.scenarios_at((*keys, "scenario")),
        overrides,
        {key: (*keys, "set", written[key]) for key in overrides},
        group=study.text((*keys, "group")),
        published=_published(study, (*keys, "published")),
    )


def _published(study: Study, keys: Keys) -> dict[str, float]:
    figures = {}
    for column, value in study.mapping(keys).items():
        if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
            figures[column] = float(value)
        else:
            study.refuse((*keys, column), f"{quote(value)} is not a number.", "Give it in the unit of that column.")
    if figures and "grid" in study.document.data:
        study.refuse(keys, "A grid makes several runs of this one.", "List the runs that have published values.")
    return figures


def _axes(study: Study) -> Iterator[list[PlannedRun]]:
    grid = study.mapping(("grid",))
    if "grid" in study.document.data and study.get(("grid",)) in (None, {}):
        study.refuse(("grid",), "The grid is empty.", "Give 'scenario' or dotted keys, each with a list of values.")
    dotted = {key: study.dotted(("grid", key), key) for key in grid}
    for written, key in dotted.items():
        levels = []
        for keys in _entries(study, ("grid", written), "Write a list of values, such as [1, 2].") if key else ():
            if key == "scenario":
                level = PlannedRun(_scenario_name(study, keys), keys, study.scenarios_at(keys))
            else:
                value = study.get(keys)
                level = PlannedRun(_level_name(key, value, list(dotted.values())), keys, (), {key: value}, {key: keys})
            levels.append(replace(level, levels={key: level.name}))
        yield levels


def _entries(study: Study, keys: Keys, fix: str) -> list[Keys]:
    entries = study.get(keys)
    if isinstance(entries, list) and entries:
        return [(*keys, at) for at in range(len(entries))]
    study.refuse(keys, f"{quote(entries)} is not a list." if entries not in (None, []) else "This is empty.", fix)
    return []


def _crossed(parts: Sequence[PlannedRun]) -> PlannedRun:
    return replace(
        parts[0],
        name=",".join(part.name for part in parts),
        scenarios=tuple(name for part in parts for name in part.scenarios),
        overrides={key: value for part in parts for key, value in part.overrides.items()},
        places={key: place for part in parts for key, place in part.places.items()},
        levels={key: level for part in parts for key, level in part.levels.items()},
    )


def _unique(study: Study, runs: Sequence[PlannedRun]) -> Iterator[PlannedRun]:
    """Refuse a repeated name. Letter case does not count, as it does not in the folder names of some systems."""
    counts: Counter[str] = Counter()
    refused = set()
    for run in runs:
        counts[run.name.casefold()] += 1
        if counts[run.name.casefold()] == 1:
            yield run
        elif run.where not in refused:
            refused.add(run.where)
            fix = "Give each run its own 'name', and each value of a grid once."
            study.refuse(run.where, f"There is more than one run named {quote(run.name)}.", fix)


def _scenario_name(study: Study, keys: Keys) -> str:
    value = study.get(keys)
    return (
        "+".join(as_text(name) for name in (value if isinstance(value, list) else [value]) if name is not None)
        or "base"
    )


def _level_name(key: str, value: Any, keys: Sequence[str] | Mapping[str, Any]) -> str:
    """Write ``wind.capex=900 EUR/kW``; the section is left out unless that would make two keys alike."""

    def short(key: str) -> str:
        return key.split(".", 1)[1] if key.count(".") > 1 else key

    name = short(key) if sum(short(other) == short(key) for other in keys) == 1 else key
    return f"{name}={as_text(value) if isinstance(_cell(value), int | float) else _cell(value)}"


def _cell(value: Any) -> Any:
    """Keep a number or text as it is, and write anything else as YAML would read it."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return json.dumps(plain(value), ensure_ascii=False)
    return value if isinstance(value, str) else int(value) if isinstance(value, int) else float(value)
