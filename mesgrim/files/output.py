import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from mesgrim.errors import Fault, InputError


def check_folder(target: str | Path, *, kind: str) -> None:
    """Refuse a target that `write_folder` would refuse."""
    if Path(target).exists() and any(Path(target).iterdir()) and not (Path(target) / ".mesgrim").exists():
        raise InputError(Fault(str(target), "", "mesgrim did not write this folder.", "Choose another."))


@contextmanager
def write_folder(target: str | Path, *, kind: str) -> Iterator[Path]:
    """Yield a staging folder that becomes `target`."""
    target = Path(target)
    check_folder(target, kind=kind)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        (staging := Path(scratch) / "new").mkdir()
        yield staging
        (staging / ".mesgrim").write_text("{}")
        shutil.rmtree(target, ignore_errors=True)
        staging.rename(target)


@contextmanager
def write_file(target: str | Path) -> Iterator[Path]:
    """Yield a temporary path that becomes `target`."""
    target = Path(target)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        yield Path(scratch) / target.name
        (Path(scratch) / target.name).replace(target)
