"""The cases that come with mesgrim, and editable copies of them."""

import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mesgrim.bundled import DATA
from mesgrim.case.document.draft import CaseDraft, bundled_files, find_case, open_draft
from mesgrim.case.load import start_reading
from mesgrim.case.values.sheet import parse_reference
from mesgrim.errors import Fault, InputError
from mesgrim.files import write_folder
from mesgrim.files.content import decode

_DATA_FOLDER = re.compile(r"^data_folder:.*\n?", re.MULTILINE)


def bundled_cases() -> dict[str, str]:
    """Return the description of each bundled case, by name."""
    return {name: str(open_draft(path).data.get("description", "")) for name, path in bundled_files().items()}


def case_outline(case: str | os.PathLike[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the names of a case's scenarios and of its selections, without reading its tables."""
    spec = start_reading(open_draft(case), []).spec
    return tuple(spec.scenarios), tuple(spec.time.selections)


def copy_case(case: str | os.PathLike[str], folder: str | os.PathLike[str]) -> Path:
    """Write a case and its tables into a new or empty folder, and return the path of its ``case.yaml``."""
    path, target = find_case(case), Path(folder)
    draft = open_draft(path)
    require_empty(target)
    tables = draft.folder / str(draft.data.get("data_folder", "."))
    copies = {name: tables / name for name in _files_inside(draft)}
    if path in bundled_files().values():
        copies |= {each.name: each for each in (*DATA.glob("SOURCES.md"), *tables.glob("LICENSE*"))}
    with write_folder(target, kind="case") as staging:
        text, _ = decode(path.read_bytes(), str(path))
        (staging / "case.yaml").write_text(_DATA_FOLDER.sub("", text), encoding="utf-8")
        for name, source in copies.items():
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, staging / name)
    return target / "case.yaml"


def require_empty(folder: Path) -> None:
    """Refuse a folder with anything in it. An earlier copy is never replaced: it may hold the user's edits."""
    if folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        raise InputError(Fault(str(folder), "", "This exists and is not an empty folder.", "Choose a new folder."))


def _files_inside(draft: CaseDraft) -> Iterator[str]:
    """Yield the files that a case and its scenarios name by a relative path."""
    tables = draft.folder / str(draft.data.get("data_folder", "."))
    names = {reference.file for text in _texts(draft.data) if (reference := parse_reference(text))}
    for name in sorted(names | {str(draft.data.get("outlines", ""))}):
        if Path(name).is_absolute() or not os.path.isfile(tables / name):  # noqa: PTH113 - never raises
            continue
        if ".." in Path(name).parts:
            problem = f"{name} lies outside the case's folder, so a copy could not find it."
            raise InputError(Fault(draft.document.file, "", problem, "Move it there, or give its full path."))
        yield name


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
