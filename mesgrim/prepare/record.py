"""Write the tables of a step, with the record of what they were made from."""

import hashlib
import json
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import write_csv

RECORD = "record.json"
POTENTIAL_GRID = "potential_grid.parquet"


@dataclass
class StepRecord:
    """What a step read, how it was set, and what it assumed or left out."""

    step: str
    settings: dict[str, Any] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def read(self, path: Path, notes: list[str] | tuple[str, ...] = ()) -> None:
        """Add an input file, and what its reader assumed."""
        self.inputs.append(path)
        for note in notes:
            self.note(note)

    def note(self, text: str) -> None:
        """Add something that the user should know, once."""
        if text not in self.notes:
            self.notes.append(text)


@dataclass(frozen=True)
class Outcome:
    """What a step has to show: a short table, and its notes."""

    summary: pd.DataFrame
    notes: list[str]


def series_table(series: pd.DataFrame) -> pd.DataFrame:
    """Put the stamps of a frame in a first column, `time`, marked as UTC."""
    if "time" in series.columns:
        raise InputError(Fault("", "node time", "A series keeps this name for its stamps.", "Rename the node."))
    table = series.reset_index(drop=True)
    table.insert(0, "time", pd.DatetimeIndex(series.index).strftime("%Y-%m-%dT%H:%MZ"))
    return table


def write_tables(folder: Path, tables: dict[str, pd.DataFrame], record: StepRecord) -> None:
    """Write `tables`, by file name, and their record. The same inputs give the same bytes."""
    for name, table in tables.items():
        if name.endswith(".parquet"):
            table.to_parquet(folder / name, index=False)
        else:
            write_csv(table, folder / name)
    content = {
        "format": 1,
        "step": record.step,
        "mesgrim": _version(),
        "inputs": [{"file": str(path), "sha256": _digest(path)} for path in dict.fromkeys(record.inputs)],
        "settings": record.settings,
        "notes": record.notes,
        "tables": {name: _digest(folder / name) for name in tables},
    }
    (folder / RECORD).write_text(json.dumps(content, indent=2, ensure_ascii=False, default=str) + "\n", "utf-8")


def _digest(path: Path) -> str | None:
    if not path.exists():  # "book.xlsx#Sheet" names a part of a file
        path = Path(str(path).rpartition("#")[0])
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _version() -> str | None:
    try:
        return metadata.version("mesgrim")
    except metadata.PackageNotFoundError:
        return None
