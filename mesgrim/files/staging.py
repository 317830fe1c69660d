"""Hidden folders beside a target, in which output is made ready, and the clearing of those that a kill left."""

import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from mesgrim.files import manifest, system

# Inside a staging folder. After an exchange, NEW holds the earlier output; where there is no exchange, OLD does.
NEW, OLD, _LOCK = "unfinished", "earlier", "lock"


def _prefix(target: Path) -> str:
    return f".mesgrim-{hashlib.sha256(bytes(Path(target.name))).hexdigest()[:12]}"


def turn(target: Path) -> AbstractContextManager[None]:
    """Keep other writers from changing `target`, or its staging folders, for a moment."""
    return system.exclusive(target.with_name(f"{_prefix(target)}.lock"))


@contextmanager
def staging_area(target: Path) -> Iterator[Path]:
    """Yield a private folder on the target's file system. A lock tells it from one that a kill left."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        with turn(target):
            _clear_stale(target)
            area = Path(tempfile.mkdtemp(prefix=f"{_prefix(target)}-", dir=target.parent))
            held.callback(_release, area, target)
            system.try_lock(held.enter_context((area / _LOCK).open("ab")).fileno())
        yield area


def _release(area: Path, target: Path) -> None:
    if not any((area / name / manifest.NAME).exists() for name in (NEW, OLD)):
        shutil.rmtree(area, ignore_errors=True)  # needs no lock file, for which a full disk may have no room
        return
    with suppress(OSError), turn(target):  # what cannot be cleared now is left to the next writer
        _clear(area, target)


def _clear_stale(target: Path) -> None:
    for area in target.parent.glob(f"{_prefix(target)}-*"):
        with suppress(OSError):
            with (area / _LOCK).open("ab") as lock:
                abandoned = system.try_lock(lock.fileno())
            if abandoned:
                _clear(area, target)


def _clear(area: Path, target: Path) -> None:
    """Remove a staging folder, at whatever point its writer stopped, and lose nothing of the user's."""
    if (area / OLD).exists() and not target.exists():
        (area / OLD).rename(target)
    for folder in (area / OLD, area / NEW):
        if (folder / manifest.NAME).exists():
            if target.exists():
                manifest.carry_over(folder, target)
            (folder / manifest.NAME).unlink()
    shutil.rmtree(area, ignore_errors=True)
