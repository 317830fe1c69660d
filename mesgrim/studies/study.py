"""A study file with the command's options: the keys that every kind shares, and the cases that it asks for."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mesgrim import load
from mesgrim.case import Case, case_outline
from mesgrim.case.document.draft import bundled_files, find_case
from mesgrim.case.document.keys import join_key, split_key
from mesgrim.case.document.overrides import given_overrides
from mesgrim.case.values.sheet import parse_reference
from mesgrim.errors import Fault, InputError
from mesgrim.files import Document, as_text, did_you_mean, read_yaml
from mesgrim.files.suggestions import quote
from mesgrim.report import Looks
from mesgrim.solvers import Settings
from mesgrim.studies.catalogue import find_study

FORMAT = 1
COMMON_KEYS = ("format", "name", "description", "case", "scenario", "set", "hours", "step", "solver", "gap")
KIND_FLAGS = ("samples", "points", "data", "parameters")

Keys = tuple[str | int, ...]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The flags of ``mesgrim study`` that bear on the runs. None leaves the choice to the study file."""

    scenario: Sequence[str] = ()
    overrides: Mapping[str, Any] | Sequence[str] = ()
    hours: str | None = None
    step: int | None = None
    solver: str | None = None
    gap: float | None = None
    time_limit: float | None = None
    threads: int | None = None
    samples: int | None = None
    points: Path | None = None
    data: Path | None = None
    parameters: str | None = None


@dataclass
class Study:
    """A study as asked for. Its readers add to `faults` and carry on, so that `check` reports all at once."""

    document: Document
    options: Options = field(default_factory=Options)
    folder: Path = Path()
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)  # of every case that was loaded
    coined: set[str] = field(default_factory=set)  # its own names of columns, which the page writes as words

    @classmethod
    def read(cls, study: str | os.PathLike[str], options: Options | None = None) -> "Study":
        """Read a study file or a bundled study."""
        path = find_study(study)
        return cls(read_yaml(path), options or Options(), path.parent)

    def __post_init__(self) -> None:
        self._check_format()
        self.warnings += self.document.notes
        self.name = self.text(("name",)) or Path(self.document.file).stem
        self.description = self.text(("description",))
        self.case, self._known_scenarios = self._find_case()
        self.scenarios = self.scenarios_at(("scenario",))
        self.overrides = self.overrides_at(("set",))
        self.last_overrides = {
            join_key(each.keys): each.value for each in given_overrides(self.options.overrides, self.faults)
        }
        self.hours = self.options.hours if self.options.hours is not None else self.text(("hours",)) or "all"
        self.step = self.options.step if self.options.step is not None else self._step()
        self.settings = self._settings()

    def get(self, keys: Keys) -> Any:
        """Return the entry of the file at `keys`, or None."""
        here = self.document.data
        for key in keys:
            if not (key in here if isinstance(here, dict) else isinstance(here, list) and isinstance(key, int)):
                return None
            here = here[key]
        return here

    def refuse(self, keys: Keys, problem: str, fix: str) -> None:
        """Note a fault at an entry of the file."""
        self.faults.append(self.document.fault(keys, problem, fix))

    def check(self) -> None:
        """Raise an InputError with every fault so far, if there is one."""
        if self.faults:
            raise InputError(self.faults)

    def mapping(self, keys: Keys, known: Collection[str] | None = None) -> dict[str, Any]:
        """Return the mapping at `keys`, empty if absent. Keys that are not `known` are refused and left out."""
        value = self.get(keys)
        if not isinstance(value, dict):
            if value is not None:
                self.refuse(keys, f"{quote(value)} is not valid here.", "Write a mapping of keys to values.")
            return {}
        for key in value:
            if known is not None and key not in known:
                self.refuse((*keys, key), f"There is no key {quote(key)} here.", did_you_mean(key, known))
        return {key: item for key, item in value.items() if known is None or key in known}

    def text(self, keys: Keys) -> str:
        """Return the text at `keys`, empty if absent."""
        value = self.get(keys)
        if isinstance(value, dict | list):
            self.refuse(keys, f"{quote(value)} is not valid here.", "Write text.")
            return ""
        return "" if value is None else as_text(value)

    def scenarios_at(self, keys: Keys) -> tuple[str, ...]:
        """Return the scenario, or the list of them, at `keys`. One that the case lacks is refused and left out."""
        value, names = self.get(keys), []
        for place in [(*keys, at) for at in range(len(value))] if isinstance(value, list) else [keys]:
            if not (name := self.text(place)):
                continue
            if self._known_scenarios is None or name in self._known_scenarios:
                names.append(name)
            else:
                fix = did_you_mean(name, self._known_scenarios) if self._known_scenarios else "Define it in the case."
                self.refuse(place, f"The case has no scenario {quote(name)}.", fix)
        return tuple(names)

    def overrides_at(self, keys: Keys) -> dict[str, Any]:
        """Return the mapping of dotted keys to values at `keys`."""
        return {
            dotted: value for key, value in self.mapping(keys).items() if (dotted := self.dotted((*keys, key), key))
        }

    def dotted(self, keys: Keys, key: str) -> str:
        """Return a dotted key of the case in its usual spelling, or refuse it and return nothing."""
        if parts := split_key(key):
            return join_key(parts)
        self.refuse(keys, "This is not a dotted key.", "Join names with dots, as in sources.wind.capex.")
        return ""

    def load_case(
        self,
        *,
        scenario: Sequence[str] = (),
        overrides: Mapping[str, Any] | None = None,
        places: Mapping[str, Keys] | None = None,
    ) -> Case | None:
        """Load the study's case, or add to `faults` and return None.

        The file's own scenarios and overrides come first, then those given here, then those of the command.
        `places` says where in the study file each of `overrides` was written.
        """
        if self.case is None:
            return None
        changes: dict[str, Any] = {}
        for layer in (self._beside_file(self.overrides), self._beside_file(overrides or {}), self.last_overrides):
            changes = {key: value for key, value in changes.items() if key not in layer} | layer
        scenarios = (*self.scenarios, *scenario, *self.options.scenario)
        try:
            case = load(self.case, scenario=scenarios, overrides=changes, hours=self.hours, step=self.step)
        except InputError as error:
            origins = {key: ("set", key) for key in self.overrides} | dict(places or {})
            self.faults += [self._placed(fault, origins) for fault in error.faults]
            return None
        self.looks = self.looks.with_case(case)
        # A case may state its own gap and time limit. They give way to the study's, and to the command's.
        if self.options.gap is not None or self.get(("gap",)) is not None:
            case = replace(case, gap=self.settings.gap)
        if self.options.time_limit is not None:
            case = replace(case, time_limit=self.options.time_limit)
        return case

    def _placed(self, fault: Fault, origins: Mapping[str, Keys]) -> Fault:
        """Point a fault of an override, or of the hours, at where that was written."""
        if fault.file != "overrides":
            if fault.file == "--hours" and self.options.hours is None:
                return self.document.fault(("hours",), fault.problem, fault.fix)
            return fault
        related = [
            key
            for key in (*self.last_overrides, *reversed(list(origins)))
            if fault.place.startswith(key) or key.startswith(fault.place)
        ]
        key = min(related, key=lambda key: abs(len(key) - len(fault.place)), default=None)
        if key in self.last_overrides:
            return replace(fault, file="--set")
        line = key and self.document.line(origins[key])
        return replace(fault, file=self.document.file, place=(f"line {line}, " if line else "") + fault.place)

    def _beside_file(self, value: Any) -> Any:
        """Give a table that lies beside the study file its full path. Any other is left for the case to find."""
        if isinstance(value, Mapping):
            return {key: self._beside_file(item) for key, item in value.items()}
        reference = parse_reference(value) if isinstance(value, str) else None
        if reference and os.path.isfile(path := self.folder / reference.file):  # noqa: PTH113 - never raises
            return value.replace(reference.file, str(path.absolute()), 1)
        return value

    def _check_format(self) -> None:
        if not isinstance(self.document.data, dict):
            fix = "A study is a mapping with keys such as case and runs."
            raise InputError(self.document.fault((), "This is not a study.", fix))
        version = self.document.data.get("format", FORMAT)
        if isinstance(version, int | float) and version > FORMAT:
            problem = f"The study has the newer format {quote(version)}; this version of mesgrim reads format {FORMAT}."
            raise InputError(self.document.fault(("format",), problem, "Upgrade mesgrim."))
        if version != FORMAT or isinstance(version, bool):
            self.refuse(("format",), f"{quote(version)} is not a format.", f"Write {FORMAT}.")

    def _find_case(self) -> tuple[Path | None, tuple[str, ...] | None]:
        name = self.text(("case",)) or "netherlands"
        beside, bundled = self.folder / name, bundled_files()
        try:
            path = find_case(beside)
        except InputError as error:
            if name not in bundled:
                fix = f"Give a path from the study file's folder, or a bundled case. {did_you_mean(name, bundled)}"
                self.refuse(("case",), f"{quote(str(beside))}: {error.faults[0].problem}", fix)
                return None, None
            path = bundled[name]
        try:
            return path, case_outline(path)[0]
        except InputError as error:
            self.faults += error.faults
            return None, None

    def _step(self) -> int:
        step = self.get(("step",))
        if isinstance(step, int) and not isinstance(step, bool) and step >= 1:
            return int(step)
        if step is not None:
            self.refuse(("step",), f"{quote(step)} is not a number of rows.", "Write a whole number from 1.")
        return 1

    def _settings(self) -> Settings:
        settings = Settings()
        for key, kind in (("solver", str), ("gap", float)):
            if (value := self.get((key,))) is None:
                continue
            try:
                chosen: dict[str, Any] = {key: kind(value)}
                settings = replace(settings, **chosen)
            except InputError as error:
                self.refuse((key,), error.faults[0].problem, error.faults[0].fix)
            except (TypeError, ValueError):
                self.refuse((key,), f"{quote(value)} is not a number.", "Write 0.01% as 1e-4.")
        flags = {key: getattr(self.options, key) for key in ("solver", "gap", "time_limit", "threads")}
        try:
            return replace(settings, **{key: value for key, value in flags.items() if value is not None})
        except InputError as error:
            self.faults += error.faults
            return settings
