"""Write a folder or a file in full or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from mesgrim.errors import Fault, InputError, MesgrimError
from mesgrim.files import manifest, system
from mesgrim.files.staging import NEW, OLD, staging_area, turn

_ELSEWHERE = "Choose another place for the output, or free some space or change the permissions there."


def default_folder(name: str, *, kind: Literal["run", "study"]) -> Path:
    """Give ``results/<name>``. A case and a study may share a name, and the second to come adds its `kind`."""
    folder, of_the_other = Path("results", name), "study.json" if kind == "run" else "summary.json"
    return Path("results", f"{name}-{kind}") if os.path.isfile(folder / of_the_other) else folder  # noqa: PTH113


def check_folder(target: str | Path, *, kind: str) -> None:
    """Refuse, before any long work, a target that `write_folder` would refuse. Nothing is left behind."""
    with _refusing_unwritable(target):
        folder = _real(target)
        _check_replaceable(folder, kind, str(target))
        _probe(folder)


@contextmanager
def write_folder(target: str | Path, *, kind: str) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `target` when the block ends without an error.

    Only an empty folder, or one that mesgrim wrote with the same `kind` (such as "result"), is replaced. Files that
    the user added to it or changed in it are kept. Of two writers with one target, the last to finish stays.

    Raises
    ------
    InputError
        If the target may not be replaced or cannot be written.
    MesgrimError
        If writing fails part-way, as on a full disk.
    """
    check_folder(target, kind=kind)
    folder = _real(target)
    with _reporting_failure(target), staging_area(folder) as area:
        new = area / NEW
        new.mkdir()
        yield new
        manifest.describe(new, kind).save(area / manifest.NAME)
        (area / manifest.NAME).rename(new / manifest.NAME)
        with turn(folder):
            _check_replaceable(folder, kind, str(target))
            _put_in_place(new, folder, area / OLD)


def check_file(target: str | Path) -> None:
    """Refuse, before any long work, a target that `write_file` would refuse. Nothing is left behind."""
    with _refusing_unwritable(target):
        file = _real(target)
        if file.exists() and not file.is_file():
            raise InputError(Fault(str(target), "", "This is a folder or a device.", "Give the path of a file."))
        _probe(file)


@contextmanager
def write_file(target: str | Path) -> Iterator[Path]:
    """Yield a path, with the target's file name, that replaces `target` when the block ends without an error."""
    check_file(target)
    file = _real(target)
    with _reporting_failure(target), staging_area(file) as area:
        (area / NEW).mkdir()
        new = area / NEW / Path(target).name
        yield new
        system.flush(new)
        if file.exists():
            shutil.copymode(file, new)
        new.replace(file)
        system.flush(file.parent)
        _update_manifest(file, area)


def _real(target: str | Path) -> Path:
    """Follow links, so that a link to the output stays a link."""
    return Path(os.path.realpath(os.path.expanduser(target)))  # noqa: PTH111 (Path's own methods raise RuntimeError)


@contextmanager
def _refusing_unwritable(target: str | Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        problem = f"Nothing can be written there: {getattr(error, 'strerror', None) or error}."
        raise InputError(Fault(str(target), "", problem, _ELSEWHERE)) from None


@contextmanager
def _reporting_failure(target: str | Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and "NetCDF" not in str(error):  # how netCDF4 reports a full disk
            raise
        problem = f"Writing failed ({error}). No earlier output was lost."
        raise MesgrimError(str(Fault(str(target), "", problem, _ELSEWHERE))) from error


def _probe(target: Path) -> None:
    """Write a little in the nearest folder that exists above the target."""
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("it is read-only")
    parent = next(parent for parent in target.parents if os.path.lexists(parent))
    with tempfile.TemporaryFile(dir=parent, prefix=".mesgrim-") as probe:
        probe.write(bytes(4096))


def _check_replaceable(folder: Path, kind: str, label: str) -> None:
    def refusal(problem: str, fix: str) -> InputError:
        return InputError(Fault(label, "", problem, fix))

    if not folder.exists():
        return
    if not folder.is_dir():
        raise refusal("This is a file, not a folder.", "Choose another name.")
    inside = f"Name a new folder inside it, such as {Path(label) / kind}."
    if any(folder.iterdir()):
        written = manifest.load(folder)
        if written is None:
            raise refusal("The folder is not empty, and mesgrim did not write it, so it is left alone.", inside)
        if written.kind != kind:
            raise refusal(f"The folder holds another kind of output ({written.kind}).", "Choose another folder.")
    if os.path.ismount(folder):
        raise refusal("The folder is the top of a drive or volume, so it cannot be replaced in one step.", inside)
    with suppress(FileNotFoundError):
        if Path.cwd().is_relative_to(folder):
            raise refusal("You are working in this folder, so it cannot be replaced.", f"Leave it first. Or: {inside}")


def _put_in_place(new: Path, folder: Path, aside: Path) -> None:
    """Move `new` to `folder`. The staging area's clean-up disposes of the earlier output, or restores it."""
    replacing = folder.exists() and any(folder.iterdir())
    if folder.exists():
        shutil.copymode(folder, new)
    if replacing:
        manifest.carry_over(folder, new)
    for path in (*manifest.entries(new), new):
        if not path.is_symlink() and (path.is_file() or path.is_dir()) and os.access(path, os.W_OK):
            system.flush(path)
    if not replacing:
        with suppress(FileNotFoundError):
            folder.rmdir()
        new.rename(folder)
    elif not system.exchange(new, folder):
        folder.rename(aside)
        new.rename(folder)
    system.flush(folder.parent)


def _update_manifest(file: Path, area: Path) -> None:
    """Record that mesgrim itself rewrote a file of one of its folders, so that it does not pass for the user's."""
    written = manifest.load(file.parent)
    if written is not None and file.name in written.files:
        written.files[file.name] = manifest.digest(file)
        written.save(area / manifest.NAME)
        system.flush(area / manifest.NAME)
        (area / manifest.NAME).replace(file.parent / manifest.NAME)
