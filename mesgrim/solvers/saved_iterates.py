"""The folder in which unfinished solves keep their iterates, one file for each problem."""

import re
import shutil
from contextlib import suppress
from pathlib import Path

from mesgrim.files.staging import NEW

_NAME = re.compile(r"iterate-[0-9a-f]{16}\.npz")


def iterate_file(folder: Path, key: str) -> Path:
    """Name the file of the problem whose hash is `key`."""
    return folder / f"iterate-{key[:16]}.npz"


def iterate_files(folder: Path) -> list[Path]:
    """List the saved iterates in `folder`, which need not exist."""
    try:
        return [path for path in folder.iterdir() if _NAME.fullmatch(path.name)]
    except OSError:
        return []


def remove_iterates(folder: Path) -> None:
    """Remove the saved iterates, and the folder unless it holds anything else."""
    for path in iterate_files(folder):
        with suppress(OSError):
            path.unlink()
    with suppress(OSError):
        for unfinished in list(folder.glob(f".mesgrim-*/{NEW}/iterate-*.npz")):  # left by a kill during a save
            shutil.rmtree(unfinished.parents[1])
        folder.rmdir()
