"""The hidden list of what mesgrim wrote in a folder. Whatever is not on it, or has changed since, is the user's."""

import filecmp
import hashlib
import itertools
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

NAME = ".mesgrim"
_FORMAT = 1


@dataclass(frozen=True)
class Manifest:
    """The kind of a folder, and the SHA-256 of each file by its path within. A subfolder or link has ""."""

    kind: str
    files: dict[str, str]

    def save(self, path: Path) -> None:
        """Write the manifest as JSON."""
        path.write_text(json.dumps({"format": _FORMAT, "kind": self.kind, "files": self.files}, indent=1) + "\n")


def load(folder: Path) -> Manifest | None:
    """Return the folder's manifest, or None if it has none that this version understands."""
    try:
        saved = json.loads((folder / NAME).read_bytes()) if (folder / NAME).is_file() else {}
        return Manifest(str(saved["kind"]), dict(saved["files"])) if saved["format"] == _FORMAT else None
    except (ValueError, KeyError, TypeError, RecursionError):
        return None


def entries(folder: Path) -> Iterator[Path]:
    """Yield all that a folder holds, each subfolder before its content. Links are not followed."""
    for path in sorted(folder.iterdir()):
        yield path
        if _is_folder(path):
            yield from entries(path)


def _is_folder(path: Path) -> bool:
    return path.is_dir() and not path.is_symlink()


def digest(path: Path) -> str:
    """Return the SHA-256 of an ordinary file, and "" for anything else."""
    if path.is_symlink() or not path.is_file():
        return ""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def describe(folder: Path, kind: str) -> Manifest:
    """List a folder as it is now."""
    files = {path.relative_to(folder).as_posix(): digest(path) for path in entries(folder)}
    files.pop(NAME, None)
    return Manifest(kind, files)


def carry_over(old: Path, new: Path) -> None:
    """Give `new` what the user added to `old` or changed in it. Doing so twice changes nothing more.

    A file that the user changed, or whose name is now taken, gets a name such as ``costs.kept-1.csv``.
    """
    written = load(old)
    if written is None:
        return
    for path in entries(old):
        name = path.relative_to(old).as_posix()
        if name == NAME or (name in written.files and written.files[name] == digest(path)):
            continue
        if _is_folder(path):
            (new / name).mkdir(parents=True, exist_ok=True)
        else:
            _keep(path, new / name, rename=name in written.files)


def _keep(source: Path, wanted: Path, *, rename: bool) -> None:
    wanted.parent.mkdir(parents=True, exist_ok=True)
    for number in itertools.count(int(rename)):
        path = wanted.with_name(f"{wanted.stem}.kept-{number}{wanted.suffix}") if number else wanted
        if not os.path.lexists(path):
            _link_or_copy(source, path)
            return
        if _same(source, path):
            return


def _link_or_copy(source: Path, path: Path) -> None:
    if source.is_symlink():
        path.symlink_to(source.readlink())
        return
    try:
        path.hardlink_to(source)
    except OSError:
        shutil.copy2(source, path)


def _same(one: Path, other: Path) -> bool:
    if one.is_symlink() or other.is_symlink():
        return one.is_symlink() and other.is_symlink() and one.readlink() == other.readlink()
    return one.samefile(other) or filecmp.cmp(one, other, shallow=False)
