"""Bring a PyPSA network in as a case, in a folder or in memory."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mesgrim.case import Case, load_case
from mesgrim.case.catalogue import require_empty
from mesgrim.case.document.draft import draft_in_memory
from mesgrim.files import write_csv, write_folder
from mesgrim.importing.case_text import case_text
from mesgrim.pypsa_solving.files import read_network

if TYPE_CHECKING:
    from mesgrim.importing.translation import Translation

__all__ = ["import_network", "is_network", "load_network"]


def is_network(source: object) -> bool:
    """Tell a PyPSA network, or the path of one, from a case."""
    if not isinstance(source, str | os.PathLike):
        return "pypsa" in sys.modules and isinstance(source, sys.modules["pypsa"].Network)
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - never raises
    has_buses, has_case = (os.path.isfile(path / name) for name in ("buses.csv", "case.yaml"))  # noqa: PTH113
    return not has_case and (has_buses or path.suffix == ".nc")


def load_network(source: Any, *, leave_out: bool = False, **choices: Any) -> Case:
    """Give the case of a network or its file. The `choices` are those of `load_case`."""
    return _loaded(_translated(source, leave_out), **choices)


def import_network(source: Any, folder: Path, *, leave_out: bool = False) -> Case:
    """Write the case of a network or its file into a new or empty folder, and give it."""
    require_empty(folder)
    translation = _translated(source, leave_out)
    case = _loaded(translation)
    with write_folder(folder, kind="case") as staging:
        (staging / "case.yaml").write_text(case_text(translation.content), encoding="utf-8")
        for name, frame in translation.tables.items():
            write_csv(frame, staging / name)
    return case


def _translated(source: Any, leave_out: bool) -> "Translation":
    from mesgrim.importing.translation import translate  # Every load asks is_network, and few need this.

    if not isinstance(source, str | os.PathLike):
        name = source.name if source.name.strip() and source.name != "Unnamed Network" else "network"
        return translate(source, name=" ".join(name.split()), file="network", leave_out=leave_out)
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - never raises
    return translate(read_network(path), name=path.resolve().stem, file=str(source), leave_out=leave_out)


def _loaded(translation: "Translation", **choices: Any) -> Case:
    return load_case(draft_in_memory(translation.content, translation.tables, translation.notes), **choices)
