"""A case as written, with its overrides, before it is checked. It knows where each key came from."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.bundled import CONFIG
from mesgrim.case.case import FORMAT
from mesgrim.case.document.cache import cached
from mesgrim.case.document.keys import Keys, join_key
from mesgrim.errors import Fault, InputError
from mesgrim.files import Document, did_you_mean, read_yaml
from mesgrim.files.suggestions import quote

MAX_DEPTH = 30


@dataclass(frozen=True)
class Override:
    """A new value for a key, and where it was given."""

    keys: Keys
    value: Any
    file: str
    place: str = ""
    from_caller: bool = False

    def fault(self, keys: Keys, problem: str, fix: str) -> Fault:
        """Make a fault at `keys`, which this override set."""
        return Fault(self.file, ", ".join(filter(None, (self.place, join_key(keys)))), problem, fix)


@dataclass(frozen=True)
class CaseDraft:
    """The plain data of a case. Nothing in `data` is ever changed in place. `tables` stand in for files."""

    document: Document
    data: dict[str, Any]
    name: str
    folder: Path
    applied: tuple[Override, ...] = field(default=())
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def origin(self, keys: Keys) -> Override | None:
        """Return the last override that set `keys`, or None if the value is the file's."""
        return next((each for each in reversed(self.applied) if keys[: len(each.keys)] == each.keys), None)

    def fault(self, keys: Keys, problem: str, fix: str) -> Fault:
        """Make a fault at `keys`, in the file or in the override that set it."""
        origin = self.origin(keys) or self._adder(keys)
        return origin.fault(keys, problem, fix) if origin else self.document.fault(keys, problem, fix)

    def _adder(self, keys: Keys) -> Override | None:
        """Return the override that brought in the entry at `keys`, such as a carrier's demand, if the file has none."""
        section = self.document.data.get(keys[0]) if keys else None
        if len(keys) < 2 or (isinstance(section, dict) and keys[1] in section):
            return None
        return next((each for each in self.applied if each.keys[:2] == keys[:2]), None)

    def changed(self, data: dict[str, Any], override: Override) -> "CaseDraft":
        """Return the draft after an override."""
        return replace(self, data=data, applied=(*self.applied, override))


CaseLike = str | os.PathLike[str] | Mapping[str, Any] | CaseDraft


def draft_in_memory(content: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], notes: Sequence[str]) -> CaseDraft:
    """Take the keys of a case, and the tables that they name by file, as if all were saved in a folder."""
    draft = open_draft(content)
    return replace(draft, tables=tables, document=replace(draft.document, notes=tuple(notes)))


def bundled_files() -> dict[str, Path]:
    """Return the file of each bundled case, by name."""
    return {path.stem: path for path in sorted(CONFIG.glob("*.yaml"))}


def find_case(case: str | os.PathLike[str]) -> Path:
    """Return the YAML file that a folder, a file or the name of a bundled case stands for."""
    path, bundled = Path(os.path.expanduser(case)), bundled_files()  # noqa: PTH111 - never raises
    for candidate in (path, path / "case.yaml", path / "case.yml"):
        if os.path.isfile(candidate):  # noqa: PTH113 - unlike Path.is_file, it does not raise on an overlong name
            return candidate
    if str(case) in bundled:
        return bundled[str(case)]
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(Fault(str(case), "", "This folder holds no case.yaml.", "Name the case's YAML file."))
    fix = f"Give a folder with a case.yaml, a YAML file or a bundled case. {did_you_mean(str(case), bundled)}"
    raise InputError(Fault(str(case), "", "There is no such case.", fix))


def open_draft(case: CaseLike) -> CaseDraft:
    """Read a case's file, or take a mapping of the same keys."""
    if isinstance(case, CaseDraft):
        return case
    if isinstance(case, Mapping):
        document, name, folder = Document("case", plain(case)), "case", Path()
    else:
        path = find_case(case)
        document, folder = cached(path, "yaml", lambda: read_yaml(path)), path.parent
        name = (folder.resolve().name or "case") if path.stem == "case" else path.stem
    if not isinstance(document.data, dict):
        fix = "A case is a mapping with keys such as nodes and carriers; 'mesgrim init DIR' writes an example."
        raise InputError(document.fault((), "This is not a case.", fix))
    version = document.data.get("format", FORMAT)
    if isinstance(version, int | float) and version > FORMAT:
        problem = f"The case has the newer format {quote(version)}; this version of mesgrim reads format {FORMAT}."
        raise InputError(document.fault(("format",), problem, "Upgrade mesgrim."))
    return CaseDraft(document, document.data, name, folder)


def plain(value: Any, depth: int = 0) -> Any:
    """Give data from Python the shape of YAML data: text keys, lists, and paths as text."""
    if depth > MAX_DEPTH:
        raise InputError(Fault("case", "", f"The data is nested over {MAX_DEPTH} deep.", "Take out the nesting."))
    if isinstance(value, Mapping):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range | pd.Index):
        return [plain(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value
