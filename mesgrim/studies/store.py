"""The folder of a study: a journal of finished runs, their results, and the tables made from them."""

import hashlib
import itertools
import json
import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.files import check_folder, manifest, system, write_csv, write_file, write_folder
from mesgrim.studies.jobs import Record
from mesgrim.studies.worker import Delivery

FORMAT = 1
TABLE, PAGE = "runs.csv", "report.html"

_MARKER, _JOURNAL, _RESULTS, _EARLIER = "study.json", "journal.jsonl", "runs", "earlier"
_UNFINISHED = "UNFINISHED.txt"
_HIDDEN = ".mesgrim-"  # locks, and what a kill left of a file that was being written
_PLAIN_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w([\w.,=+ -]{0,78}[\w+-])?", re.IGNORECASE)
_RECORDED = ("name", "status", "reason", "rows", "details", "seconds")


def folder_name(name: str) -> str:
    """Turn any name into one that every file system takes, and keep different names apart."""
    if _PLAIN_NAME.fullmatch(name) and len(name.encode()) < 200:
        return name
    readable = re.sub(r"[^\w=,+-]+", "_", name, flags=re.ASCII)[:60].strip("_=,+-")
    return f"{readable or 'run'}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


class StudyStore:
    """A study's folder. Making one refuses a folder that is not ours; only `open` writes."""

    def __init__(self, folder: Path, study: str) -> None:
        self.folder, self._study = Path(os.path.expanduser(folder)), study  # noqa: PTH111 - never raises
        self._entries: dict[tuple[str, str], dict[str, Any]] = {}
        self._owners: dict[str, str] = {}
        self._held: ExitStack | None = None
        self._earlier_study()
        try:
            check_folder(self.folder / _RESULTS / f"{_HIDDEN}probe", kind="result")
        except InputError as error:
            raise self._refusal(error.faults[0].problem, error.faults[0].fix) from None

    def open(self) -> None:
        """Take the folder for this process alone, and read what earlier runs left."""
        if self._held is not None:
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as held:
            lock = held.enter_context((self.folder / f"{_HIDDEN}study.lock").open("ab"))
            if system.try_lock(lock.fileno()) is False:
                raise self._refusal("Another study is running in this folder.", "Wait for it, or choose another --out.")
            if (earlier := self._earlier_study()) != self._study:
                for file in (*self.folder.glob("*.csv"), self.folder / PAGE) if earlier else ():
                    if file.is_file():
                        shutil.copy2(file, self._aside(str(earlier), file.name))
                with write_file(self.folder / _MARKER) as path:
                    marker = {"format": FORMAT, "kind": "study", "name": self._study}
                    path.write_text(json.dumps(marker, indent=2) + "\n", encoding="utf-8")
            for entry in self._journal():
                self._remember(entry)
            self._held = held.pop_all()

    def close(self) -> None:
        """Let go of the folder."""
        if self._held is not None:
            self._held.close()
            self._held = None

    def finished(self, name: str, fingerprint: str) -> Record | None:
        """Return the record of a run that ended optimal on these inputs, if its result is still as it was saved."""
        entry = self._entries.get((name, fingerprint))
        if entry is None or entry["status"] != "optimal":
            return None
        folder = self._result_folder(name)
        if any(manifest.digest(folder / file) != digest for file, digest in entry["files"].items()):
            return None
        return self._record(entry)

    def save(self, deliveries: Sequence[tuple[Delivery, str]]) -> list[Record]:
        """Keep finished jobs, each with its fingerprint. A run counts as done once its line is in the journal."""
        entries = []
        for delivery, fingerprint in deliveries:
            record = {key: getattr(delivery.record, key) for key in _RECORDED}
            entries.append(record | {"study": self._study, "fingerprint": fingerprint, "files": self._keep(delivery)})
        try:
            with (self.folder / _JOURNAL).open("a+b") as journal:
                journal.seek(max(0, journal.tell() - 1))
                torn = journal.read(1) not in (b"", b"\n")
                journal.write(b"\n" * torn + "".join(json.dumps(entry) + "\n" for entry in entries).encode())
                journal.flush()
                os.fsync(journal.fileno())
        except OSError as error:
            fix = "Free some space there, and start the study again: it goes on from the runs that were saved."
            raise MesgrimError(
                str(Fault(str(self.folder / _JOURNAL), "", f"Writing failed ({error}).", fix))
            ) from error
        for entry in entries:
            self._remember(entry)
        return [self._record(entry) for entry in entries]

    def mark_unfinished(self) -> None:
        """Say that the tables may lack runs, until `mark_finished`."""
        with write_file(self.folder / _UNFINISHED) as path:
            path.write_text("This study is running or was cut short. Give its command again to finish it.\n")

    def mark_finished(self) -> None:
        """Take away the notice of `mark_unfinished`."""
        (self.folder / _UNFINISHED).unlink(missing_ok=True)

    def write_table(self, name: str, frame: pd.DataFrame) -> None:
        """Write a table, in full or not at all."""
        with write_file(self.folder / name) as path:
            write_csv(frame, path)

    def _keep(self, delivery: Delivery) -> dict[str, str]:
        """Put a job's result in place, and return the digests by which a restart knows it."""
        name = delivery.record.name
        folder, owner = self._result_folder(name), self._owners.get(name, self._study)
        # An older result must not pass for this run's, nor may another study's be lost.
        if (owner != self._study or not delivery.files) and manifest.load(folder):
            folder.rename(self._aside(owner, folder.name))
        if delivery.files:
            with write_folder(folder, kind="result") as staging:
                for file, content in delivery.files.items():
                    (staging / file).parent.mkdir(parents=True, exist_ok=True)
                    (staging / file).write_bytes(content)
        # The page may be drawn again without changing the result.
        return {file: hashlib.sha256(content).hexdigest() for file, content in delivery.files.items() if file != PAGE}

    def check_room_for(self, name: str) -> None:
        """Refuse a run whose place is taken by something that mesgrim did not write."""
        if os.path.lexists(folder := self._result_folder(name)):
            check_folder(folder, kind="result")

    def _aside(self, study: str, name: str) -> Path:
        """Find a free place for something that has to make way."""
        parent = self.folder / _EARLIER / folder_name(study)
        parent.mkdir(parents=True, exist_ok=True)
        names = (f"{number}-{name}" if number > 1 else name for number in itertools.count(1))
        return next(parent / each for each in names if not os.path.lexists(parent / each))

    def _result_folder(self, name: str) -> Path:
        return self.folder / _RESULTS / folder_name(name)

    def _record(self, entry: dict[str, Any]) -> Record:
        folder = self._result_folder(entry["name"]) if entry["files"] else None
        return Record(**{key: entry[key] for key in _RECORDED}, folder=folder)

    def _remember(self, entry: dict[str, Any]) -> None:
        self._entries[entry["name"], entry["fingerprint"]] = entry
        self._owners[entry["name"]] = entry["study"]

    def _journal(self) -> Iterator[dict[str, Any]]:
        """Yield the sound entries. A line that a kill cut short is passed over, so its run is done again."""
        kinds = {"rows": list, "details": dict, "files": dict, "seconds": float}
        kinds |= dict.fromkeys(("name", "status", "reason", "study", "fingerprint"), str)
        with suppress(FileNotFoundError), (self.folder / _JOURNAL).open("rb") as journal:
            for line in journal:
                with suppress(ValueError, RecursionError):
                    entry = json.loads(line)
                    if isinstance(entry, dict) and all(isinstance(entry.get(key), kinds[key]) for key in kinds):
                        yield entry

    def _earlier_study(self) -> str | None:
        """Return the name of the study that last used the folder, or None if the folder is new."""
        if not os.path.isdir(self.folder):  # noqa: PTH112 - never raises
            if os.path.lexists(self.folder):
                raise self._refusal("This is a file, not a folder.", "Choose another name.")
            return None
        if all(path.name.startswith(_HIDDEN) for path in self.folder.iterdir()):
            return None
        marker: Any = None
        with suppress(OSError, ValueError, RecursionError):
            marker = json.loads((self.folder / _MARKER).read_bytes())
        version = marker.get("format") if isinstance(marker, dict) else None
        if isinstance(version, int) and version > FORMAT:
            problem = f"This study has format {version}, from a newer mesgrim; this version reads format {FORMAT}."
            raise self._refusal(problem, "Upgrade mesgrim, or choose another --out.")
        if version != FORMAT or marker.get("kind") != "study":
            problem = f"The folder is not empty and holds no {_MARKER} that mesgrim wrote, so it is left alone."
            raise self._refusal(problem, f"Name a new folder, such as {self.folder / 'study'}.")
        return str(marker.get("name"))

    def _refusal(self, problem: str, fix: str) -> InputError:
        return InputError(Fault(str(self.folder), "", problem, fix))
